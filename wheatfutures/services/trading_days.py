"""Loading a day's trades and settlement prices (section 4)."""

from collections.abc import Sequence
from datetime import date

from portal.workdays.calendar import Calendar
from wheatfutures.models import Contract, Day


def next_day(contracts: Sequence[Contract], loaded: date | None, calendar: Calendar) -> date | None:
    """The first trading day that is not loaded. `contracts` are those still traded."""
    firsts = (
        max(each.first_day, (loaded and calendar.shift(loaded, 1)) or date.min)
        for each in contracts
    )
    working = (each if calendar.is_working(each) else calendar.shift(each, 1) for each in firsts)
    return min(working, default=None)


def next_day_to_load(calendar: Calendar) -> date | None:
    loaded, going = (
        Day.objects.order_by("date").last(),
        Contract.objects.filter(state=Contract.State.TRADED),
    )
    return next_day(list(going), loaded.date if loaded else None, calendar)
