"""When the exchange may change the hours of a delivery (the notes to Appendix 2)."""

from collections.abc import Iterator
from datetime import date, datetime

from portal.formats.problems import Problem, Rule
from wheatfutures.rules.timetable import Hours

SHORT_NOTICE = Rule(
    "futures.hours.notice",
    "Новое время может действовать не раньше {day}: фирмы оповещают за два рабочих дня, "
    "а о сбое — в тот же день.",
    "Приложение 2",
)
PASSED = Rule(
    "futures.hours.passed",
    "Новое время уже прошло, или прежнее прошло без сбоя и контрагенты определены.",
    "Приложение 2",
)
SAME = Rule("futures.hours.same", "Это время уже объявлено.")


DAYS_OF_NOTICE = 2


def passed_hours(old: Hours, new: Hours, today: date, now: datetime) -> Iterator[Problem]:
    """Yields an error for each of today's two hours that it is too late to change.

    The new hour must still be ahead. So must the old hour of pairing, unless an outage spoilt it.
    Each error names its field of `Period`.
    """
    was, will_be = old.pairs(today), new.pairs(today)
    must_be_ahead = will_be if old.spoilt(was) else min(was, will_be)
    if was != will_be and must_be_ahead < now:
        yield PASSED("pairs")
    was, will_be = old.closes(today), new.closes(today)
    if was != will_be and will_be < now:
        yield PASSED("closes")
