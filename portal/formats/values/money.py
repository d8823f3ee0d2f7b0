"""Rounding, where a rule asks for it."""

from decimal import ROUND_HALF_UP, Decimal

KOPECK = Decimal("0.01")


def rounded(number: Decimal, places: int) -> Decimal:
    """Rounds to so many decimal places, with a half going away from zero."""
    return number.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)


def to_kopecks(amount: Decimal) -> Decimal:
    return amount.quantize(KOPECK, ROUND_HALF_UP)
