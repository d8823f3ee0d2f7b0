"""Defaults, insolvency and penalties."""

import pytest

from tests.support import stories as to
from tests.support.clearing import (
    TRN,
    covers,
    tag,
    trades,
)
from tests.support.stories import READY, VALUE
from tests.support.web import refused_by

pytestmark = pytest.mark.slow


def test_money_after_the_default_date_no_longer_helps(house):
    to.due(house)
    path = f"/staff/clearing/contracts/{TRN}/insolvency/"
    too_early = house.staff.browser.post(
        path, {"side": "buyer", "order_number": 1, "order_date": "03.03.2026", "reason": "x"}
    )
    assert refused_by(too_early) == ["invalid_choice"]
    house.go("05 10:00")
    house.pay("buyer", "K", VALUE)
    house.go("06 11:00")
    assert house.status() == "СТ"


@covers("О-16")
def test_a_controlling_seller_is_asked_for_the_penalty_and_may_still_ship(house):
    to.controlled_by_seller(house)
    house.find_insolvent("seller", penalty=True)
    demand = house.report("seller", "О-16")
    assert (house.status(), demand.get("amount")) == ("НН-С", "91500")
    house.file("seller", "К-04", trades(Size=40))
    house.go("06 18:00")
    assert house.report("buyer", "О-08", "06").find(".//trade").get("status") == "К"
    purpose = (
        "Перечисление средств для обеспечения оплаты неустойки по Требованию № "
        f"{demand.get('number')} от 03.03.2026."
    )
    house.pay("seller", "A", 91_000, purpose)
    assert (house.status(), house.balance("seller", "A")) == ("НН-С", (91_000, 0))
    house.pay("seller", "A", 600, purpose)
    assert (house.status(), house.balance("seller", "A"), house.balance("buyer", "K")) == (
        "НН-НУ",
        (100, 100),
        (1_311_500,) * 2,
    )


@covers("З-04")
def test_a_waiver_lifts_a_penalty_that_is_still_unpaid(house):
    to.completed(house, 30)
    house.find_insolvent("seller", penalty=True)
    house.file("buyer", "З-04", tag("CancelForfeit", NumberContract=TRN, Date="02.03.2026"))
    house.go("06 16:00")
    assert (
        house.status(),
        "Немедленно" in house.account("seller").page("/clearing/registers/"),
    ) == ("НН", False)


@covers("О-12")
def test_collateral_in_guarantees_is_to_be_replaced_the_day_after_the_decision(house):
    house.guarantee("buyer", 200_000)
    house.pay("seller", "A", 200_000)
    house.trade()
    house.go("05 11:00")
    house.find_insolvent("buyer", penalty=True)
    assert house.reports("buyer", "О-12") == []
    house.go("06 15:00")
    assert house.report("buyer", "О-12", "06").get("amount") == "183000"
    house.pay("buyer", "A", 183_000)
    house.go("06 16:00")
    assert (house.status(), house.balance("buyer", "A", "BGR"), house.balance("seller", "K")) == (
        "НИ",
        (200_000,) * 2,
        (183_000,) * 2,
    )


def test_a_short_delivery_in_the_dedicated_pool_is_paid_before_the_seller_answers_for_it(house):
    to.guaranteed(house)
    house.file("seller", "П-10", trades(**READY))
    house.file("seller", "П-07", to.final(30))
    house.go("03 11:00")
    assert (house.status(), "Дефолты" in house.staff.page("/staff/clearing/")) == ("НН-С", False)
    house.pay("buyer", "K", 1_830_000, f"Оплата товара по договору поставки № {TRN}")
    house.go("03 14:00")
    house.find_insolvent("seller", penalty=False)
    assert (house.status(), house.paid_out(), house.balance("buyer", "A", "BGR")[1]) == (
        "НН",
        1_830_000,
        4_000_000,
    )


def test_two_penalties_do_not_count_the_same_free_money(house):
    house.pay("buyer", "K", 2 * VALUE)
    house.catalogue()
    house.lodge(120)
    house.pay("buyer", "A", 400_000)
    house.pay("seller", "A", 100_000)
    house.trade({}, {})
    house.go("05 10:00")
    for trn in (9001, 9002):
        house.find_insolvent("seller", penalty=True, trn=trn)
    assert [each.get("amount") for each in house.reports("seller", "О-16")] == ["83000", "183000"]
    house.do("clearing/contracts/9001/give-up", ground="Взыскивается в суде")
    assert (house.status(), house.balance("buyer", "K")) == ("НН", (2 * VALUE, 2 * VALUE))


def test_the_sellers_word_does_not_put_the_buyer_in_default_early_and_staff_may_reject_it(house):
    to.funded(house)
    house.file("seller", "П-10", trades(ra=0, tr=1, cn=2))
    house.go("03 18:00")
    assert "Дефолты" not in house.staff.page("/staff/clearing/")
    house.go("05 10:00")
    house.do(f"clearing/contracts/{TRN}/clear", ground="Заявки были поданы")
    house.go("05 11:00")
    assert house.status() == "П"
