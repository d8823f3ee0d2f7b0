"""Lays mini-sessions out over a day. The regulation fixes no hours, so these are ours."""

from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from itertools import groupby

from portal.formats.problems import Rule

OPENS, USUALLY_CLOSES, CLOSES = time(10), time(18), time(23)
PAUSE = timedelta(minutes=5)
BREAK_DAYS = 3

NO_BREAK = Rule(
    "auction.no_break", "Тогда в {year} году не останется трех дней подряд без торгов.", "п. 2.10.2"
)

Span = tuple[datetime, datetime]


def overlap(first: Span, second: Span) -> bool:
    return first[0] < second[1] and second[0] < first[1]


def place(taken: Sequence[Span], length: timedelta, earliest: datetime) -> datetime:
    """Returns the first start that leaves a pause before and after the sessions already `taken`.

    If the day has no such gap, the session runs side by side with as few others as it can.
    """
    latest = max(earliest, datetime.combine(earliest, CLOSES, earliest.tzinfo) - length)
    after_others = {end + PAUSE for _, end in taken if end + PAUSE > earliest}
    starts = sorted(start for start in {earliest, *after_others} if start <= latest)

    def overlaps(start: datetime) -> int:
        with_pauses = (start - PAUSE, start + length + PAUSE)
        return sum(overlap(with_pauses, span) for span in taken)

    return min(starts, key=overlaps)


def has_break(year: int, is_trading: Callable[[date], bool]) -> bool:
    """Says whether the year has three days in a row without trading, as 2.10.2 requires."""
    ordinals = range(date(year, 1, 1).toordinal(), date(year + 1, 1, 1).toordinal())
    stretches = groupby(map(date.fromordinal, ordinals), is_trading)
    return any(len(list(days)) >= BREAK_DAYS for trades, days in stretches if not trades)
