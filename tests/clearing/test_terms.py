"""Moving a contract's dates, and ending it by agreement."""

import pytest

from tests.support import stories as to
from tests.support.accounts import codes
from tests.support.clearing import (
    LONG,
    TRN,
    covers,
    tag,
    trades,
)

pytestmark = pytest.mark.slow


def new_dates(**dates):
    return tag(
        "tradelist",
        tag("trade", "".join(tag(name, f"{day}.03.2026") for name, day in dates.items()), trn=TRN),
    )


@covers("З-03")
def test_dates_move_only_when_both_sides_ask_for_the_same(house):
    to.due(house, trade_date="2026-03-12")
    house.go("04 10:00")
    ours, theirs = (
        house.file(role, "З-03", new_dates(DateProvision=day))
        for role, day in (("buyer", 10), ("seller", 11))
    )
    house.go("04 11:00")
    assert (house.status(), house.outcome(ours)) == ("СТ", "accepted")
    assert "другие даты: дата обеспечения 11.03.2026" in house.account("buyer").page(
        f"/documents/{ours['id']}/"
    )
    house.file("seller", "З-03", new_dates(DateProvision=10))
    house.go("05 18:00")
    assert (house.status(), house.contract()["provision_date"]) == ("РР", "2026-03-10")
    assert (house.outcome(ours), house.outcome(theirs)) == (
        "executed",
        "clearing.replaced",
    )


def test_the_limits_for_moving_dates(house):
    to.admitted(house, **LONG)
    for today, dates, error in (
        ("03", {"DateProvision": "04"}, None),
        ("03", {"DateProvision": "13"}, ("DateProvision", "dates_order")),
        ("03", {"DateProvision": "13", "DateEndDelivery": "20"}, None),
        ("03", {"DateStartControl": "06"}, ("DateStartControl", "dates_order")),
        ("03", {"DateProvision": "05"}, ("trn", "same_dates")),
        ("04", {"DateProvision": "04"}, ("DateProvision", "late_to_move")),
        ("04", {"DateStartControl": "05"}, None),
        ("05", {"DateStartControl": "05"}, ("DateStartControl", "late_to_move")),
        ("06", {"DateProvision": "11"}, None),
        ("10", {"DateProvision": "11"}, ("DateProvision", "late_to_move")),
    ):
        house.go(f"{today} 10:00")
        found = codes(house.send("buyer", "З-03", new_dates(**dates))["errors"])
        assert found == ([(error[0], f"clearing.{error[1]}")] if error else []), (today, dates)


@covers("З-03А")
def test_the_seller_alone_postpones_delivery_until_its_default_date(house):
    to.confirmed(house)
    house.go("05 10:00")
    assert codes(house.postpone("04.03.2026")["errors"]) == [("Date", "clearing.not_later")]
    assert house.refusal("seller", "3-03A", trades(Date="06.03.2026", Documents="x")) == [
        (None, "document.no_evidence")
    ]
    notice = house.postpone("10.03.2026")
    house.go("06 11:00")
    assert (house.status(), house.contract()["trade_date"]) == ("Т", "2026-03-04")
    assert "З-03А" in house.try_insolvency("seller")["clearing.facts_awaited"]
    house.decide_order(notice, decision="confirm")
    assert (house.status(), house.contract()["trade_date"]) == ("РТ", "2026-03-10")
    house.go("12 10:00")
    assert house.status() == "НН-С"
    assert codes(house.postpone("20.03.2026")["errors"]) == [("trn", "clearing.late_to_move")]


@covers("З-05")
def test_one_side_cannot_end_a_contract_even_by_asking_twice(house):
    to.funded(house)
    for _ in range(2):
        house.file("buyer", "З-05", trades())
    house.go("03 11:00")
    assert house.status() == "ОТ"
    house.file("seller", "З-05", trades())
    house.go("03 14:00")
    assert house.status() == "ПР"
