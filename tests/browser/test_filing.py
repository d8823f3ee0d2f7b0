import re

from lxml import etree
from playwright.sync_api import expect

from portal.crypto import cms
from tests.support import otc


def test_from_sign_in_through_a_mistake_to_the_receipt(demo, page, look):
    page.goto("/")
    look("sign-in")
    page.get_by_label("Имя для входа").fill("seller")
    page.get_by_label("Пароль").fill(demo.accounts["seller"]["password"])
    page.get_by_role("button", name="Войти").click()
    look("home")
    page.get_by_role("link", name="Заполнить «Отчет о внебиржевом договоре»").click()

    page.get_by_label("Наименование производителя").fill(otc.party("seller").name)
    page.get_by_label("Наименование приобретателя").fill(otc.party("buyer").name)
    expect(page.get_by_label("ИНН приобретателя")).to_have_value(otc.party("buyer").inn)
    page.get_by_label("Тип товара").select_option(label="Уголь")
    expect(page.get_by_label("Фракция")).to_be_visible()
    page.get_by_label("Тип товара").select_option(label="СУГ")
    expect(page.get_by_label("Фракция")).to_have_count(0)
    page.get_by_label("Основания отсутствуют").check()
    page.get_by_label("Способ отгрузки").select_option(label="Ж/д транспорт")
    for label, text in {
        "Номер договора": "П-17/26",
        "Дата договора": "27.2.26",
        "Наименование товара": "Пропан-бутан технический",
        "Место производства": "г. Примерск",
        "Место отгрузки": "ст. Примерская",
        "Базис поставки": "ст. Примерская",
        "Цена товара": "договорная",
        "Дата определения цены": "27.02.2026",
        "Количество товара": "1 080",
        "Срок поставки": "31 марта 2026",
        "Нормативный документ": "ГОСТ 34858-2022",
        "Марка": "ПБТ",
    }.items():
        page.get_by_label(re.compile(rf"^\s*{label}")).fill(text)
    with page.expect_response(lambda response: "LPGMark=%D0" in (response.request.post_data or "")):
        pass
    expect(page).to_have_url(re.compile("/drafts/"))
    page.reload()
    expect(page.get_by_label("Марка", exact=True)).to_have_value("ПБТ")

    page.get_by_role("button", name="Проверить").click()
    expect(page.get_by_role("alert")).to_be_focused()
    look("mistake")
    page.get_by_role("alert").get_by_role("link", name="Указано «договорная»").click()
    expect(page.get_by_label("Цена товара")).to_be_focused()
    look("field")
    page.get_by_label("Цена товара").fill("19 000,5")
    page.keyboard.press("Enter")

    expect(page.get_by_role("main")).to_contain_text("19 000,50")
    look("check")
    page.get_by_role("button", name="Отправить на биржу").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Документ исполнен")
    look("receipt")
    with page.expect_download() as download:
        page.get_by_role("link", name="Скачать подписанный ответ").click()
    notice = etree.fromstring(cms.Message(download.value.path().read_bytes()).verify().content)
    page.get_by_role("link", name=notice.findtext("OTCContractID"), exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Действует")
    look("position")
    page.get_by_role("link", name="Все позиции").click()
    look("positions")


def test_the_api_reference_renders_from_local_files(page):
    page.goto("/api/v1/docs/")
    page.get_by_text("Отправить файл или документ").click()
    expect(page.get_by_text("Idempotency-Key").filter(visible=True)).to_be_visible()
