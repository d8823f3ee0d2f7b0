"""Mails each person a morning letter with their nearest deadlines.

This is a duty rather than a job, so that it delays no timed work.
"""

import logging
from datetime import date

from django.conf import settings
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import Q, QuerySet

from portal.agenda.gathering import deadlines_of
from portal.agenda.models import Horizon, Preferences
from portal.background.duties import Duty
from portal.formats.values.spelling import show_date
from portal.mail import outbox
from portal.parties.models import Person
from portal.workdays import clock
from portal.workdays.calendar import Calendar

log = logging.getLogger(__name__)

FROM_HOUR = 8


def preferences_of(person: Person) -> Preferences:
    # A sandbox's addresses are invented, so there people have to ask for letters.
    usual = {"horizon": Horizon.NEVER if settings.SANDBOX else Horizon.ONE}
    return Preferences.objects.get_or_create(usual, person=person)[0]


def _waiting() -> QuerySet[Person]:
    now = clock.now()
    if now.hour < FROM_HOUR or not Calendar.load().is_working(now.date()):
        return Person.objects.none()
    unmailed = Q(preferences__mailed_on=None) | Q(preferences__mailed_on__lt=now.date())
    people = Person.objects.filter(unmailed, is_active=True).exclude(email="")
    return people.exclude(preferences__horizon=Horizon.NEVER)


@transaction.atomic
def write_next() -> bool:
    """Writes today's letter for one person, and returns False if nobody is waiting for one."""
    if (person := _waiting().order_by("id").first()) is None:
        return False
    today, preferences = clock.today(), preferences_of(person)
    # Of two workers that took the same person, one finds the day already marked.
    unmarked = Preferences.objects.filter(pk=preferences.pk).exclude(mailed_on=today)
    if unmarked.update(mailed_on=today) and preferences.horizon != Horizon.NEVER:
        try:
            _write(person, today, preferences.horizon)
        except (OperationalError, InterfaceError):
            raise
        except Exception:
            log.exception("Person %s gets no letter today, so that the others do", person.pk)
    return True


@transaction.atomic
def _write(person: Person, today: date, working_days: int) -> None:
    last_day = Calendar.load().shift(today, working_days)
    if near := [each for each in deadlines_of(person) if each.at.date() <= last_day]:
        subject = f"Ваши сроки на {show_date(today)}"
        outbox.write(person.email, subject, "mail/deadlines.txt", {"deadlines": near})


DUTY = Duty("morning letters", write_next, interval_seconds=60, pending=lambda: _waiting().exists())
