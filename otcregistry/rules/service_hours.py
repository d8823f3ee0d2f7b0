"""Says when files are taken and given on media (3.7.4, 6.4), and limits maintenance (3.8, 3.9)."""

from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from portal.formats.problems import Problem, Rule
from portal.formats.values.spelling import show_date

RECEPTION_CLOSED = Rule(
    "otc.media.hours",
    "Документы на носителе принимают по рабочим дням с 14:00 до 18:00.",
    "п. 3.7.4",
)
HANDOVER_CLOSED = Rule(
    "otc.extract.hours", "Выписку на носителе выдают в рабочие дни с 14:00 до 18:00.", "п. 6.4"
)
NOT_AHEAD = Rule(
    "otc.maintenance.dates",
    "Работы должны начаться не в прошлом и закончиться позже, чем начались.",
)
OVERLAP = Rule("otc.maintenance.overlap", "На это время уже объявлены работы.")
OVER_AN_HOUR = Rule(
    "otc.maintenance.daily", "Короткие работы занимают в сумме не больше часа в сутки.", "п. 3.8"
)
TOO_LONG = Rule("otc.maintenance.too_long", "Работы длятся не больше 12 часов подряд.", "п. 3.9")
TOO_OFTEN = Rule(
    "otc.maintenance.quarter", "Работы дольше часа проводят не чаще раза в квартал.", "п. 3.9"
)
SHORT_NOTICE = Rule(
    "otc.maintenance.notice",
    "О работах дольше часа объявляют за три рабочих дня: об этих нужно было объявить до {day}.",
    "п. 3.9",
)

HOUR = timedelta(hours=1)


class Window(NamedTuple):
    """Holds the start and the end of maintenance, in Moscow time."""

    start: datetime
    end: datetime

    @property
    def is_long(self) -> bool:
        return self.end - self.start > HOUR

    @property
    def quarter(self) -> tuple[int, int]:
        return self.start.year, (self.start.month - 1) // 3

    def within(self, day: date) -> timedelta:
        """Returns how much of the window falls on this day."""
        midnight = datetime.combine(day, time(), self.start.tzinfo)
        return max(timedelta(0), min(self.end, midnight + 24 * HOUR) - max(self.start, midnight))


def reception_is_open(moment: datetime, is_working_day: bool) -> bool:
    return is_working_day and time(14) <= moment.time() < time(18)


def handover_is_open(moment: datetime, is_working_day: bool) -> bool:
    return is_working_day and time(14) <= moment.time() <= time(18)


def check_window(
    new: Window, others: Sequence[Window], now: datetime, shift: Callable[[date, int], date]
) -> Problem | None:
    """Returns the first rule that a new window breaks, given the `others` already announced."""
    if not now.replace(second=0, microsecond=0) <= new.start < new.end:
        return NOT_AHEAD()
    if any(each.start < new.end and new.start < each.end for each in others):
        return OVERLAP()
    if not new.is_long:
        short = [new, *(each for each in others if not each.is_long)]
        totals = (
            sum((each.within(moment.date()) for each in short), timedelta(0)) for moment in new
        )
        return OVER_AN_HOUR() if max(totals) > HOUR else None
    if new.end - new.start > 12 * HOUR:
        return TOO_LONG()
    if any(each.is_long and each.quarter == new.quarter for each in others):
        return TOO_OFTEN()
    last_day = shift(new.start.date(), -3)
    return SHORT_NOTICE(day=show_date(last_day)) if now.date() > last_day else None
