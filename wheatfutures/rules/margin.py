"""Variation margin (4.3-4.5). It is positive for whoever receives it."""

from collections.abc import Iterable
from decimal import Decimal

from portal.formats.values.money import to_kopecks as kopecks
from wheatfutures.rules.codes import LOT_TONNES


def variation(lots: Iterable[tuple[int, Decimal]], price: Decimal) -> Decimal:
    """`lots` are bought (positive) or sold contracts, each with the price it was last valued at."""
    return sum(
        (count * kopecks((price - was) * LOT_TONNES) for count, was in lots), Decimal("0.00")
    )
