"""Staff are reminded of a year whose days off the portal can only guess."""

from collections.abc import Iterator
from datetime import timedelta
from typing import TYPE_CHECKING

from django.urls import reverse

from portal.web.menu import Reminder
from portal.workdays import calendar, clock

if TYPE_CHECKING:
    from portal.parties.actors import Actor

# The decree usually comes by October, and deadlines reach months ahead.
NOTICE = timedelta(days=92)


def for_actor(actor: "Actor") -> Iterator[Reminder]:
    today = clock.today()
    if not actor.is_staff:
        return
    for year in sorted({today.year, (today + NOTICE).year}):
        if calendar.is_provisional(year):
            text = f"В календаре на {year} год нет переносов выходных по постановлению: внесите их"
            yield Reminder(text, reverse("calendar", args=[year]))
