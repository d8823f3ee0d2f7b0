"""The days and hours of a delivery (Appendix 2)."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import TYPE_CHECKING, NamedTuple

from portal.formats.values.time_zone import MOSCOW

if TYPE_CHECKING:
    from portal.workdays.calendar import Calendar

PAIRS, CLOSES = time(11, tzinfo=MOSCOW), time(18, tzinfo=MOSCOW)
READY_DAYS = 5
# The days of a delivery by their numbers. Day 1 is the day of pairing. Notices count from FIRST,
# and the others are the last days to sign, to pay, to deliver and to report the results.
FIRST, SIGN, PAY, DELIVER, REPORT = 2, 5, 7, 15, 20


class Period(NamedTuple):
    """A span of days with its own hours. It has no end if `until` is empty."""

    since: date
    until: date | None
    pairs: time
    closes: time


@dataclass(frozen=True)
class Hours:
    """The two deadlines of each day, with the exchange's changes to them."""

    # The exchange's changes are in the order in which it made them, and the latest one holds.
    changes: tuple[Period, ...] = ()
    # It tells whether an outage of the portal kept firms from acting by a deadline.
    spoilt: Callable[[datetime], bool] = field(default=lambda deadline: False, compare=False)

    def _on(self, day: date) -> Period:
        for period in reversed(self.changes):
            if period.since <= day and (period.until is None or day <= period.until):
                return period
        return Period(day, day, PAIRS, CLOSES)

    def pairs(self, day: date) -> datetime:
        """Returns the time until which notices of readiness are taken, if pairing is that day."""
        return datetime.combine(day, self._on(day).pairs, MOSCOW)

    def closes(self, day: date) -> datetime:
        """Returns the time until which the other notices and payments count for that day."""
        return datetime.combine(day, self._on(day).closes, MOSCOW)


USUAL_HOURS = Hours()


@dataclass(frozen=True)
class Timetable:
    """The deadlines of one contract's delivery, counted in working days from its pairing."""

    calendar: "Calendar"
    last_day: date
    # This is the working day after the last trading day, unless delivery was postponed (8.1.2).
    pairing_day: date
    hours: Hours = USUAL_HOURS

    def usual_day(self, number: int) -> date:
        """Returns the day with that number, as it would be without outages."""
        return self.calendar.shift(self.pairing_day, number - 1)

    def day(self, number: int) -> date:
        """Returns the day with that number.

        A last day to sign, pay or report that an outage spoilt moves to the next working day.
        """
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
    """Returns the day for which an act counts. After hours, that is the next working day."""
    day = moment.astimezone(MOSCOW).date()
    in_time = calendar.is_working(day) and moment <= hours.closes(day)
    return day if in_time else calendar.shift(day, 1)
