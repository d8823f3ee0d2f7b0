"""The deadlines for proposing, changing and withdrawing an auction (3.1.1, 3.1.7-3.1.9)."""

from collections.abc import Collection
from datetime import date, datetime, time, timedelta
from typing import TYPE_CHECKING

from portal.formats.values.time_zone import MOSCOW

if TYPE_CHECKING:
    from portal.workdays.calendar import Calendar

# The two periods of notice, in working days before the trading day. A proposal and most changes
# need the early one. A withdrawal and the changes listed below need only the late one.
EARLY, LATE = 4, 1
CUT_OFF = time(15, tzinfo=MOSCOW)
_MAY_CHANGE_LATE = frozenset(
    {"lot_size", "lots", "price_step", "improvement_step", "improvement_start", "improvement_end"}
)


def deadline(day: date, notice: int, calendar: "Calendar") -> datetime:
    """Returns the last moment that is still in time for an auction on `day`."""
    return datetime.combine(calendar.shift(day, -notice), CUT_OFF)


def notice_for(changed: Collection[str], *, is_series: bool) -> int:
    """Returns the notice, `EARLY` or `LATE`, that a change of the named terms needs."""
    late = _MAY_CHANGE_LATE if is_series else _MAY_CHANGE_LATE | {"start_price"}
    return LATE if late.issuperset(changed) else EARLY


def first_day_in_time(moment: datetime, notice: int, calendar: "Calendar") -> date:
    """Returns the first day for which a document received at `moment` gives enough notice.

    That day may be a day off.
    """
    day = moment.date()
    while deadline(day, notice, calendar) < moment:
        day += timedelta(1)
    return day


def working_day_from(day: date, calendar: "Calendar") -> date:
    """Returns the day itself if it is a working day, and otherwise the next working day."""
    return day if calendar.is_working(day) else calendar.shift(day, 1)
