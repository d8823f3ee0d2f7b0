"""Reminds staff of a working day that has not been loaded."""

from collections.abc import Iterator

from django.urls import reverse

from portal.formats.values.spelling import show_date
from portal.market.models import DayVersion
from portal.parties.actors import Actor
from portal.web.menu import Reminder
from portal.workdays import clock
from portal.workdays.calendar import Calendar

# Nothing tells us that there was no trading on a day, so an older gap is let go.
WORKING_DAYS_WATCHED = 5


def for_actor(actor: Actor) -> Iterator[Reminder]:
    if not actor.staffs("market"):
        return
    loaded = set(DayVersion.objects.values_list("date", flat=True))
    calendar, today = Calendar.load(), clock.today()
    for back in range(WORKING_DAYS_WATCHED, 0, -1):
        day = calendar.shift(today, -back)
        if day not in loaded and day > min(loaded, default=today):
            text = f"Не загружен торговый день {show_date(day)}: участники ждут отчетов"
            yield Reminder(text, reverse("market-days"))
