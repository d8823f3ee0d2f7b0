"""Amounts and dates as Russian pages and messages show them. An empty value gives no text."""

from datetime import date, datetime
from decimal import Decimal

from portal.formats.values import spelling, words
from portal.formats.values.time_zone import MOSCOW


def money(value: Decimal | None) -> str:
    return "" if value is None else spelling.show_number(value, 2)


def number(value: Decimal | int | None) -> str:
    return "" if value is None else spelling.show_number(value)


def amount(value: Decimal | None, asset: str) -> str:
    """Shows roubles and guarantees with kopecks, and goods with no trailing zeros."""
    return (money if asset in ("RUR", "BGR") else number)(value)


def counted(value: int, forms: str) -> str:
    """Shows a number with its noun: 5 and "лот,лота,лотов" give «5 лотов»."""
    return f"{number(value)}\u00a0{words.plural(value, *forms.split(','))}"


def day(value: date | None) -> str:
    if isinstance(value, datetime):
        # Certificates that never expire end in the last second of the year 9999.
        value = value.astimezone(MOSCOW).date() if 1 < value.year < 9999 else value.date()
    return spelling.show_date(value) if value else ""


def moment(value: datetime | None) -> str:
    return f"{day(value)}\u00a0{value.astimezone(MOSCOW):%H:%M}" if value else ""


def deadline(value: date) -> str:
    """Shows a deadline, which is either a time or a last day."""
    return moment(value) if isinstance(value, datetime) else day(value)
