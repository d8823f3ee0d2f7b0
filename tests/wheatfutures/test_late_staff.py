"""The same acts of the firms end in the same money, however late staff load or decide."""

import pytest

from portal.banking.models import Claim, Payment, Payout
from tests.support.accounts import codes
from tests.support.futures import (
    DAYS,
    EVENING,
    HELD,
    MARGIN,
    VALUE,
    Market,
    document,
    due,
    last_notice,
    listing,
    on_day,
)
from tests.support.outages import down_until

MAY = "W3EXU-5.26"
FINED = ("6.16", 2 * MARGIN, 0, 0)
either_way = pytest.mark.parametrize("is_prompt", [True, False])

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def beginning(story):
    with story(lambda market: market.pair(paid=False).both("ПОДПИСЬ")):
        yield


@pytest.fixture
def signed(beginning, db):
    return Market()


def booked(number):
    month, day = DAYS[number].split("-")
    return {"ДатаПоступило": f"{day}.{month}.2026"}


def list_may(market):
    on_day(4)
    market.file(market.staff, listing(contract=MAY, first_day=f"2026-{DAYS[5]}", margin="1000"))


def load_may(market, number, price, bought=0):
    """The buyer buys that many contracts at 15,000, or sells them."""
    sides = (market.buyer, market.buyer3)[:: 1 if bought > 0 else -1]
    trades = [market.trade(*sides, abs(bought), contract=MAY)] if bought else []
    prices = [{"contract": MAY, "settlement_price": price}]
    day = document("day", date=f"2026-{DAYS[number]}", trades=trades, prices=prices)
    market.file(market.staff, day)


def withdrawal(amount):
    return document("withdrawal", number="1", amount=amount)


def sale_page(market, account):
    return account.page(f"/futures/sales/{market.sales[0].number}/")


def reverse(market):
    path = f"/staff/futures/sales/{market.sales[0].pk}/reverse/"
    assert market.staff.browser.post(path, {"reason": "Ошибка"}).status_code == 302


def uncredit(market, payment):
    path = f"/staff/bank/payments/{payment.pk}/reverse/"
    assert market.staff.browser.post(path, {"reason": "Чужой платеж"}).status_code == 302


@either_way
def test_a_loss_after_the_deadline_does_not_undo_a_timely_payment(signed, buyer, is_prompt):
    list_may(signed)
    signed.deposit(buyer, 4_000_000)
    on_day(7, "17:00")
    load_may(signed, 5, 15000)
    load_may(signed, 6, 15000)
    if is_prompt:
        signed.deposit(buyer, VALUE - 4_000_000)
    on_day(7, "19:00")
    load_may(signed, 7, 14000, bought=8)
    on_day(9)
    if not is_prompt:
        signed.deposit(buyer, VALUE - 4_000_000, **booked(7))
    signed.close_bank_days()
    assert signed.outcome()[:3] == ("", 0, -520_000)
    assert signed.balance(buyer).payments_blocked == VALUE


def test_money_for_an_overdue_purchase_cannot_be_withdrawn(signed, buyer):
    signed.deposit(buyer, 4_000_000)
    on_day(7, "18:30")
    assert buyer.refusal(withdrawal(1)) == [("amount", "futures.withdrawal.overdue")]
    on_day(8)
    signed.close_bank_days()
    signed.file(buyer, withdrawal(4_000_000))
    assert signed.outcome() == FINED


@either_way
@pytest.mark.parametrize(("gained_on", "outcome"), [(6, ""), (7, "6.16")])
def test_margin_gained_before_day_seven_pays(signed, buyer, is_prompt, gained_on, outcome):
    list_may(signed)
    signed.deposit(buyer, VALUE - 400_000)
    if not is_prompt:
        on_day(8)
        signed.close_bank_days()
        assert "Не загружены итоги торгов за 03.04.2026" in sale_page(signed, signed.staff)
    for number in range(5, gained_on + 1):
        if is_prompt:
            on_day(number, "19:00")
        load_may(signed, number, *((16000, 8) if number == gained_on else (15000,)))
    on_day(8, "13:00")
    signed.close_bank_days()
    assert signed.outcome()[0] == outcome
    assert bool(signed.sales[0].paid_at) == (not outcome)


