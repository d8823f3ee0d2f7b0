"""Laying mini-sessions out over a day. The regulation fixes no hours, so these are ours."""

from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from itertools import count, groupby

from portal.formats.problems import Rule

OPENS, USUALLY_CLOSES, CLOSES = time(10), time(18), time(23)
PAUSE = timedelta(minutes=5)
BREAK_DAYS = 3

Span = tuple[datetime, datetime]


def overlap(first: Span, second: Span) -> bool:
    return first[0] < second[1] and second[0] < first[1]


def place(taken: Sequence[Span], length: timedelta, earliest: datetime) -> datetime:
    """The first start with a pause on both sides. In a full day, sessions run side by side."""
    latest = max(earliest, datetime.combine(earliest, CLOSES, earliest.tzinfo) - length)
    starts = sorted({earliest, *(end + PAUSE for _, end in taken if end + PAUSE > earliest)})
    return next(
        start
        for beside in count()
        for start in starts
        if start <= latest
        and sum(overlap((start - PAUSE, start + length + PAUSE), each) for each in taken) <= beside
    )


def has_break(year: int, is_trading: Callable[[date], bool]) -> bool:
    """2.10.2."""
    numbers = range(date(year, 1, 1).toordinal(), date(year + 1, 1, 1).toordinal())
    runs = groupby(map(date.fromordinal, numbers), is_trading)
    return any(len(list(days)) >= BREAK_DAYS for trades, days in runs if not trades)


NO_BREAK = Rule(
    "auction.no_break", "Тогда в {year} году не останется трех дней подряд без торгов.", "п. 2.10.2"
)
