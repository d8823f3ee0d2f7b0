"""These move a clock, so they have a sandbox of their own."""

from datetime import timedelta

import pytest
from playwright.sync_api import expect

from tests.support import clearing, market
from tests.support.accounts import NOW


@pytest.fixture
def demo(new_sandbox):
    with new_sandbox() as running:
        yield running


def move(portal, hours):
    now = (NOW + timedelta(hours=hours)).isoformat()
    assert portal.call("staff", "PUT", "sandbox/clock/", json={"now": now}).ok


def pay(portal, role, letter, amount):
    party = portal.accounts[role]["organisation"]
    payment = {
        "Сумма": amount,
        "ПлательщикИНН": party["inn"],
        "ПолучательСчет": clearing.CLEARING_ACCOUNT,
        "ДатаПоступило": "02.03.2026",
        "НазначениеПлатежа": clearing.PURPOSES[letter].format(f"{letter}001{party['code']}"),
    }
    assert portal.send("staff", clearing.statement([payment]))["status"] == "executed"
    return party["code"]


def sign_in(page, portal, role):
    page.goto("/")
    page.get_by_label("Имя для входа").fill(role)
    page.get_by_label("Пароль").fill(portal.accounts[role]["password"])
    page.get_by_role("button", name="Войти").click()


def test_an_order_from_upload_to_the_report_and_a_contract_to_its_end(page, look, demo, tmp_path):
    buyer, seller = pay(demo, "buyer", "A", 4_000_000), pay(demo, "seller", "A", 200_000)
    body = clearing.tag(
        "TransferFunds",
        Amount="3660000",
        Type="RUR",
        AccountOut=f"A001{buyer}",
        AccountIn=f"K001{buyer}",
    )
    (tmp_path / "перевод.xml").write_bytes(clearing.order("П-04", buyer, body))
    sign_in(page, demo, "buyer")
    page.goto("/upload/")
    page.get_by_label("Файл", exact=True).set_input_files(tmp_path / "перевод.xml")
    page.get_by_role("button", name="Проверить файл").click()
    page.get_by_role("button", name="Отправить на биржу").click()
    expect(page.get_by_role("main")).to_contain_text("будет исполнено 02.03.2026 15:30")
    look("order-accepted")

    bid = {
        "date": "2026-03-02",
        "time": "09:00:00",
        "trader": "T",
        "icode": market.ICODE,
        "addr": "N",
        "type": "L",
        "quant": 1,
        "price": 61000,
    }
    sides = ((1, buyer, "B", "A"), (2, seller, "S", "T"))
    bids = [
        bid | {"numb": n, "firm": firm, "dir": side, "pos": f"{letter}001{firm}"}
        for n, firm, side, letter in sides
    ]
    trade = {
        "numb": 9001,
        "date": "2026-03-02",
        "time": "09:00:01",
        "buy_bid": 1,
        "sell_bid": 2,
        "price": 61000,
        "amnt": 60,
    }
    assert (
        demo.send(
            "staff",
            market.zipped({"instruments": [market.instrument()], "bids": bids, "trades": [trade]}),
        )["status"]
        == "executed"
    )
    move(demo, 8)
    page.reload()
    look("order-executed")
    page.get_by_role("link", name="отчеты за день").click()
    page.get_by_role("link", name="О-04").click()
    expect(page.get_by_role("main")).to_contain_text("3 660 000,00")
    look("money-report")
    page.goto("/clearing/registers/")
    look("registers")

    page.get_by_role("button", name="Выйти").click()
    sign_in(page, demo, "seller")
    for hours, status, form, fields in (
        (24, "ОТ", "П-10", {}),
        (
            25,
            "РТ",
            "П-07",
            {"Итоговое отгруженное количество": "58,5", "Документы об отгрузке": "ТОРГ-12 № 5"},
        ),
    ):
        move(demo, hours)
        page.goto("/clearing/contracts/")
        page.get_by_role("link", name="№ 9001").click()
        expect(page.locator("#status .tag")).to_have_text(status)
        look(f"contract-{hours}")
        page.get_by_role("link", name=form).first.click()
        for label, text in fields.items():
            page.get_by_label(label).fill(text)
        look(f"form-{hours}")
        page.get_by_role("button", name="Проверить").click()
        page.get_by_role("button", name="Отправить на биржу").click()
    move(demo, 28)
    page.get_by_role("link", name="Договор № 9001").click()
    expect(page.locator("#status")).to_have_text("ИС Исполнен")
    expect(page.get_by_role("main")).to_contain_text("3 568 500,00")
    look("contract-done")
