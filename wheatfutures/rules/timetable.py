"""The days and hours of a delivery (Appendix 2)."""

from dataclasses import dataclass
from datetime import date, datetime, time
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

if TYPE_CHECKING:
    from portal.workdays.calendar import Calendar

_MOSCOW = ZoneInfo("Europe/Moscow")
PAIRS, CLOSES = time(11, tzinfo=_MOSCOW), time(18, tzinfo=_MOSCOW)
READY_DAYS = 5
# Working days after the last trading day.
FIRST, SIGN, PAY, DELIVER, REPORT = 2, 5, 7, 15, 20


@dataclass(frozen=True)
class Timetable:
    calendar: "Calendar"
    last_day: date
    # The first working day after it, unless delivery was put off (8.1.2).
    pairing_day: date

    def day(self, number: int) -> date:
        return self.calendar.shift(self.pairing_day, number - 1)

    def deadline(self, number: int) -> datetime:
        return datetime.combine(self.day(number), CLOSES)

    @property
    def ready_from(self) -> date:
        return self.calendar.shift(self.last_day, -READY_DAYS)

    @property
    def ready_until(self) -> datetime:
        return datetime.combine(self.pairing_day, PAIRS)


def counts_on(moment: datetime, calendar: "Calendar") -> date:
    """What comes after 18:00, or on a day off, is taken on the next working day."""
    day = moment.astimezone(_MOSCOW).date()
    in_time = calendar.is_working(day) and moment <= datetime.combine(day, CLOSES)
    return day if in_time else calendar.shift(day, 1)
