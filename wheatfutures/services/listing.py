"""Finds the contracts that the exchange should list next (2.7)."""

from datetime import date

from portal.workdays.calendar import Calendar
from wheatfutures.models import Contract
from wheatfutures.rules.codes import MONTHS_OPEN, Code


def months_to_list(today: date, calendar: Calendar) -> list[tuple[Code, date]]:
    """Returns the unlisted contracts that open within a week of today, with their first days.

    Each month that ends makes room for the same month of the next year.
    """
    listed = set(Contract.objects.values_list("code", flat=True))
    successors = (Code.parse(each).later(MONTHS_OPEN) for each in sorted(listed))
    due = ((each, each.opens_on(calendar)) for each in successors if str(each) not in listed)
    return [(code, day) for code, day in due if abs((day - today).days) <= 7]
