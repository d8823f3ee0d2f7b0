"""Reminds people of mandates that are about to end."""

from collections.abc import Iterator
from datetime import date, timedelta

from django.db.models import Exists, OuterRef, Q
from django.urls import reverse

from portal.formats.values.spelling import show_date
from portal.mail import outbox
from portal.parties.actors import Actor
from portal.parties.models import Mandate, MandateQuerySet, Person
from portal.web.menu import Reminder
from portal.workdays import clock

DAYS_BEFORE = (30, 7)


def _ending(day: date, within_days: int) -> MandateQuerySet:
    """Returns the mandates that end within so many days, and that no renewal follows at once."""
    renewals = Mandate.objects.filter(
        Q(person=OuterRef("person")) | Q(agent=OuterRef("agent")),
        organisation=OuterRef("organisation"),
        principal=OuterRef("principal"),
        powers__contains=OuterRef("powers"),
        valid_from__lte=OuterRef("valid_until") + timedelta(1),
        valid_until__gt=OuterRef("valid_until"),
        revoked_from=None,
    )
    soon = Mandate.objects.in_force(day).filter(
        revoked_from=None, valid_until__lte=day + timedelta(within_days)
    )
    return soon.exclude(Exists(renewals)).select_related("person", "agent", "principal")


def reminders(actor: Actor) -> Iterator[Reminder]:
    if not actor.mandates:
        return
    ours = Q(person=actor.person) | Q(organisation=actor.organisation, person=None)
    for mandate in _ending(clock.today(), max(DAYS_BEFORE)).filter(ours):
        text = f"Истекает доверенность {mandate}: оформите новую"
        yield Reminder(text, reverse("mandates"), mandate.valid_until)


def mail_reminders(day: date) -> None:
    for days in sorted(DAYS_BEFORE):
        for mandate in _ending(day, days).filter(Q(reminded_days=None) | Q(reminded_days__gt=days)):
            subject = f"Доверенность действует по {show_date(mandate.valid_until)}"
            for person in _concerned(mandate, day):
                outbox.write(person.email, subject, "mail/mandate_ends.txt", {"mandate": mandate})
            Mandate.objects.filter(pk=mandate.pk).update(reminded_days=days)


def _concerned(mandate: Mandate, day: date) -> list[Person]:
    """Returns whom to remind: the holder or, for an agent's mandate, the giver's people."""
    colleagues = Mandate.objects.in_force(day).filter(
        organisation=mandate.organisation_id, powers__overlap=mandate.powers
    )
    people = Q(pk=mandate.person_id) if mandate.person_id else Q(pk__in=colleagues.values("person"))
    return list(Person.objects.filter(people, is_active=True).exclude(email=""))
