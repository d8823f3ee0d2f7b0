"""Computes a trade's money and a bulletin's figures, as pure functions.

The regulation does not define the bulletin's figures; docs/trade-reports.md gives these rules.
"""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from portal.formats.values.money import rounded

CARRIED_DAYS = 4
FIGURES = (
    "amnt", "amnt_cash", "price_ch", "price_ch_prct", "price_min", "price_awt", "price_max",
    "price_market", "pr_best_offer", "pr_best_ask", "deal_quant",
)  # fmt: skip


def trade_money(price: int, amount: int, vat_rate: int) -> dict[str, Any]:
    """Returns a trade's value, its VAT, and its value and price without VAT.

    `price` includes VAT.
    """
    value = price * amount
    vat = rounded(Decimal(value * vat_rate) / (100 + vat_rate), 2)
    return {
        "amnt_cash": value,
        "nds": vat,
        "amnt_cash_without_nds": value - vat,
        "price_without_nds": rounded(Decimal(price * 100) / (100 + vat_rate), 4),
    }


class Deal(NamedTuple):
    """Holds what a bulletin needs of a trade."""

    price: int
    amount: int
    is_addressed: bool


class EarlierQuote(NamedTuple):
    """Holds what a bulletin needs of an instrument on an earlier trading day."""

    market_price: int | None
    was_traded: bool


def quote(
    deals: Sequence[Deal], offers: Iterable[int], asks: Iterable[int], past: Sequence[EarlierQuote]
) -> dict[str, Any]:
    """Returns an instrument's figures for one day.

    `offers` are the prices of bids to sell, and `asks` of bids to buy. `past` goes back from the
    previous trading day.
    """
    figures: dict[str, Any] = dict.fromkeys(FIGURES)
    figures |= {"pr_best_offer": min(offers, default=None), "pr_best_ask": max(asks, default=None)}
    if deals:
        figures["amnt"], figures["amnt_cash"] = _totals(deals)
        figures["deal_quant"] = len(deals)
    market: int | None
    if priced := [deal for deal in deals if not deal.is_addressed]:
        volume, value = _totals(priced)
        figures["price_min"], figures["price_max"] = min(priced).price, max(priced).price
        market = figures["price_awt"] = int(rounded(Decimal(value) / volume, 0))
    else:
        market = next((day.market_price for day in past[:CARRIED_DAYS] if day.was_traded), None)
    figures["price_market"] = market
    if market and past and past[0].market_price:
        change = figures["price_ch"] = market - past[0].market_price
        # The published bulletins take it of today's price, not of yesterday's. Adding zero turns
        # -0.00 into 0.00.
        figures["price_ch_prct"] = rounded(Decimal(change * 100) / market, 2) + 0
    return figures


def _totals(deals: Sequence[Deal]) -> tuple[int, int]:
    return sum(deal.amount for deal in deals), sum(deal.price * deal.amount for deal in deals)
