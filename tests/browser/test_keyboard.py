"""The main flows with no mouse: only Tab, Enter, Space and typing."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import DESKTOP
from tests.support import otc

pytestmark = pytest.mark.parametrize("new_page", [DESKTOP], ids=["desktop"], indirect=True)

NAME = """() => { const it = document.activeElement;
    return (it.getAttribute("aria-label") ?? it.labels?.[0]?.innerText ?? it.innerText).trim() }"""


class Keys:
    def __init__(self, page, demo, role):
        self.page = page
        page.goto("/sign-in/")
        self.type("Имя для входа", role)
        self.type("Пароль", demo.accounts[role]["password"])
        self.open("Войти")

    def reach(self, name):
        for _ in range(200):
            focused = self.page.evaluate(NAME)
            if focused.startswith(name) and self.page.evaluate(
                "!document.activeElement.matches('body, main, .brand')"
            ):
                return
            self.page.keyboard.press("Tab")
        pytest.fail(f"Tab never reaches «{name}»")

    def type(self, name, text):
        self.reach(name)
        self.page.keyboard.press("Control+A")
        self.page.keyboard.insert_text(text)

    def press(self, name, key="Enter"):
        self.reach(name)
        self.page.keyboard.press(key)

    def open(self, name):
        self.reach(name)
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")

    def search(self, text):
        self.type("Поиск по кабинету", text)
        self.open("Искать")

    def send(self, outcome):
        self.open("Проверить")
        self.open("Отправить на биржу")
        expect(self.page.get_by_role("heading", level=1)).to_have_text(outcome)


def test_finding_a_position_and_reporting_its_transport_price(page, demo):
    demo.send(
        "seller",
        otc.xml(otc.report(ContractNumber="КЛАВ-1", TransportPrice="", TransportPriceDate="")),
    )
    keys = Keys(page, demo, "seller")
    keys.search("rkfd-1")
    keys.open("Позиция №")
    keys.open("Указать стоимость транспортировки")
    keys.type("Стоимость", "1 500")
    keys.send("Документ исполнен")


def test_uploading_a_file(page, demo, tmp_path):
    (path := tmp_path / "отчет.xml").write_bytes(otc.xml(otc.report()))
    keys = Keys(page, demo, "seller")
    keys.open("Загрузить файл")
    with page.expect_file_chooser() as chooser:
        keys.press("Файл", "Space")
    chooser.value.set_files(path)
    keys.send("Документ исполнен")


def test_an_order_to_the_clearing_house_through_the_folded_menu(page, demo):
    keys = Keys(page, demo, "buyer")
    keys.press("Клиринг")
    keys.open("Новое поручение")
    keys.open("П-02")
    keys.press("Регистр списания", "ArrowDown")
    keys.type("Сумма", "1")
    keys.send(re.compile("Принят к исполнению|Документ исполнен"))


def test_a_bid(page, demo):
    keys = Keys(page, demo, "buyer3")
    keys.press("Аукционы")
    keys.open("Мини-сессии")
    keys.open("Открыть учебный аукцион")
    keys.type("Цена за тонну", "15 050")
    keys.type("Количество лотов", "5")
    keys.press("Проверить заявку")
    expect(page.get_by_text("Отозвать заявку нельзя")).to_be_visible()
    keys.press("Подать заявку")
    expect(page.get_by_text("Сейчас вы выигрываете 5 лотов")).to_be_visible()
    ends_at = page.locator("#room").get_attribute("data-ends_at")
    assert demo.call("staff", "PUT", "sandbox/clock/", json={"now": ends_at}).ok
