"""No firm that acted in time loses by it, from day 2 of a sale of 520 t that is unpaid."""

import pytest

from portal.banking import payouts
from portal.banking.models import BankAccount, Claim, Payment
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
    on_day,
)
from tests.support.outages import down_until
from tests.support.web import refused_by
from wheatfutures import demo
from wheatfutures.models import Sale

DAY_7, DAY_8 = "07.04.2026", "08.04.2026"

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def beginning(story):
    with story(lambda market: market.pair(paid=False)):
        yield


@pytest.fixture
def paired(beginning, db):
    return Market()


def reverse(market, reason="Ошибка биржи"):
    path = f"/staff/futures/sales/{market.sales[0].pk}/reverse/"
    return market.staff.browser.post(path, {"reason": reason})


def test_a_performed_sale_cannot_be_unsigned(paired, seller, buyer):
    paired.deposit(buyer, VALUE)
    paired.both("ПОДПИСЬ")
    performed = [("sale", "futures.retraction.performed")]
    assert buyer.refusal(paired.retraction(buyer)) == performed
    paired.both("ПОСТАВКА", 520, "Y")
    assert seller.refusal(paired.retraction(seller)) == performed
    on_day(5, EVENING)
    assert paired.outcome() == ("6.21а", VALUE + MARGIN, MARGIN, 0)


def test_nothing_delivered_by_the_sellers_fault_needs_no_payment(paired):
    paired.both("ПОДПИСЬ")
    on_day(3)
    paired.both("ПОСТАВКА", 0, "Y", "S")
    on_day(3, EVENING)
    assert paired.outcome() == ("6.21б", 0, 2 * MARGIN, 0)


def test_matching_agreements_settle_a_sale_that_nobody_signed(paired):
    first, second = paired.both("УРЕГУЛИРОВАНИЕ")
    assert (codes(first["warnings"]), second["warnings"]) == (
        [("sale", "futures.notice.unsigned")],
        [],
    )
    on_day(2, EVENING)
    assert paired.outcome() == ("6.25", MARGIN, MARGIN, 0)


@pytest.mark.parametrize(
    ("booked", "outcome"), [(DAY_7, HELD), (DAY_8, ("6.16", 2 * MARGIN, VALUE, 0))]
)
def test_the_fine_waits_for_the_statement_of_day_seven(paired, buyer, staff, booked, outcome):
    paired.both("ПОДПИСЬ")
    on_day(7, "17:00")
    paired.close_bank_days()
    on_day(8)
    sale = paired.sales[0]
    assert paired.outcome() == HELD
    assert due(staff)[f"{sale}. Срок оплаты истек, биржа сверяется с банком"] == "04-07 18:00"
    assert f"за {DAY_7}" in staff.page(f"/futures/sales/{sale.number}/")
    paired.deposit(buyer, VALUE, ДатаПоступило=booked)
    paired.close_bank_days()
    assert paired.outcome() == outcome


def test_a_clients_payment_for_the_sale_is_settled_before_any_fine(paired, buyer, staff):
    paired.both("ПОДПИСЬ")
    paired.statement("9900000056", VALUE, НазначениеПлатежа=f"Оплата {paired.sales[0].number}")
    on_day(8)
    paired.close_bank_days()
    assert paired.outcome() == HELD
    fields = {"state": "credited", "firm": buyer.organisation.pk, "note": "Письмо фирмы"}
    staff.browser.post(f"/staff/futures/payments/{Payment.objects.latest('id').pk}/", fields)
    on_day(8, EVENING)
    assert (paired.outcome(), paired.balance(buyer).payments_blocked) == (HELD, VALUE)


def test_wheat_that_was_delivered_and_never_paid_for_is_claimed(paired, seller, buyer):
    paired.both("ПОДПИСЬ")
    paired.both("ПОСТАВКА", 520, "Y")
    on_day(8)
    paired.close_bank_days()
    assert paired.outcome() == ("6.16", 2 * MARGIN, 0, 0)
    for account in (seller, buyer):
        (sale,) = account.api.get("/api/v1/futures/sales/").json()["results"]
        assert [(each["type"], each["unpaid"]) for each in sale["claims"]] == [
            ("goods", "8580000.00")
        ]
        assert "Оплата поставленного товара" in account.page("/futures/account/")


