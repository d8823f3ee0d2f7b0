from collections import Counter
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from portal.formats.values.money import to_kopecks
from portal.workdays.calendar import Calendar
from wheatfutures.rules import margin, pairing, settlement
from wheatfutures.rules.codes import Code
from wheatfutures.rules.pairing import Cause, Leftover, Pair, ReadinessNotice
from wheatfutures.rules.settlement import (
    BUYER,
    CENTRE,
    SELLER,
    DeliveryResult,
    Item,
    Outcome,
    SaleAmounts,
)

KOPECKS = st.integers(1, 10**8).map(lambda each: Decimal(each).scaleb(-2))


@pytest.mark.parametrize(
    ("code", "day"),
    [("W3EXU-11.13", "2013-11-29"), ("W4EXC-2.18", "2018-02-22"), ("W5EXS-12.21", "2021-12-30")],
)
def test_the_last_trading_day(code, day):
    assert Code.parse(code).last_day(Calendar()) == date.fromisoformat(day)


@given(
    st.lists(st.tuples(KOPECKS, st.integers(-50, 50), KOPECKS), min_size=1, max_size=10), KOPECKS
)
def test_a_closed_position_gains_its_price_difference_times_65(days, closing_price):
    position, last, total, cost = 0, Decimal(0), 0, 0
    closing = (closing_price, -sum(count for _, count, _ in days), closing_price + 1)
    for price, count, settlement_price in (*days, closing):
        total += margin.variation([(position, last), (count, price)], settlement_price)
        position, last, cost = position + count, settlement_price, cost + count * price
    assert total == -cost * 65


def test_the_largest_are_paired_first_and_ties_go_by_time():
    positions = {"s1": -8, "s2": -27, "b1": 8, "b2": 16, "b3": 8, "b4": 3}
    notices = [
        ReadinessNotice("s1", 8, 1),
        ReadinessNotice("b3", 8),
        ReadinessNotice("b1", 80),
        ReadinessNotice("s2", 16, 2),
        ReadinessNotice("b2", 16),
    ]
    assert pairing.pair(positions, notices) == (
        [Pair("s2", "b2", 2, 16), Pair("s1", "b3", 1, 8)],
        [
            Leftover("b1", 8, Cause.NO_COUNTERPARTY),
            Leftover("s2", -3, Cause.REMAINDER),
            Leftover("s2", -8, Cause.NO_NOTICE),
            Leftover("b4", 3, Cause.REMAINDER),
        ],
    )


@given(
    st.dictionaries(st.sampled_from("abcdef"), st.integers(-40, 40)),
    st.lists(
        st.builds(
            ReadinessNotice, st.sampled_from("abcdef"), st.integers(0, 40), st.none() | st.just(1)
        )
    ),
)
def test_pairing_accounts_for_every_contract(positions, notices):
    pairs, leftovers = pairing.pair(positions, notices)
    found = Counter()
    for each in pairs:
        assert each.contracts % 8 == 0
        assert positions[each.seller] < 0 < positions[each.buyer]
        found.update({each.buyer: each.contracts, each.seller: -each.contracts})
    for each in leftovers:
        found[each.section] += each.contracts
    assert found == Counter(positions)


def test_the_example_of_a_short_delivery():
    amounts = SaleAmounts(520, Decimal(15000), Decimal(10), Decimal(780_000), is_paid=True)
    outcome, lines = settlement.by_results(amounts, DeliveryResult(390, False, SELLER))
    assert outcome == "6.21г"
    assert {(each.payee, each.item): each.amount for each in lines} == {
        (SELLER, Item.PRICE): 5_850_000,
        (SELLER, Item.MARGIN): 585_000,
        (BUYER, Item.REFUND): 2_145_000,
        (BUYER, Item.VAT): 585_000,
        (BUYER, Item.PENALTY): 195_000,
        (BUYER, Item.MARGIN): 780_000,
    }


@given(
    st.data(), st.integers(1, 9), KOPECKS, KOPECKS, st.booleans(), st.sampled_from([SELLER, BUYER])
)
def test_every_settlement_pays_out_exactly_what_was_held(data, units, price, held, pays_vat, side):
    unpaid = SaleAmounts(520 * units, price, Decimal(10), held)
    paid = SaleAmounts(520 * units, price, Decimal(10), held, is_paid=True)
    delivered = data.draw(st.integers(0, paid.tonnes))
    for amounts, (_, lines) in (
        (
            paid,
            settlement.by_results(
                paid, DeliveryResult(delivered, pays_vat, side if delivered < paid.tonnes else None)
            ),
        ),
        (paid, settlement.awarded(paid, paid.net(delivered), held, to_kopecks(held / 3))),
        (paid, settlement.returned(paid, Outcome.AGREED)),
        (paid, settlement.unsigned(paid, [side])),
        (unpaid, settlement.unsigned(unpaid, [SELLER, BUYER])),
        (unpaid, settlement.unpaid(unpaid)),
    ):
        assert all(each.amount > 0 and each.amount == round(each.amount, 2) for each in lines)
        given_by = {
            party: sum(each.amount for each in lines if each.payer == party)
            for party in (SELLER, BUYER, CENTRE)
        }
        assert (given_by[SELLER], given_by[BUYER]) == (held, held + amounts.payment)
        assert given_by[CENTRE] <= sum(each.amount for each in lines if each.payee == CENTRE)
