from decimal import Decimal

import pytest

from portal.market.figures import Deal, EarlierQuote, quote, trade_money

NOTHING = EarlierQuote(None, False)


def test_prices_include_vat():
    found = trade_money(61000, 60, 22)
    assert [str(found[name]) for name in ("amnt_cash", "nds", "price_without_nds")] == [
        "3660000",
        "660000.00",
        "50000.0000",
    ]


def test_the_average_is_rounded_half_up_and_addressed_trades_set_no_price():
    found = quote(
        [Deal(100, 1, False), Deal(101, 1, False), Deal(900, 8, True)], [102, 101], [99, 100], []
    )
    assert (found["amnt"], found["amnt_cash"], found["deal_quant"]) == (10, 7401, 3)
    assert [found[f"price_{name}"] for name in ("min", "awt", "max", "market", "ch")] == [
        100,
        101,
        101,
        101,
        None,
    ]
    assert (found["pr_best_offer"], found["pr_best_ask"]) == (101, 100)


@pytest.mark.parametrize(
    ("today", "before", "percent"),
    [(60830, 59443, "2.28"), (800, 801, "-0.13"), (90000, 90001, "0.00")],
)
def test_the_change_is_a_share_of_todays_price(today, before, percent):
    found = quote([Deal(today, 1, False)], [], [], [EarlierQuote(before, True)])
    assert (found["price_ch"], str(found["price_ch_prct"])) == (today - before, percent)


def test_a_price_is_carried_for_four_trading_days():
    traded, carried = EarlierQuote(100, True), EarlierQuote(100, False)
    assert quote([], [], [], [carried] * 3 + [traded])["price_market"] == 100
    assert quote([], [], [], [carried] * 3 + [traded])["price_ch_prct"] == Decimal(0)
    assert not any(quote([], [], [], [carried] * 4 + [traded]).values())
    assert quote([Deal(105, 1, False)], [], [], [NOTHING, traded])["price_ch"] is None
