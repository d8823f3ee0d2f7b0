from playwright.sync_api import expect


def test_a_report_is_downloaded_and_verified(page, look, tmp_path):
    def verify(content):
        (tmp_path / "отчет.xml").write_bytes(content)
        page.get_by_label("Файл", exact=True).set_input_files(tmp_path / "отчет.xml")
        page.get_by_role("button", name="Проверить").click()

    page.goto("/")
    page.get_by_role("button", name="Продавец").click()
    page.goto("/trades/reports/")
    page.get_by_label("Секция").select_option(label="Нефтепродукты")
    page.get_by_label("Отчет", exact=True).select_option(
        label="Сводная выписка из реестра договоров"
    )
    page.get_by_role("button", name="Найти").click()
    assert page.locator("tbody tr").count() >= 18
    look("trade-reports")
    page.get_by_role("link", name="Сводная выписка").first.click()
    look("trade-report")
    with page.expect_download() as download:
        page.get_by_role("link", name="Скачать подписанный файл").click()
    content = download.value.path().read_bytes()

    page.get_by_role("link", name="Проверить подпись").click()
    verify(content)
    expect(page.get_by_role("heading", level=1)).to_have_text(
        "Документ подписан биржей и не изменен"
    )
    look("verified")
    verify(content.replace(b'price="', b'price="1', 1))
    expect(page.get_by_role("heading", level=1)).to_have_text("Подпись не подтверждена")


def test_the_public_bulletin_and_a_price_chart(page, look):
    page.goto("/market/")
    look("bulletin")
    page.get_by_label("Код, товар или базис").fill("бензин")
    page.keyboard.press("Enter")
    expect(page.locator("tbody tr")).to_have_count(1)
    page.get_by_role("link", name="Бензин АИ-92").click()
    expect(page.get_by_role("img", name="Рыночная цена")).to_be_visible()
    look("instrument")
