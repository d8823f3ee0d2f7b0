"""Opening a contract for trading (2.7, 3.1)."""

from datetime import date

from portal.workdays.calendar import Calendar
from wheatfutures.models import Contract
from wheatfutures.rules.codes import MONTHS_OPEN, Code


def months_to_list(today: date, calendar: Calendar) -> list[tuple[Code, date]]:
    """2.7: each month that ends within a week, or has just ended, makes room for a new one."""
    listed = set(Contract.objects.values_list("code", flat=True))
    successors = (Code.parse(each).later(MONTHS_OPEN) for each in sorted(listed))
    due = ((each, each.opens_on(calendar)) for each in successors if str(each) not in listed)
    return [(code, day) for code, day in due if abs((day - today).days) <= 7]
