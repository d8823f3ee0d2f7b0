"""Clause 6.7."""

from datetime import date
from decimal import Decimal

import pytest

from otcregistry.rules.aggregates import Deal, figures
from portal.background.models import Job
from portal.sandbox import time_travel
from portal.workdays import clock
from tests.support import otc
from tests.support.accounts import text_of


def deal(id, seller=1, buyer="1", price=100, amount=10, **changes):
    usual = Deal(
        id, None, "active", 1, date(2026, 2, 3), Decimal(price), Decimal(amount), seller, buyer, ""
    )
    return usual._replace(**changes)


ENOUGH = [deal(1), deal(2, buyer="2"), deal(3, 2, "3", price=200, amount=20)]


@pytest.mark.parametrize(
    "third",
    [
        deal(3, 1, "3"),
        deal(3, 2, "2"),
        deal(3, 2, "3", amount=0),
        deal(3, 2, "3", state="revoked"),
        deal(3, 2, "3", state="deleted"),
        deal(3, 2, "3", product=2),
        deal(3, 2, "3", price_date=date(2026, 3, 1)),
    ],
)
def test_nothing_is_published_under_two_sellers_and_three_buyers(third):
    assert list(figures([*ENOUGH[:2], third])) == []


@pytest.mark.parametrize(("more", "volume", "price"), [
    ([], 40, "150.00"),
    ([deal(4, amount=30, parent=1)], 60, "133.33"),
    ([deal(4, amount=30, parent=1, state="deleted")], 40, "150.00"),
    ([deal(4, amount=30, parent=1), deal(5, amount=50, parent=1)], 80, "125.00"),
    ([deal(4, parent=1, state="deleted"), deal(5, amount=50, parent=4)], 80, "125.00"),
    ([deal(4), deal(5, parent=4, state="revoked")], 40, "150.00"),
])  # fmt: skip
def test_an_amendment_stands_in_for_its_parent(more, volume, price):
    (figure,) = figures([*ENOUGH, *more])
    assert (figure.volume, str(figure.price)) == (volume, price)


def test_the_public_page_shows_closed_months_and_no_parties(seller, buyer, client):
    for account, purchaser, price in (
        (seller, "buyer", "100"),
        (seller, "buyer2", "100"),
        (buyer, "buyer3", "200,01"),
    ):
        otc.register(account, seller=account.role, buyer=purchaser, Price=price)
    Job.objects.exclude(name="otc.publish_figures").delete()  # a month of the others is slow
    time_travel.move_to(clock.at(date(2026, 4, 3), 23))
    assert "Сведений пока нет" in text_of(client.get("/otc/statistics/"))
    time_travel.move_to(clock.at(date(2026, 4, 4), 12))
    page = client.get("/otc/statistics/")
    assert "Март 2026 1 800 133,34" in text_of(page)
    assert (page.text.count("<svg"), "ООО" in page.text) == (2, False)
    lines = client.get("/otc/statistics.csv").content.decode("utf-8-sig").splitlines()
    assert lines[1:] == ["2026-03;1;Бензин автомобильный;т;1800,0000;133,34"]
