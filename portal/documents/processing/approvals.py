"""A second person's approval of orders that move money out, where an organisation asks for it.

The first person's document is checked and accepted, but not executed. A colleague approves it by
sending the same document, on any channel. That one is executed, as of its own time of receipt, and
the first then shares its outcome as a repeat does.
"""

from collections.abc import Iterator
from datetime import date, timedelta

from django.db import transaction
from django.db.models import Q
from django.urls import reverse

from portal.background import jobs
from portal.crypto import trust
from portal.database import locks
from portal.documents.issuing import signing
from portal.documents.kinds import Case
from portal.documents.models import Document, DocumentQuerySet, Status
from portal.formats.problems import Problem, Rule
from portal.parties.actors import Actor, actor_by_ids
from portal.web.menu import MOST_OF_A_SORT, Reminder
from portal.wiring.registry import registry
from portal.workdays import clock
from portal.workdays.calendar import Calendar

AWAITED = Rule(
    "approval.awaited",
    "Поручение будет исполнено, только когда его подтвердит второй представитель организации. "
    "Сроки исполнения считаются с подтверждения.",
)
APPROVES = Rule(
    "approval.given", "Этим документом подтверждается поручение, которое отправил(а) {person}."
)
APPROVED = Rule("approval.received", "Поручение подтвердил(а) {person}, входящий № {id}.")
WITHDRAWN = Rule("approval.withdrawn", "Поручение не исполнялось: его отозвал(а) {person}.")

LAPSED = Rule(
    "approval.lapsed",
    "Второй представитель не подтвердил поручение за три рабочих дня. Отправьте его снова.",
)

FIRST_LOST_POWER = Rule(
    "approval.first_signer",
    "Поручение отправил(а) {person}, но эти полномочия или сертификат больше не действуют. "
    "Отзовите поручение и отправьте новое: его должны подписать два действующих представителя.",
)

WORKING_DAYS = 3
LAPSE_JOB = "approval.lapse"


def is_needed(case: Case) -> bool:
    """Says whether an order must wait for a second person.

    The case must have been checked, since only then is it known in whose name it is.
    """
    if not case.kind.pays_out:
        return False
    principals = case.actor.principals(*case.kind.powers)
    return any(each.needs_approval for each in principals if each.pk == case.document.principal_id)


def is_given(case: Case, first: Document) -> bool:
    """Says whether a case approves `first`, which has the same number and values."""
    return first.awaits_approval and first.person_id != case.document.person_id


def problems(case: Case, first: Document) -> list[Problem]:
    """Returns an error unless the first person's power and certificate are still valid."""
    signer = actor_by_ids(first.person_id, first.sender_id, case.day)
    has_power = any(each.pk == first.principal_id for each in signer.principals(*case.kind.powers))
    signed_with, moment = first.certificate, case.document.received_at
    if has_power and (signed_with is None or trust.still_stands(signed_with, moment)):
        return []
    return [FIRST_LOST_POWER(person=signer.person)]


def first_of(document: Document) -> Document:
    """Returns the order that this document approves, or else the document itself."""
    approved = Q(repeat_of=document.pk) | Q(sender=document.sender_id, awaits_approval=True)
    same = Document.objects.filter(approved, pk__lt=document.pk, fingerprint=document.fingerprint)
    return same.order_by("id").first() or document


def start_waiting(document: Document) -> None:
    """Schedules the refusal of an order that nobody approves in time."""
    jobs.schedule(LAPSE_JOB, str(document.pk), clock.at(_last_day(document) + timedelta(1)))


def _last_day(document: Document) -> date:
    return Calendar.load().shift(clock.day_of(document.received_at), WORKING_DAYS)


def _stop_waiting(document: Document, note: Problem | None) -> None:
    """Replaces the warning that the order waits with `note`, in the order and in its repeats."""
    document.awaits_approval, document.warnings = False, [note.as_json()] if note else []
    document.save(update_fields=["awaits_approval", "repeat_of", "warnings"])
    for repeat in Document.objects.filter(repeat_of=document):
        repeat.warnings = [repeat.warnings[0], *document.warnings]
        repeat.repeat_of_id = document.repeat_of_id or document.pk
        repeat.save(update_fields=["repeat_of", "warnings"])


def hand_over(first: Document, second: Document) -> None:
    """Makes an approved order a repeat of the document that approves it, which frees its number."""
    first.repeat_of_id = second.pk
    _stop_waiting(first, APPROVED(person=second.person, id=second.pk))


def lapse(key: str) -> None:
    """Refuses an order that still waits when its time is up. The job's key is the order's id."""
    found = Document.objects.filter(pk=int(key))
    locks.hold(locks.SENDER, found.get().sender_id)
    if document := found.filter(awaits_approval=True).first():
        _stop_waiting(document, None)
        document.status, document.decided_at = Status.REFUSED, clock.now()
        document.errors = [LAPSED().as_json()]
        signing.conclude([document])


def waiting_for(actor: Actor) -> DocumentQuerySet:
    """Returns the waiting orders that the actor could have sent, and so may approve or withdraw."""
    allowed = Q(pk__in=[])
    for kind in registry.kinds.values():
        if kind.pays_out:
            allowed |= Q(kind=kind.code, principal__in=actor.principals(*kind.powers))
    return Document.objects.filter(allowed, sender=actor.organisation, awaits_approval=True)


@transaction.atomic
def withdraw(actor: Actor, id: int) -> bool:
    """Recalls an order that waits for approval, and says whether it was still waiting."""
    locks.hold(locks.SENDER, actor.sender.pk)
    if (document := waiting_for(actor).filter(pk=id).first()) is None:
        return False
    _stop_waiting(document, WITHDRAWN(person=actor.person))
    document.status, document.decided_at = Status.RECALLED, clock.now()
    signing.conclude([document])
    return True


def reminders(actor: Actor) -> Iterator[Reminder]:
    for order in waiting_for(actor).select_related("person").order_by("id")[:MOST_OF_A_SORT]:
        is_own = order.person_id == actor.person.pk
        about = "ждет подтверждения коллеги" if is_own else f"отправитель — {order.person}"
        link = reverse("document", args=[order.pk])
        yield Reminder(
            f"{order.title} № {order.number}, {about}", link, _last_day(order), to_sign=not is_own
        )
