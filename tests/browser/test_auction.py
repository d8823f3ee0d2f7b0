"""Two bidders and the customer, each in a browser of their own."""

from playwright.sync_api import expect


def sign_in(page, role):
    page.goto("/sign-in/")
    page.locator(f'button[formaction$="/{role}/"]').click()
    return page


def check(page, price, lots):
    page.get_by_label("Цена за тонну").fill(price)
    page.get_by_label("Количество лотов").fill(lots)
    page.get_by_role("button", name="Проверить заявку").click()
    expect(page.get_by_text("Отозвать заявку нельзя")).to_be_visible()


def confirm(page):
    page.get_by_role("button", name="Подать заявку").click()


def test_bidding_from_opening_to_contracts(demo, page, new_page, look):
    first, second, customer = map(
        sign_in, (page, new_page(), new_page()), ("buyer", "buyer2", "customer")
    )
    first.goto("/auctions/")
    first.get_by_role("button", name="Открыть учебный аукцион").click()
    expect(first.get_by_role("timer")).to_have_text("15:00")
    second.goto(first.url)
    customer.goto(first.url)

    check(first, "15 050", "8")
    look("auction-confirm")
    confirm(first)
    expect(first.get_by_text("Сейчас вы выигрываете 8 лотов")).to_be_visible()
    expect(customer.locator(".book")).to_contain_text("Учебная топливная сеть")
    expect(second.locator(".book")).to_contain_text("15 050,00")
    expect(second.locator(".book")).not_to_contain_text("Учебная")

    check(second, "15100", "7")
    second.context.set_offline(True)
    confirm(second)
    expect(second.get_by_text("Неизвестно, дошла ли заявка")).to_be_visible()
    expect(second.get_by_text("Нет связи с биржей")).to_be_visible(timeout=10_000)
    second.context.set_offline(False)
    expect(second.get_by_text("Нет связи с биржей")).to_be_hidden()
    confirm(second)
    expect(first.get_by_text("Сейчас вы выигрываете 3 лота")).to_be_visible()

    first.get_by_role("button", name="Подставить выигрывающую цену").click()
    expect(first.get_by_label("Цена за тонну")).to_have_value("15\xa0150")
    first.get_by_role("button", name="Проверить заявку").click()
    confirm(first)
    expect(second.get_by_text("Сейчас вы выигрываете 2 лота")).to_be_visible()
    look("auction-room")

    ends_at = first.locator("#room").get_attribute("data-ends_at")
    assert demo.call("staff", "PUT", "sandbox/clock/", json={"now": ends_at}).ok
    for each, total in (
        (first, "12 120 000,00"),
        (second, "3 020 000,00"),
        (customer, "12 120 000,00"),
    ):
        expect(each.get_by_role("heading", name="Ваши договоры")).to_be_visible()
        expect(each.get_by_text(total)).to_be_visible()
    look("auction-result")
