"""Finds the trading day that must be loaded next, since days are loaded in order (4.2)."""

from collections.abc import Sequence
from datetime import date

from portal.workdays.calendar import Calendar
from wheatfutures.models import Contract, Day


def next_day(contracts: Sequence[Contract], loaded: date | None, calendar: Calendar) -> date | None:
    """Returns the first trading day after the last `loaded` one, given the traded contracts."""
    if not contracts:
        return None
    day = min(contract.first_day for contract in contracts)
    if loaded:
        day = max(day, calendar.shift(loaded, 1))
    return day if calendar.is_working(day) else calendar.shift(day, 1)


def next_day_to_load(calendar: Calendar) -> date | None:
    """Returns the day that staff must load next, or None if no contract is traded."""
    loaded = Day.objects.order_by("date").last()
    traded = list(Contract.objects.filter(state=Contract.State.TRADED))
    return next_day(traded, loaded.date if loaded else None, calendar)
