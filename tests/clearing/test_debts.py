"""What an insolvent side owes, and what is freed."""

import pytest

from tests.support import stories as to
from tests.support.clearing import GOODS, TRN, trades
from tests.support.stories import READY, VALUE

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("audited")]


def test_an_unpaid_excess_is_paid_from_the_buyers_collateral(house):
    to.completed(house, 63)
    house.find_insolvent("buyer", penalty=True)
    assert (house.status(), house.paid_out(), house.balance("buyer", "A"), house.claims()) == (
        "НИ-ОН",
        3_843_000,
        (317_000, 317_000),
        [],
    )


def test_a_dedicated_buyer_who_never_pays_has_its_guarantee_called(house):
    to.guaranteed(house)
    house.file("seller", "П-10", trades(**READY))
    house.file("seller", "П-07", to.final(63))
    house.go("03 11:00")
    house.find_insolvent("buyer", penalty=True)
    assert (house.status(), house.paid_out(), house.claims()) == (
        "НИ-БГ",
        183_000,
        [("guarantee", "buyer", VALUE)],
    )
    assert house.balance("buyer", "A", "BGR") == (340_000, 340_000)
    assert "востребовано 3 660 000,00" in house.account("buyer").page("/clearing/registers/")


def test_an_insolvent_seller_that_is_no_controller_frees_the_buyer_at_once(house):
    to.completed(house, 30)
    house.find_insolvent("seller", penalty=True)
    assert (house.status(), house.balance("seller", "T", GOODS)) == ("НН-НУ", (90, 90))
    assert house.contract()["status_text"].endswith("неустойка взыскивается")
    assert [house.balance("buyer", each) for each in "AK"] == [(500_000,) * 2, (1_830_000,) * 2]
    house.pay("seller", "A", 91_500, "Для обеспечения оплаты неустойки по Требованию")
    assert house.balance("buyer", "K") == (1_921_500,) * 2
    assert "Немедленно" not in house.account("seller").page("/clearing/registers/")


def test_a_penalty_that_cannot_be_collected_becomes_a_claim(house):
    to.completed(house, 30)
    house.pay("seller", "A", 1_500)
    house.find_insolvent("seller", penalty=True)
    house.do(f"clearing/contracts/{TRN}/claim", ground="Требование не исполнено")
    assert (house.balance("buyer", "K")[1], house.balance("seller", "A"), house.claims()) == (
        1_831_500,
        (0, 0),
        [("penalty", "seller", 90_000)],
    )


def test_the_summary_shows_only_collateral_that_is_still_blocked(house):
    to.completed(house, 63, goods=False)
    house.go("03 18:00")
    pledged = (house.report(role, "О-03", "03").find(".//trade") for role in ("buyer", "seller"))
    assert [each.get("pawn_value") for each in pledged] == ["183000", "0"]