def test_margin_freed_by_a_day_that_is_loaded_late_pays(signed, buyer):
    list_may(signed)
    signed.deposit(buyer, 8_000)
    on_day(5, "19:00")
    load_may(signed, 5, 15000, bought=8)
    signed.deposit(buyer, VALUE - 8_000)
    on_day(8)
    load_may(signed, 6, 15000, bought=-8)
    assert signed.balance(buyer).payments_blocked == VALUE


def cancel_from(market, number):
    market.file(market.staff, market.decision("cancel", f"2026-{DAYS[number]}"))


@pytest.mark.parametrize(
    ("is_paid", "outcome"), [(False, FINED), (True, ("8.1.3", MARGIN, MARGIN + VALUE, 0))]
)
def test_a_cancellation_does_not_excuse_a_term_missed_before_it(signed, buyer, is_paid, outcome):
    cancel_from(signed, 9)
    on_day(9)
    assert signed.outcome() == HELD
    if is_paid:
        signed.deposit(buyer, VALUE, **booked(7))
    signed.close_bank_days()
    assert signed.outcome() == outcome


@pytest.mark.parametrize(
    ("paid_on", "outcome"),
    [(3, ("6.21а", VALUE + MARGIN, MARGIN, 0)), (4, ("8.1.3", MARGIN, MARGIN + VALUE, 0))],
)
def test_a_cancellation_of_a_reported_delivery_waits_for_the_bank(
    signed, seller, buyer, paid_on, outcome
):
    signed.file(seller, signed.notice(seller, "ПОСТАВКА", 520, "Y"))
    cancel_from(signed, 4)
    on_day(4)
    assert (signed.outcome(), "Ваш ход" in sale_page(signed, buyer)) == (HELD, False)
    signed.file(buyer, signed.notice(buyer, "ПОСТАВКА", 520, "Y"))
    signed.deposit(buyer, VALUE, **booked(paid_on))
    signed.close_bank_days()
    on_day(4, EVENING)
    assert signed.outcome() == outcome


def test_a_sale_whose_cancellation_is_reversed_goes_on(signed):
    cancel_from(signed, 3)
    on_day(3)
    reverse(signed)
    on_day(4)
    assert signed.outcome() == HELD


def test_a_reversed_fine_returns_what_was_collected_for_the_wheat(signed, buyer, staff):
    signed.both("ПОСТАВКА", 520, "Y")
    on_day(8)
    signed.close_bank_days()
    signed.deposit(buyer, VALUE)
    staff.browser.post(f"/staff/bank/claims/{Claim.objects.get().pk}/collect/", {"reason": "Долг"})
    for number in (8, 9):
        reverse(signed)
        assert (signed.outcome(), signed.balance(buyer).payments_blocked) == (HELD, VALUE)
        signed.both("ПОСТАВКА", 520, "Y")
        on_day(number + 1, EVENING)
        assert signed.outcome() == ("6.21а", VALUE + MARGIN, MARGIN, 0)
    assert not Claim.objects.open()


@either_way
def test_wheat_reported_after_the_deadline_is_claimed_once(signed, seller, is_prompt):
    on_day(8)
    if is_prompt:
        signed.close_bank_days()
        assert "Сообщить о поставленном товаре" in sale_page(signed, seller)
    assert [each["warnings"] for each in signed.both("ПОСТАВКА", 390, "Y", "B")] == [[], []]
    again, _ = signed.both("ПОСТАВКА", 520, "Y")
    assert (("sale", "futures.notice.settled") in codes(again["warnings"])) == is_prompt
    signed.close_bank_days()
    assert (signed.outcome(), Claim.objects.get().unpaid) == (FINED, 6_435_000)


@pytest.mark.parametrize("reversed_on", [3, 9])
def test_a_reversed_credit_leaves_its_purchase_unpaid(signed, seller, buyer, reversed_on):
    signed.deposit(buyer, VALUE)
    payment = Payment.objects.latest("id")
    on_day(reversed_on)
    uncredit(signed, payment)
    assert (signed.sales[0].paid_at, Claim.objects.count()) == (None, 0)
    assert "Не передавайте товар" in last_notice(seller)
    fields = {"state": "returned", "note": "Чужой платеж"}
    signed.staff.browser.post(f"/staff/futures/payments/{payment.pk}/", fields)
    on_day(10)
    signed.close_bank_days()
    assert signed.outcome() == FINED


