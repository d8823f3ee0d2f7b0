"""Makes people change old passwords (auction rules, 2.20). Age is judged only at signing in."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest
from django.urls import reverse

from portal.parties.actors import Actor
from portal.parties.models import Person
from portal.web.access import MUST_CHANGE_PASSWORD
from portal.web.menu import Reminder
from portal.workdays import clock

NOTICE = timedelta(days=14)


def _ends_within(person: Person, span: timedelta) -> datetime | None:
    end = person.password_set_at + timedelta(settings.PASSWORD_DAYS)
    return end if settings.PASSWORD_DAYS and end <= clock.real_now() + span else None


def demand_new_if_old(request: HttpRequest, user: Person, **_: object) -> None:
    if _ends_within(user, timedelta(0)):
        request.session[MUST_CHANGE_PASSWORD] = True
        messages.warning(request, "Срок пароля истек. Чтобы продолжить, задайте новый.")


def reminders(actor: Actor) -> Iterator[Reminder]:
    if end := _ends_within(actor.person, NOTICE):
        yield Reminder("Истекает пароль: смените его", reverse("password"), clock.day_of(end))
