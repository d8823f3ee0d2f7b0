"""A buyer confirms a delivery, and sees it settled."""

from datetime import datetime, timedelta

from playwright.sync_api import expect


def test_a_notice_leads_to_the_settlement(demo, page, look):
    role = "buyer"
    (sale,) = demo.call(role, "GET", "futures/sales/").json()["results"]
    page.goto("/sign-in/")
    page.locator(f'button[formaction$="/{role}/"]').click()
    page.goto("/futures/account/")
    look("futures-account")
    page.get_by_role("link", name=sale["number"]).click()
    look("futures-sale")
    page.get_by_role("link", name="Уведомление о результатах поставки").click()
    page.get_by_label("Поставленный объем").fill(str(sale["tonnes"]))
    page.get_by_label("Да", exact=True).check()
    page.get_by_role("button", name="Проверить").click()
    page.get_by_role("button", name="Отправить на биржу").click()
    expect(page.get_by_role("heading", name="Документ исполнен")).to_be_visible()

    page.goto(f"/futures/sales/{sale['number']}/")
    expect(page.get_by_text("Ждет вечерних расчетов")).to_be_visible()
    now = datetime.fromisoformat(demo.call("staff", "PUT", "sandbox/clock/", json={}).json()["now"])
    while not demo.call(role, "GET", "futures/sales/").json()["results"][0]["outcome"]:
        now += timedelta(hours=12)
        assert demo.call("staff", "PUT", "sandbox/clock/", json={"now": now.isoformat()}).ok
    page.reload()
    expect(page.get_by_role("row", name="Оплата поставленного товара")).to_contain_text("Продавец")
    look("futures-settled")
    page.goto("/futures/margin/")
    expect(page.get_by_role("img", name="Вариационная маржа")).to_be_visible()
    look("futures-margin")
