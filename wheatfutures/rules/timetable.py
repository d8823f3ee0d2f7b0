"""The days and hours of a delivery (Appendix 2)."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import TYPE_CHECKING, NamedTuple
from zoneinfo import ZoneInfo

if TYPE_CHECKING:
    from portal.workdays.calendar import Calendar

_MOSCOW = ZoneInfo("Europe/Moscow")
PAIRS, CLOSES = time(11, tzinfo=_MOSCOW), time(18, tzinfo=_MOSCOW)
READY_DAYS = 5
# Working days after the last trading day.
FIRST, SIGN, PAY, DELIVER, REPORT = 2, 5, 7, 15, 20


class Period(NamedTuple):
    since: date
    until: date | None
    pairs: time
    closes: time


@dataclass(frozen=True)
class Hours:
    """When notices of readiness stop being taken on a day, and when all the others do."""

    # The exchange's changes, in the order in which it made them. The latest one holds.
    changes: tuple[Period, ...] = ()
    # Whether an outage of the portal kept firms from acting by that time.
    spoilt: Callable[[datetime], bool] = field(default=lambda deadline: False, compare=False)

    def _on(self, day: date) -> Period:
        found = (each for each in self.changes[::-1] if each.since <= day <= (each.until or day))
        return next(found, Period(day, day, PAIRS, CLOSES))

    def pairs(self, day: date) -> datetime:
        return datetime.combine(day, self._on(day).pairs, _MOSCOW)

    def closes(self, day: date) -> datetime:
        return datetime.combine(day, self._on(day).closes, _MOSCOW)


USUAL_HOURS = Hours()


@dataclass(frozen=True)
class Timetable:
    calendar: "Calendar"
    last_day: date
    # The first working day after it, unless delivery was put off (8.1.2).
    pairing_day: date
    hours: Hours = USUAL_HOURS

    def usual_day(self, number: int) -> date:
        return self.calendar.shift(self.pairing_day, number - 1)

    def day(self, number: int) -> date:
        """A last day to sign, pay or report that an outage spoilt moves to the next working day."""
        day = self.usual_day(number)
        while number in (SIGN, PAY, REPORT) and self.hours.spoilt(self.hours.closes(day)):
            day = self.calendar.shift(day, 1)
        return max(day, self.day(SIGN)) if number > SIGN else day

    def deadline(self, number: int) -> datetime:
        return self.hours.closes(self.day(number))

    def counts_on(self, moment: datetime) -> date:
        return counts_on(moment, self.calendar, self.hours)

    @property
    def ready_from(self) -> date:
        return self.calendar.shift(self.last_day, -READY_DAYS)

    @property
    def ready_until(self) -> datetime:
        return self.hours.pairs(self.pairing_day)


def counts_on(moment: datetime, calendar: "Calendar", hours: Hours = USUAL_HOURS) -> date:
    """What comes after hours, or on a day off, is taken on the next working day."""
    day = moment.astimezone(_MOSCOW).date()
    in_time = calendar.is_working(day) and moment <= hours.closes(day)
    return day if in_time else calendar.shift(day, 1)
