from playwright.sync_api import expect

from tests.support import otc, sheets

ROWS = 700


def test_the_bulk_round_trip(page, look, tmp_path):
    def download(name):
        with page.expect_download() as event:
            page.get_by_role("link", name=name).first.click()
        return event.value.path().read_bytes()

    def check(sheet):
        sheet.parent.save(tmp_path / "март.xlsx")
        page.goto("/upload/")
        page.get_by_label("Файл", exact=True).set_input_files(tmp_path / "март.xlsx")
        page.get_by_role("button", name="Проверить файл").click()

    def send():
        page.get_by_role("button", name="Отправить на биржу").click()
        expect(page.get_by_role("progressbar")).to_be_visible()
        expect(page.get_by_role("heading", level=1)).to_have_text("Файл обработан", timeout=60_000)

    page.goto("/")
    page.get_by_role("button", name="Второй покупатель").click()
    page.get_by_role("link", name="Загрузить файл или таблицу").click()
    look("upload")
    sheet, counts = sheets.first_sheet(download("Нефть сырая")), page.locator(".counts dd")
    for _ in range(ROWS):
        sheet.append(list(otc.report(8, seller="buyer2").values()))
    sheet["AA5"] = "договорная"

    check(sheet)
    expect(counts).to_have_text(["700", "699", "0", "1"])
    expect(page.get_by_role("table", name="Замечания")).to_contain_text("Документы!AA5")
    look("dry-run")
    send()
    expect(counts).to_have_text(["699", "0", "1"])
    look("batch")
    assert download("Скачать все уведомления").count(b"OTCContractNotice_") == 2 * 699

    marked = sheets.first_sheet(download("Скачать таблицу с итогами"))
    assert (marked["AJ4"].value.isdigit(), marked["AA5"].fill.fill_type) == (True, "solid")
    marked["AA5"] = 39000
    check(marked)
    expect(counts).to_have_text(["700", "1", "699", "0"])
    send()
    expect(counts).to_have_text(["1", "699", "0"])


def test_the_public_statistics(page, look):
    page.goto("/")
    page.get_by_role("link", name="Статистика внебиржевых договоров").click()
    expect(page.get_by_role("img", name="Средневзвешенная цена").first).to_be_visible()
    look("statistics")
