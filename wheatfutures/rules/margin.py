"""Variation margin (4.3-4.5). It is positive for whoever receives it."""

from collections.abc import Iterable
from decimal import Decimal

from portal.formats.values.money import to_kopecks
from wheatfutures.rules.codes import LOT_TONNES


def variation(lots: Iterable[tuple[int, Decimal]], price: Decimal) -> Decimal:
    """Returns what the lots gain when they are valued at a new price.

    Each lot is a number of contracts, negative if they were sold, and the price at which they were
    last valued.
    """
    return sum(
        (count * to_kopecks((price - previous) * LOT_TONNES) for count, previous in lots),
        Decimal("0.00"),
    )