def test_a_reversed_credit_leaves_delivered_wheat_paid_for(signed, seller, buyer):
    signed.deposit(buyer, VALUE)
    signed.file(seller, signed.notice(seller, "ПОСТАВКА", 520, "Y"))
    uncredit(signed, Payment.objects.latest("id"))
    assert (bool(signed.sales[0].paid_at), Claim.objects.get().unpaid) == (True, VALUE)


def test_a_reversed_credit_stops_an_unsent_payout(signed, buyer):
    signed.deposit(buyer, 1_000)
    signed.file(buyer, withdrawal(1_000))
    uncredit(signed, Payment.objects.latest("id"))
    assert (Payout.objects.get().is_cancelled, Claim.objects.count()) == (True, 0)


def test_a_reversed_settlement_stops_an_unsent_payout(signed, seller, buyer):
    signed.deposit(buyer, VALUE)
    signed.both("ПОСТАВКА", 520, "Y")
    on_day(3)
    signed.file(seller, withdrawal(VALUE + MARGIN))
    reverse(signed)
    assert (signed.outcome(), Claim.objects.count()) == (HELD, 0)
    assert Payout.objects.get().is_cancelled


@pytest.mark.parametrize(
    ("purpose", "kept"),
    [("Оплата пшеницы", 1_000), ("Оплата обеспечения поставки", 0), ("Пополнение счета", 0)],
)
def test_a_payment_for_wheat_is_kept_for_the_purchase(signed, buyer, purpose, kept):
    signed.deposit(buyer, 1_000, НазначениеПлатежа=purpose)
    assert signed.balance(buyer).payments_blocked == kept


@pytest.mark.parametrize(("clue", "outcome"), [("inn", HELD), ("number", HELD), ("none", FINED)])
def test_an_unclear_payment_that_may_be_the_buyers_holds_the_fine(signed, buyer, clue, outcome):
    sale, inn = signed.sales[0], "9900000056"
    if clue == "inn":
        fields = {"number": "1", "name": "ООО «Колос»", "inn": inn, "address": "Примерск"}
        signed.file(buyer, document("client", **fields))
        sale.buyer = sale.buyer.firm.sections.get(client_inn=inn)
        sale.save()
    typed = sale.number.replace("EXW", "ЕХW ") if clue == "number" else "за пшеницу"
    signed.statement(inn, VALUE, НазначениеПлатежа=f"Оплата {typed}")
    on_day(8)
    signed.close_bank_days()
    assert signed.outcome() == outcome


def test_an_outage_across_the_last_hour_to_pay_gives_another_day(signed, buyer):
    on_day(7, "17:30")
    down_until(f"{DAYS[7]}T18:30")
    on_day(8)
    signed.close_bank_days()
    assert (signed.outcome(), "до 08.04.2026 18:00" in last_notice(buyer)) == (HELD, True)
    signed.deposit(buyer, VALUE)
    assert signed.sales[0].paid_at


def test_nobody_is_asked_to_pay_after_the_deadline(signed, buyer):
    assert "Ваш ход" in sale_page(signed, buyer)
    on_day(8)
    assert ("Ваш ход" in sale_page(signed, buyer), due(buyer)) == (False, {})


def test_a_reopened_sale_does_not_ask_for_its_wheat_again(signed, seller, buyer):
    signed.deposit(buyer, VALUE)
    signed.both("ПОСТАВКА", 520, "Y")
    on_day(3)
    reverse(signed)
    page = sale_page(signed, seller)
    assert "Отменен итог «Исполнен» (п. 6.21а)." in page
    assert ("Передать товар" in page, "Уведомить о результатах" in page) == (False, True)


def test_a_shortfall_that_is_all_debt_has_no_remainder(signed, seller, buyer):
    signed.deposit(buyer, VALUE)
    signed.file(seller, signed.notice(seller, "ПОСТАВКА", 520, "Y"))
    uncredit(signed, Payment.objects.latest("id"))
    page = buyer.page("/futures/account/")
    assert ("Это долг клиринговому центру" in page, "остальное" in page) == (True, False)


