"""Reminders about certificates, revocation lists and the portal's own key."""

from collections.abc import Iterator
from datetime import timedelta

from django.urls import reverse

from portal.crypto.models import Authority, ListAddress, PersonalCertificate, PortalKey
from portal.crypto.trust import is_revoked, problem_with
from portal.formats.values.formatting import day
from portal.parties.actors import Actor
from portal.web.menu import MOST_OF_A_SORT, Reminder
from portal.workdays import clock

Status = PersonalCertificate.Status
WARN_BEFORE = timedelta(days=30)


def for_actor(actor: Actor) -> Iterator[Reminder]:
    return _for_staff() if actor.is_staff else _for_participant(actor)


def _for_participant(actor: Actor) -> Iterator[Reminder]:
    if actor.organisation and actor.mandates and not actor.organisation.signature_waived:
        approved = actor.person.certificates.filter(status=Status.APPROVED)
        if all(problem_with(each.certificate, clock.now() + WARN_BEFORE) for each in approved):
            text = "Зарегистрируйте сертификат подписи: действующего нет или его срок кончается"
            yield Reminder(text, reverse("certificates"))


def _for_staff() -> Iterator[Reminder]:
    now = clock.now()
    if count := PersonalCertificate.objects.filter(status=Status.PENDING).count():
        yield Reminder(
            f"Сертификаты, которые ждут подтверждения: {count}", reverse("staff-certificates")
        )
    outdated = Authority.objects.filter(is_trusted=True, list_expires_at__lt=now)
    for authority in outdated.order_by("id")[:MOST_OF_A_SORT]:
        yield Reminder(f"Устарел список отозванных сертификатов: {authority}", reverse("trust"))
    for address in ListAddress.objects.exclude(failure="").order_by("id")[:MOST_OF_A_SORT]:
        yield Reminder(f"Не загружается список отозванных сертификатов {address}", reverse("trust"))
    own = PortalKey.objects.get(is_current=True).certificate
    if is_revoked(own):
        yield Reminder("Сертификат биржи отозван центром: смените ключ", reverse("trust"))
    elif (ends := own.valid_until) < now + WARN_BEFORE:
        yield Reminder(f"Сертификат биржи действует по {day(ends)}: смените ключ", reverse("trust"))
