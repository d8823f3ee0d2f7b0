"""Works out a contract's money from its price and quantities."""

from decimal import Decimal

from portal.formats.values.money import to_kopecks
from portal.formats.values.spelling import fold

_DEDICATED_POOL = tuple(map(fold, ("выдел", "dedic", "separ", "БГ", "BG")))
# Without a term in the catalogue, gas that is delivered this soon after the trade is day-ahead.
DAY_AHEAD_WITHIN_DAYS = 4


def value_of(price: Decimal | int, quantity: Decimal) -> Decimal:
    """Returns a quantity's value. Pass the whole quantity so far, or roundings will add up."""
    return to_kopecks(price * quantity)


def percent_of(value: Decimal, rate: Decimal) -> Decimal:
    return to_kopecks(value * rate / 100)


def vat_in(value: Decimal, rate: int) -> Decimal:
    """Returns the VAT that a value includes."""
    return to_kopecks(value * rate / (100 + rate))


def bounds(quantity: Decimal, tolerance: Decimal) -> tuple[Decimal, Decimal]:
    """Returns the least and the greatest quantity that count as full delivery."""
    margin = quantity * tolerance / 100
    return quantity - margin, quantity + margin


def is_dedicated(pool: str) -> bool:
    """Says whether the text in a trade's `pool` column names the dedicated pool."""
    return fold(pool).startswith(_DEDICATED_POOL)
