"""Counts the time to report (3.3–3.5) and to answer. A termination has no date to count from."""

from collections.abc import Callable
from datetime import MAXYEAR, date

from otcregistry.rules.lifecycle import Operation
from portal.formats.declaring.fields import Values
from portal.formats.problems import Problem, Rule
from portal.formats.values.spelling import show_date

_LATE = "Срок подачи истек {due}: три рабочих дня с {since}. В реестре будет отмечена просрочка."
LATE_REPORT = Rule("otc.late", _LATE, "п. 3.3")
LATE_TRANSPORT_PRICE = Rule("otc.late_transport", _LATE, "п. 3.4")

WORKING_DAYS = 3
WORKING_DAYS_TO_ANSWER = 1
# The terms are all known on the latest of these dates.
_COUNTED_FROM = {
    Operation.REGISTER: (
        LATE_REPORT,
        ("PriceDate", "ContractDate", "AppendixDate", "ExtraDocumentDate"),
    ),
    Operation.TRANSPORT: (LATE_TRANSPORT_PRICE, ("TransportPriceDate",)),
}


def counted_from(operation: Operation) -> tuple[str, ...]:
    """Returns the names of the dates, of which the latest starts this operation's term."""
    if operation not in _COUNTED_FROM:
        return ()
    _, names = _COUNTED_FROM[operation]
    return names


def last_day(
    operation: Operation, values: Values, shift: Callable[[date, int], date]
) -> date | None:
    """Returns the last day to send a document, if it has a date to count from."""
    name = _latest(counted_from(operation), values)
    # The calendar ends with the year 9999, and a slip of the hand can reach it.
    return shift(values[name], WORKING_DAYS) if name and values[name].year < MAXYEAR else None


def _latest(names: tuple[str, ...], values: Values) -> str | None:
    return max(filter(values.get, names), key=values.__getitem__, default=None)


def missed(
    operation: Operation, values: Values, received: date, shift: Callable[[date, int], date]
) -> tuple[date, Problem] | None:
    """Returns the deadline that a document missed, with its warning. `shift` adds working days."""
    if operation not in _COUNTED_FROM:
        return None
    rule, names = _COUNTED_FROM[operation]
    name = _latest(names, values)
    if name is None or values[name] >= received:
        return None
    due = shift(values[name], WORKING_DAYS)
    if due >= received:
        return None
    return due, rule(name, due=show_date(due), since=show_date(values[name]))
