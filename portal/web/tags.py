"""Filters available in every template."""

from datetime import date, datetime
from decimal import Decimal

from django import template
from django.utils import timezone

from portal.formats import spelling, words

register = template.Library()


@register.filter
def money(value: Decimal | None) -> str:
    return "" if value is None else spelling.show_number(value, 2)


@register.filter
def number(value: Decimal | int | None) -> str:
    return "" if value is None else spelling.show_number(value)


@register.filter
def amount(value: Decimal | None, asset: str) -> str:
    """Kopecks for roubles and guarantees, and no idle zeros for goods."""
    return (money if asset in ("RUR", "BGR") else number)(value)


@register.filter
def counted(value: int, forms: str) -> str:
    """`5|counted:"лот,лота,лотов"`."""
    return f"{number(value)}\u00a0{words.plural(value, *forms.split(','))}"


@register.filter
def day(value: date | None) -> str:
    if isinstance(value, datetime):
        # Certificates that never expire end in the last second of the year 9999.
        value = timezone.localdate(value) if 1 < value.year < 9999 else value.date()
    return spelling.show_date(value) if value else ""


@register.filter
def moment(value: datetime | None) -> str:
    return f"{day(value)}\u00a0{timezone.localtime(value):%H:%M}" if value else ""


@register.filter
def deadline(value: date) -> str:
    """A time, or a last day."""
    return moment(value) if isinstance(value, datetime) else day(value)