def test_an_outage_across_the_last_hour_to_sign_gives_another_day(paired, seller, buyer):
    paired.file(seller, paired.notice(seller, "ПОДПИСЬ"))
    on_day(5, "17:30")
    down_until(f"{DAYS[5]}T18:30")
    on_day(6)
    assert (paired.outcome(), "до 06.04.2026 18:00" in last_notice(buyer)) == (HELD, True)
    on_day(6, EVENING)
    assert paired.outcome()[0] == "6.12"


def test_staff_may_name_an_hour_after_an_outage(paired, staff, seller, buyer):
    on_day(5, "17:30")
    down_until(f"{DAYS[5]}T18:30")
    on_day(5, "18:30")
    fields = {
        "since": f"2026-{DAYS[5]}",
        "until": f"2026-{DAYS[5]}",
        "pairs": "11:00",
        "text": "Сбой",
    }
    paired.file(staff, document("hours", **fields, closes="21:00", outage=True))
    on_day(5, "20:59")
    paired.file(buyer, paired.notice(buyer, "ПОДПИСЬ"))
    on_day(5, "21:01")
    assert paired.outcome() == ("6.12", 0, 2 * MARGIN, 0)


def test_a_short_restart_changes_no_term(paired):
    on_day(5, "17:30")
    down_until(f"{DAYS[5]}T17:32")
    on_day(5, EVENING)
    assert paired.outcome()[0] == "6.10"


def test_a_reversed_fine_gives_the_sale_its_terms_anew(paired, seller, buyer, staff):
    assert refused_by(reverse(paired)) == ["reversal.nothing"]
    paired.file(seller, paired.notice(seller, "ПОДПИСЬ"))
    on_day(6)
    assert reverse(paired, "Сбой связи").status_code == 302
    assert (paired.outcome(), "Сбой связи" in last_notice(buyer)) == (HELD, True)
    on_day(9)
    paired.file(buyer, paired.notice(buyer, "ПОДПИСЬ"))
    paired.deposit(buyer, VALUE)
    paired.both("ПОСТАВКА", 520, "Y")
    on_day(9, EVENING)
    assert paired.outcome() == ("6.21а", VALUE + MARGIN, MARGIN, 0)
    assert "Отменен итог" in seller.page(f"/futures/sales/{paired.sales[0].number}/")


def test_what_a_firm_has_withdrawn_is_claimed_and_repaid_by_the_new_settlement(paired, seller):
    paired.deposit(paired.buyer, VALUE)
    paired.both("ПОДПИСЬ")
    paired.both("ПОСТАВКА", 520, "Y")
    on_day(3)
    paired.file(seller, document("withdrawal", number="1", amount=7_000_000))
    payouts.export(BankAccount.objects.get(bank_account=demo.ACCOUNT), paired.staff.person)
    reverse(paired)
    assert Claim.objects.get().unpaid == 7_000_000 - MARGIN
    on_day(4)
    assert (Sale.objects.get().outcome, paired.balance(paired.buyer).payments_blocked) == (
        "",
        VALUE,
    )
    paired.both("ПОСТАВКА", 390, "Y", "B")
    on_day(4, EVENING)
    assert (paired.outcome(), Claim.objects.get().unpaid) == (("6.21д", 410_000, 2_730_000, 0), 0)


def test_a_reversed_credit_frees_what_it_was_kept_for(paired, buyer, staff):
    paired.deposit(buyer, 1_000, НазначениеПлатежа=f"Оплата {paired.sales[0].number}")
    assert paired.balance(buyer).payments_blocked == 1_000
    payment = Payment.objects.latest("id")
    staff.browser.post(f"/staff/bank/payments/{payment.pk}/reverse/", {"reason": "Чужой платеж"})
    payment.refresh_from_db()
    assert (payment.state, paired.balance(buyer).total, Claim.objects.count()) == (
        "unclear",
        MARGIN,
        0,
    )
