"""Variation margin (4.3-4.5). It is positive for whoever receives it."""

from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal

from wheatfutures.rules.codes import LOT_TONNES

_KOPECK = Decimal("0.01")


def kopecks(amount: Decimal) -> Decimal:
    return amount.quantize(_KOPECK, ROUND_HALF_UP)


def variation(lots: Iterable[tuple[int, Decimal]], price: Decimal) -> Decimal:
    """`lots` are bought (positive) or sold contracts, each with the price it was last valued at."""
    return sum(
        (count * kopecks((price - was) * LOT_TONNES) for count, was in lots), Decimal("0.00")
    )
