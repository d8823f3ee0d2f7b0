"""Lays the timetable on the calendar, to say when each step falls and which one comes next."""

from datetime import date, datetime, timedelta
from functools import cache, cached_property
from typing import NamedTuple

from clearing.models import StepTaken, Timetable
from clearing.rules.timetable import TITLES, Hours, Step
from portal.background import uptime
from portal.formats.values.time_zone import MOSCOW
from portal.workdays import clock
from portal.workdays.calendar import Calendar
from portal.workdays.models import DayType

_STEPS = list(Step)


class ScheduledStep(NamedTuple):
    """One step of one operational day, with the time at which it falls."""

    day: date
    step: Step
    at: datetime

    @property
    def title(self) -> str:
        return TITLES[self.step]


class Schedule:
    """Answers questions about working days and their hours.

    It remembers its answers, so make one for each request or transaction.
    """

    def __init__(self) -> None:
        self.calendar = Calendar.load()
        self.shift = cache(self.calendar.shift)
        self.hours = cache(self._hours)
        self.shift_past_outages = cache(self._shift_past_outages)

    @cached_property
    def _outages(self) -> uptime.Outages:
        return uptime.Outages.load()

    def _shift_past_outages(self, day: date, working_days: int) -> date:
        """Adds working days like `shift`, and one more while an outage disrupted the last."""
        last = self.shift(day, working_days)
        while working_days >= 0 and self._is_disrupted(last):
            last = self.shift(last, 1)
        return last

    def _is_disrupted(self, day: date) -> bool:
        cut_off, midnight = self.step_on(day, Step.CUT_OFF).at, clock.at(day + timedelta(1))
        return self._outages.disrupt(cut_off) or self._outages.disrupt(midnight)

    def end_of(self, day: date) -> datetime:
        """Returns when an operational day ends, with its fourth session next morning (6.1)."""
        following = self.shift(day, 1)
        return datetime.combine(following, self.hours(following).opening, MOSCOW)

    def working_days_between(self, after: date, through: date) -> int:
        """Counts the working days after one day, up to and including another."""
        between = (after + timedelta(n + 1) for n in range((through - after).days))
        return sum(map(self.calendar.is_working, between))

    @cached_property
    def _changed(self) -> dict[date, Timetable]:
        return Timetable.objects.in_bulk()

    def _hours(self, day: date) -> Hours:
        changed = self._changed.get(day)
        is_short = self.calendar.type_of(day) == DayType.SHORT
        return changed.hours if changed else Hours.usual(day, is_short=is_short)

    def step_on(self, day: date, step: Step) -> ScheduledStep:
        return ScheduledStep(day, step, datetime.combine(day, self.hours(day).of(step), MOSCOW))

    def _working_from(self, day: date) -> date:
        return day if self.calendar.is_working(day) else self.shift(day, 1)

    def next_step(self) -> ScheduledStep:
        """Returns the first step not yet taken. Its day is the operational day that is now open."""
        last = StepTaken.objects.order_by("id").last()
        if last is None:
            return self.step_on(self._working_from(clock.today()), _STEPS[0])
        return self.step_after(last.day, Step(last.step))

    def step_after(self, day: date, step: Step) -> ScheduledStep:
        if step is _STEPS[-1]:
            return self.step_on(self.shift(day, 1), _STEPS[0])
        return self.step_on(day, _STEPS[_STEPS.index(step) + 1])

    def due_day(self, received_at: datetime) -> date:
        """Returns the day on which a document that came at this moment is executed (6.1)."""
        day = self._working_from(clock.day_of(received_at))
        return day if received_at <= self.step_on(day, Step.CUT_OFF).at else self.shift(day, 1)

    def is_within(self, moment: datetime, opens: str, closes: str) -> bool:
        """Says whether the moment is on a working day between two named `Hours`, both included."""
        local = moment.astimezone(MOSCOW)
        hours = self.hours(local.date())
        in_hours = getattr(hours, opens) <= local.time() <= getattr(hours, closes)
        return bool(self.calendar.is_working(local.date()) and in_hours)
