"""Clause 6.7: when a figure is published, and when it is revised."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from otcregistry.models import MonthlyFigure
from otcregistry.services import statistics
from portal.parties.models import Organisation
from portal.workdays import clock
from portal.workdays.models import DayOverride, DayType
from tests.support import otc

FEBRUARY, JANUARY = "2026-02", "2026-01"
TERMS = {"ContractDate": "12.01.2026", "PriceDate": "27.02.2026", "Price": "100"}


class Market:
    """Deals are known by their amounts, so a volume shows which of them it holds."""

    def __init__(self, seller, buyer, client):
        self.sellers, self.client, self.day = (seller, buyer), client, date(2026, 3, 10)
        self.deals = {}

    def report(self, amount, seller, buyer, **changes):
        account, terms = self.sellers[seller], TERMS | {"Amount": amount} | changes
        terms = {"PurchaserName": f"Покупатель {buyer}", "PurchaserINN": f"KZ{buyer}"} | terms
        id = otc.register(account, seller=account.role, **terms)
        self.deals[amount] = account, id, terms

    def three(self, first, **changes):
        for n in range(3):
            self.report(first * 2**n, n % 2, n, **changes)

    def send(self, request, *amounts):
        for account, id, _ in map(self.deals.get, amounts):
            assert account.send(request(id))["status"] == "executed"

    def correct(self, *amounts, **changes):
        for amount in amounts:
            terms = self.deals[amount][2] | changes
            self.send(lambda id, terms=terms: otc.correction(id, **terms), amount)

    def night(self, day=None):
        self.day = day or self.day + timedelta(1)
        statistics.publish(self.day)
        lines = self.client.get("/otc/statistics.csv").content.decode().splitlines()[1:]
        rows = (line.replace(",", ".").split(";") for line in lines)
        return {row[0]: Decimal(row[4]) for row in rows}


@pytest.fixture
def market(seller, buyer, client):
    return Market(seller, buyer, client)


@pytest.fixture
def published(market):
    market.three(1)
    assert market.night() == {FEBRUARY: 7}
    return market


def test_a_month_waits_for_the_end_of_its_term_by_the_calendar(market):
    market.three(1)
    assert market.night(date(2026, 3, 1)) == market.night(date(2026, 3, 4)) == {}
    DayOverride.objects.create(date=date(2026, 3, 3), type=DayType.OFF)
    assert market.night(date(2026, 3, 5)) == {}
    assert market.night(date(2026, 3, 6)) == {FEBRUARY: 7}


def test_late_reports_add_up_over_nights(published):
    for amount, seller, buyer in ((8, 0, 0), (16, 0, 1), (32, 0, 2)):
        published.report(amount, seller, buyer)
        assert published.night() == {FEBRUARY: 7}
    published.report(64, 1, 0)
    assert published.night() == {FEBRUARY: 127}


@pytest.mark.parametrize("change", [
    lambda market: market.send(otc.revoke, 1),
    lambda market: market.send(otc.delete, 1),
    lambda market: market.correct(1, Amount=8),
    lambda market: market.correct(1, Price="900"),
    lambda market: market.correct(1, PriceDate="20.01.2026"),
    lambda market: market.report(8, 0, 0, ParentOTCContractID=market.deals[1][1]),
    lambda market: market.report(8, 0, 0, ParentOTCContractID=market.deals[1][1], product=2),
])  # fmt: skip
def test_one_deal_neither_moves_a_figure_nor_takes_it_away(published, change):
    before = published.client.get("/otc/statistics.csv").content
    change(published)
    published.night()
    assert published.client.get("/otc/statistics.csv").content == before


def test_changes_that_move_no_number_hide_nothing(published):
    published.correct(1, Basis="ст. Другая")
    published.send(otc.delete, 2)
    published.report(2, 1, 5)
    published.report(4, 0, 2, ParentOTCContractID=published.deals[4][1])
    published.report(8, 1, 7)
    assert published.night() == {FEBRUARY: 7}


def test_a_deal_whose_buyer_was_corrected_has_one_buyer(published):
    published.correct(1, Amount=8, PurchaserName="Иной", PurchaserINN="KZ8")
    published.correct(2, Amount=16)
    assert published.night() == {FEBRUARY: 7}


def test_new_prices_do_not_hide_one_deals_volume(published):
    published.correct(1, 2, 4, Price="200")
    published.report(8, 0, 0)
    assert published.night() == {FEBRUARY: 7}


def test_a_figure_is_compared_with_all_the_earlier_ones(published):
    published.three(8)
    assert published.night() == {FEBRUARY: 63}
    published.three(64)
    assert published.night() == {FEBRUARY: 511}
    published.send(otc.revoke, 8, 16, 32)
    published.report(512, 0, 0)
    assert published.night() == {FEBRUARY: 511}
    published.send(otc.revoke, 64, 128, 256)
    assert published.night() == {FEBRUARY: 511}


def test_a_withdrawn_figure_does_not_come_back_one_deal_apart(published):
    published.send(otc.delete, 1, 2, 4)
    assert published.night() == {}
    published.send(otc.undo, 1, 2, 4)
    published.report(8, 0, 0)
    assert published.night() == {}
    published.three(16)
    assert published.night() == {FEBRUARY: 127}


@pytest.mark.parametrize("is_reported_anew", [False, True])
def test_deals_that_moved_to_another_month_hide_nothing_there(published, is_reported_anew):
    if is_reported_anew:
        published.send(otc.delete, 1, 2, 4)
        published.three(1, PriceDate="20.01.2026")
    else:
        published.correct(1, 2, 4, PriceDate="20.01.2026")
    published.report(8, 0, 0, PriceDate="20.01.2026")
    assert published.night() == {}
    published.three(16, PriceDate="20.01.2026")
    assert published.night() == {JANUARY: 127}


def test_months_of_like_deals_do_not_hold_each_other_back(published):
    published.three(1, PriceDate="20.01.2026")
    published.report(8, 0, 0, PriceDate="20.01.2026")
    assert published.night() == {JANUARY: 15, FEBRUARY: 7}


@pytest.mark.parametrize("other", [{"ContractNumber": "Другой"}, {"product": 2}])
def test_a_child_of_another_contract_or_product_leaves_its_parent_in(market, other):
    market.three(1)
    market.report(8, 0, 0, ParentOTCContractID=market.deals[1][1], PriceDate="02.03.2026", **other)
    assert market.night() == {FEBRUARY: 7}


def test_one_buyer_spelt_three_ways_is_one(market):
    for n, inn in enumerate(("0105000015", "105000015/010501001")):
        market.report(2**n, n, n, PurchaserName=f"ООО «Юг{'!' * n}»", PurchaserINN=inn)
    market.report(4, 0, 2, PurchaserName="ЮГ, OOO", PurchaserINN="", PurchaserResidence="0")
    market.report(8, 0, 3)
    assert market.night() == {}


def test_a_seller_entered_twice_is_one(market):
    market.three(1)
    first, second = (each.organisation for each in market.sellers)
    Organisation.objects.filter(pk=second.pk).update(inn=f"{first.inn}/990001001")
    assert market.night() == {}


def earlier_release_published(volume):
    MonthlyFigure.objects.create(product=1, month=date(2026, 2, 1), volume=volume, price=100)


def test_an_earlier_releases_figure_is_revised_by_the_same_rule(market):
    market.three(1)
    earlier_release_published(7)
    market.report(8, 0, 0)
    assert market.night() == {FEBRUARY: 7}
    market.three(16)
    assert market.night() == {FEBRUARY: 127}


def test_an_earlier_releases_figure_is_traced_to_the_night_before(market):
    market.three(1)
    earlier_release_published(7)
    clock.set_sandbox_time(clock.at(market.day, 12))
    market.three(8)
    assert market.night() == {FEBRUARY: 63}


def test_an_earlier_releases_figure_of_too_few_buyers_is_withdrawn(market):
    market.three(1, PurchaserName="Один")
    earlier_release_published(7)
    assert market.night() == {}


def test_trifles_do_not_hide_a_deal(market):
    market.three(100)
    assert market.night() == {FEBRUARY: 700}
    market.report(777, 0, 5, Price="555")
    market.correct(200, Amount="200.001")
    market.correct(400, Price="100.01")
    assert market.night() == {FEBRUARY: 700}


def test_a_buyer_with_its_town_after_its_name_is_one_buyer(market):
    for n, name in enumerate(("Primer SA", "Primer S.A., Geneva", "PRIMER S.A. (Switzerland)")):
        market.report(2**n, n % 2, n, PurchaserName=name, PurchaserINN="", PurchaserResidence="0")
    assert market.night() == {}
