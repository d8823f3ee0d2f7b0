"""The exchange's changes to the hours of Appendix 2."""

from dataclasses import dataclass
from typing import Self

from django.db import models

from portal.background.uptime import Outages
from portal.books.triggers import append_only
from portal.documents.models import Document
from portal.formats.values.spelling import show_date
from portal.workdays.calendar import Calendar
from wheatfutures.rules.timetable import USUAL_HOURS, Hours, Period


class HoursChange(models.Model):
    """A published decision that sets other hours for a period, or for good."""

    document = models.OneToOneField(Document, models.PROTECT, related_name="+")
    published_on = models.DateField()
    since = models.DateField()
    until = models.DateField(null=True)
    pairs = models.TimeField()
    closes = models.TimeField()
    text = models.TextField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        until = f" по {show_date(self.until)}" if self.until else ""
        return (
            f"С {show_date(self.since)}{until} уведомления о готовности в первый день исполнения "
            f"принимаются до {self.pairs:%H:%M}, остальные уведомления и оплата — "
            f"до {self.closes:%H:%M}. {self.text}"
        )


@dataclass(frozen=True)
class DeliveryCalendar(Calendar):
    """The working calendar together with the hours of delivery and the portal's outages.

    They are read from the database once, and then serve any number of timetables.
    """

    hours: Hours = USUAL_HOURS

    @classmethod
    def load(cls) -> Self:
        return cls.of(Calendar.load())

    @classmethod
    def of(cls, calendar: Calendar) -> Self:
        if isinstance(calendar, cls):
            return calendar
        changes = HoursChange.objects.order_by("id").values_list(*Period._fields)
        return cls(
            calendar.overrides, Hours(tuple(map(Period._make, changes)), Outages.load().disrupt)
        )
