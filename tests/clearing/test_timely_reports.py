"""A report counts for the day of its filing. The seller's default date is 05.03."""

import pytest

from clearing.models import Order
from clearing.rules import waybills
from tests.support import stories as to
from tests.support.accounts import codes
from tests.support.clearing import TRN, all_days_so_far, trades
from tests.support.stories import READY, VALUE

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("audited")]


@pytest.mark.parametrize("amount", [58, 60])
def test_parts_that_add_up_need_no_final_report(house, amount):
    to.confirmed(house)
    house.file("seller", "П-08", to.part(amount))
    house.go("05 18:00")
    assert (house.status(), house.try_insolvency("seller").keys()) == ("РТ", {"invalid_choice"})
    house.go("06 10:00")
    rest = VALUE - amount * 61_000
    assert (house.status(), house.balance("buyer", "K")) == ("ИС", (rest, rest))
    final = house.file("seller", "П-07", to.final(amount))
    house.go("06 11:00")
    assert (house.outcome(final), house.paid_out()) == ("executed", VALUE - rest)


@pytest.mark.parametrize("is_prompt", [True, False])
def test_a_late_report_gives_the_same_money_whenever_staff_decide(house, is_prompt):
    to.confirmed(house, goods=False)
    house.go("06 11:00")
    if is_prompt:
        house.find_insolvent("seller", penalty=True)
    report = house.file("seller", "П-07", to.final(60))
    house.go("06 14:00")
    if is_prompt:
        house.decide_order(report, decision="confirm")
    else:
        assert codes(report["warnings"]) == [("trn", "clearing.late_report")]
        house.find_insolvent("seller", penalty=True)
    owed = sum(amount for _, debtor, amount in house.claims() if debtor == "buyer")
    assert (house.status(), house.paid_out() + owed, house.balance("seller", "A")) == (
        "НН-НУ",
        VALUE,
        (17_000, 17_000),
    )


def test_staff_may_find_that_a_late_report_is_of_a_timely_delivery(house):
    to.confirmed(house)
    house.go("06 11:00")
    house.file("seller", "П-07", to.final(60))
    house.go("06 14:00")
    assert house.status() == "НН-С"
    house.do(f"clearing/contracts/{TRN}/delivered-in-time", ground="Накладная от 04.03")
    assert (house.status(), house.balance("buyer", "A")) == ("ИС", (500_000, 500_000))


def test_the_newest_notice_stands(house):
    to.due(house)
    older = house.file("seller", "П-10", trades(**READY))
    house.file("seller", "П-10", trades(ra=0, tr=1, cn=2))
    house.go("03 11:00")
    house.pay("buyer", "K", VALUE)
    house.go("03 16:00")
    assert (house.status(), house.outcome(older)) == ("ОТ", "clearing.replaced")


def test_a_timely_one_sided_report_waits_for_staff_however_long(house):
    to.confirmed(house)
    report = house.file("seller", "П-07", to.final(60, OneSided="да"))
    for role in ("buyer", "seller"):
        house.file(role, "З-05", trades())
    house.go("11 10:00")
    assert (house.status(), house.outcome(report)) == ("РТ", "accepted")
    house.decide_order(report, decision="confirm")
    assert (house.status(), house.paid_out()) == ("ИС", VALUE)


def test_a_part_that_a_later_final_report_includes_is_not_counted_again(house):
    to.confirmed(house)
    part = house.file("seller", "П-08", to.part(20, OneSided="да"))
    house.file("seller", "П-07", to.final(40))
    house.go("03 16:00")
    assert (house.outcome(part), house.paid_out()) == ("clearing.replaced", 2_440_000)


def test_the_same_waybill_in_two_reports_waits_for_staff(house):
    to.confirmed(house)
    house.file("seller", "П-08", to.part(20, "ТОРГ-12 № 41 от 03.03.2026"))
    again = house.file("seller", "П-08", to.part(30, "накладные №041, 42"))
    house.go("03 16:00")
    assert (codes(again["warnings"]), house.outcome(again), house.paid_out()) == (
        [("NumbersDocuments", "clearing.same_waybill")],
        "accepted",
        1_220_000,
    )


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("ТОРГ-12 №5 от 10.03.2026 г.", ["5"]),
        ("ж/д накладные ЭА123456, ЭА123457 (60 т)", ["ЭА123456", "ЭА123457"]),
        ("Акт N7/2; ТТН 1-Т № 008.", ["7/2", "008"]),
        ("акт без номера", []),
    ],
)
def test_waybills_are_read_as_typed(text, numbers):
    assert list(waybills.numbers(text).values()) == numbers


def test_a_seller_gets_its_whole_term_when_its_paper_notice_is_keyed_in_after_it(house):
    to.funded(house, goods=False)
    paper = house.hand_in_paper("seller")
    house.go("06 11:00")
    house.key_in(paper, "П-10", trn=TRN, **READY)
    house.do(f"clearing/orders/{paper}", decision="confirm")
    house.go("06 14:00")
    assert (house.status(), house.contract()["trade_date"]) == ("РТ", "2026-03-10")


def test_a_buyer_has_time_to_pay_a_debt_that_staff_recognised_late(house):
    to.confirmed(house)
    report = house.file("seller", "П-07", to.final(63, OneSided="да"))
    house.go("17 11:00")
    house.staff.send(all_days_so_far())
    waiting = Order.objects.get(kind="П-07")
    assert "3 660 000,00" in house.staff.page(f"/staff/clearing/orders/{waiting.pk}/")
    house.decide_order(report, decision="confirm")
    assert house.try_insolvency("buyer").keys() == {"invalid_choice"}
    house.go("18 11:00")
    house.pay("buyer", "K", 183_000)
    house.go("18 16:00")
    assert house.status() == "ИС"
