"""Gives the dated rates and terms that are in force on a day."""

from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from portal.formats.declaring.types import Number
from portal.market.models import DAYS, PERCENT, Rate
from portal.wiring.registry import registry
from portal.workdays.calendar import Calendar

Name = Rate.Name
_GENERAL_VAT = {date(2004, 1, 1): 18, date(2019, 1, 1): 20, date(2026, 1, 1): 22}


class RateType(NamedTuple):
    """Describes a dated rate that staff can set."""

    title: str
    type: Number


MARKET_RATES = {
    **{name: RateType(title, DAYS) for name, title in Name.choices},
    Name.VAT: RateType(Name.VAT.label, Number(2, percent=True)),
    Name.FEE: RateType(Name.FEE.label, PERCENT),
}


def add_vat_rates() -> None:
    """Enters the history of the general VAT rate, unless a rate of VAT is already there."""
    if not Rate.objects.filter(name=Name.VAT).exists():
        Rate.objects.bulk_create(
            Rate(name=Name.VAT, valid_from=day, value=value) for day, value in _GENERAL_VAT.items()
        )


class Rates:
    """Reads the rates in force on one day."""

    def __init__(self, day: date) -> None:
        self._day, self._calendar = day, Calendar.load()
        in_force = Rate.objects.filter(valid_from__lte=day).order_by("valid_from")
        self._values = {(each.name, each.section): each.value for each in in_force}

    def value(self, name: str, section: str) -> Decimal | None:
        """Returns the section's own rate, or else the one for all sections."""
        return self._values.get((name, section), self._values.get((name, "")))

    def day(self, name: Name, section: str) -> date | None:
        """Returns the day on which a term that starts on this day ends, if that term is set."""
        days = self.value(name, section)
        if days is None:
            return None
        if name == Name.DELIVERY:
            return self._day + timedelta(int(days))
        return self._calendar.shift(self._day, int(days))


class Tariff(NamedTuple):
    """Describes a figure that a regulation fixes, and that a dated rate overrides."""

    name: str
    by_regulation: Decimal

    def on(self, day: date) -> Decimal:
        dated = Rates(day).value(self.name, "")
        return self.by_regulation if dated is None else dated


def missing(day: date) -> list[str]:
    """Returns the rates that have no value for all sections, and that no regulation fixes."""
    rates = Rates(day)
    return [
        name
        for name in registry.rates
        if name not in registry.tariffs and rates.value(name, "") is None
    ]