@pytest.mark.parametrize("loaded_on", [3, 4, 9])
@pytest.mark.parametrize("purpose", ["Оплата пшеницы", "Пополнение счета"])
def test_a_buyer_whose_payment_is_booked_cannot_retract(signed, seller, buyer, loaded_on, purpose):
    on_day(3)
    signed.file(buyer, signed.retraction(buyer))
    on_day(loaded_on, "17:00")
    assert signed.outcome() == HELD
    signed.deposit(buyer, VALUE, НазначениеПлатежа=purpose, **booked(3))
    assert "Отзыв подписи не действует" in last_notice(buyer)
    on_day(10)
    signed.close_bank_days()
    assert (signed.outcome(), signed.balance(buyer).payments_blocked) == (HELD, VALUE)
    assert "Отзыв не действует" in sale_page(signed, seller)


@pytest.mark.parametrize("loaded_on", [4, 9])
@pytest.mark.parametrize("purpose", ["Оплата пшеницы", "Пополнение счета"])
def test_a_payment_booked_after_a_retraction_leaves_it_standing(signed, buyer, loaded_on, purpose):
    on_day(3)
    signed.file(buyer, signed.retraction(buyer))
    on_day(loaded_on)
    signed.deposit(buyer, VALUE, НазначениеПлатежа=purpose, **booked(4))
    signed.close_bank_days()
    on_day(9, "13:00")
    assert signed.outcome() == ("6.12", 2 * MARGIN, VALUE, 0)


def test_a_paid_buyer_is_not_fined_with_a_seller_who_retracted_first(signed, seller, buyer):
    on_day(3)
    for each in (seller, buyer):
        signed.file(each, signed.retraction(each))
    on_day(6)
    assert "Нет полной выписки" in sale_page(signed, signed.staff)
    assert "Ваш ход" not in sale_page(signed, buyer)
    signed.deposit(buyer, VALUE, **booked(2))
    on_day(6, EVENING)
    assert signed.outcome() == ("6.12", 0, VALUE + 2 * MARGIN, 0)


def test_results_reported_while_a_retraction_waits_for_the_bank_count(signed, buyer):
    signed.file(buyer, signed.retraction(buyer))
    on_day(6)
    signed.both("ПОСТАВКА", 520, "Y")
    on_day(7)
    signed.deposit(buyer, VALUE, **booked(2))
    on_day(7, EVENING)
    assert signed.outcome() == ("6.21а", VALUE + MARGIN, MARGIN, 0)


def postpone_from(market, number):
    day = f"2026-{DAYS[number]}"
    market.file(market.staff, market.decision("postpone", day, day=day))


@either_way
@pytest.mark.parametrize(("paid_on", "outcome"), [(7, HELD), (8, ("6.16", 2 * MARGIN, VALUE, 0))])
def test_a_postponement_does_not_excuse_a_term_missed_before_it(
    signed, buyer, is_prompt, paid_on, outcome
):
    postpone_from(signed, 9)
    on_day(8 if is_prompt else 10)
    signed.deposit(buyer, VALUE, **booked(paid_on))
    signed.close_bank_days()
    on_day(10, EVENING)
    assert signed.outcome() == outcome
    if outcome == HELD:
        assert "по 29.04.2026" in sale_page(signed, buyer)


def test_nor_a_retraction_that_waits_for_the_bank(signed, buyer):
    signed.file(buyer, signed.retraction(buyer))
    postpone_from(signed, 6)
    on_day(6)
    assert buyer.refusal(signed.notice(buyer, "ПОДПИСЬ")) == [("sale", "futures.notice.late")]
    signed.close_bank_days()
    assert signed.outcome() == ("6.12", 2 * MARGIN, 0, 0)


@pytest.mark.parametrize("booked_on", [5, 7])
@pytest.mark.parametrize("lacking", [0, 1])
@pytest.mark.parametrize("first", ["statement", "day", "day, and both after the term"])
def test_a_variation_loss_does_not_take_the_money_for_a_purchase(
    signed, buyer, first, lacking, booked_on
):
    list_may(signed)
    signed.deposit(buyer, 4_000_000)
    on_day(9 if "after" in first else 7)
    if first == "statement":
        signed.deposit(buyer, VALUE - 4_000_000 - lacking, **booked(booked_on))
    load_may(signed, 5, 14000, bought=8)
    load_may(signed, 6, 14000)
    if first != "statement":
        signed.deposit(buyer, VALUE - 4_000_000 - lacking, **booked(booked_on))
    on_day(10)
    signed.close_bank_days()
    fined = ("6.16", 2 * MARGIN, VALUE - 528_001)
    assert signed.outcome()[:3] == (fined if lacking else ("", 0, -520_000))
