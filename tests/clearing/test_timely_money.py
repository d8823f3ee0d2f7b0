"""Money counts for the day on which the bank booked it. The buyer's default date is 04.03."""

import pytest

from portal.banking.models import Payment
from tests.support import stories as to
from tests.support.clearing import all_days_so_far, tag, trades
from tests.support.stories import READY, VALUE

AWAITED = "clearing.facts_awaited"

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("audited")]


def test_money_that_comes_late_on_the_default_date_cures_in_session_four(house):
    to.due(house)
    house.go("04 16:00")
    house.pay("buyer", "K", VALUE)
    house.go("05 09:20")
    assert house.status() != "СТ"
    assert house.balance("buyer", "K") == (VALUE, 0)


@pytest.mark.parametrize(("booked", "is_cured"), [("04.03.2026", True), ("05.03.2026", False)])
def test_a_late_statement_counts_by_the_banks_day(house, booked, is_cured):
    to.due(house, trade_date="2026-03-11")
    house.go("06 11:00")
    assert "Нет полной выписки" in house.try_insolvency("buyer")[AWAITED]
    house.pay("buyer", "K", VALUE, ДатаПоступило=booked)
    house.staff.send(all_days_so_far())
    assert bool(house.try_insolvency("buyer")) == is_cured
    house.go("06 14:00")
    # The seller gets back the day that the exchange lost.
    assert (house.status(), house.contract()["trade_date"]) == (
        ("ОТ", "2026-03-12") if is_cured else ("НИ", "2026-03-11")
    )


def test_money_in_time_for_one_contract_does_not_cure_two(house):
    house.pay("buyer", "A", 400_000)
    house.pay("seller", "A", 400_000)
    house.trade({}, {}, trade_date="2026-03-20")
    house.go("06 11:00")
    house.pay("buyer", "K", VALUE, ДатаПоступило="04.03.2026")
    house.pay("buyer", "K", VALUE)
    house.go("06 16:00")
    assert [house.status(trn) for trn in (9001, 9002)] == ["ОТ", "СТ"]


def test_a_transfer_that_waited_for_a_late_statement_counts_for_its_own_day(house):
    to.due(house, trade_date="2026-03-20")
    house.go("04 12:00")
    house.file("buyer", "П-04", house.transfer("buyer", VALUE))
    house.go("05 11:00")
    house.pay("buyer", "A", VALUE, ДатаПоступило="04.03.2026")
    house.staff.send(all_days_so_far())
    assert "П-04" in house.try_insolvency("buyer")[AWAITED]
    house.go("05 16:00")
    assert house.status() == "ОТ"


def test_an_unclear_payment_of_the_buyer_is_settled_first(house):
    to.due(house, trade_date="2026-03-20")
    house.pay("buyer", "K", VALUE, "По счету")
    house.go("05 11:00")
    house.staff.send(all_days_so_far())
    assert "Не зачислен платеж" in house.try_insolvency("buyer")[AWAITED]
    letter = {"outcome": "credited", "register": house.register("buyer", "K"), "ground": "Письмо"}
    house.do(f"clearing/payments/{Payment.objects.latest('id').pk}", **letter)
    house.go("05 14:00")
    assert house.status() == "ОТ"


def test_a_request_that_lapsed_for_want_of_a_statement_still_takes_its_payment(house):
    to.admitted(house, trade_date="2026-03-20")
    named = {"OrderNo": 5, "OrderDate": "02.03.2026", "Amount": VALUE}
    request = house.file(
        "buyer", "З-08", tag("TradePriorityLiabilities", trades(), **named), Ref="7"
    )
    house.go("06 11:00")
    assert house.outcome(request) == "clearing.payment_awaited"
    purpose = "Для исполнения обязательств по оплате товара к Запросу № 7"
    house.pay("buyer", "K", VALUE, purpose, Номер=5, ДатаПоступило="03.03.2026")
    house.go("06 14:00")
    assert house.status() == "ОТ"


def test_a_day_that_is_loaded_late_leaves_time_to_pay_and_to_deliver(house):
    house.go("05 12:00")
    to.admitted(house)
    house.go("06 11:00")
    found = house.contract()
    assert [found[name] for name in ("status", "provision_date", "trade_date")] == [
        "РР",
        "2026-03-06",
        "2026-03-10",
    ]


def test_an_order_filed_after_the_cut_off_ends_on_the_second_working_day(house):
    house.go("03 16:00")
    document = house.file("buyer", "П-04", house.transfer("buyer", 1))
    assert document["result"]["last_day"] == "2026-03-05"
    house.go("05 15:30")
    assert house.outcome(document) == "clearing.no_funds"


@pytest.mark.parametrize(("loaded", "deadline"), [("05 09:00", "03-06"), ("10 11:00", "03-11")])
def test_a_seller_gets_its_whole_term_when_a_timely_payment_is_loaded_after_it(
    house, loaded, deadline
):
    to.due(house, goods=False)
    house.file("seller", "П-10", trades(**READY))
    house.go(loaded)
    house.pay("buyer", "K", VALUE, ДатаПоступило="02.03.2026")
    house.go(f"{deadline} 16:00")
    assert (house.status(), house.contract()["trade_date"]) == ("РТ", f"2026-{deadline}")
