"""Keeping an old signed order from acting again, since a signed file is valid in anyone's hands."""

from collections.abc import Iterator
from datetime import timedelta

from django.db.models import Q

from portal.documents.kinds import Case
from portal.documents.models import Channel, Document, DocumentQuerySet, Status, Submission
from portal.documents.processing import approvals
from portal.formats.problems import Problem, Rule
from portal.formats.values.spelling import show_date
from portal.workdays import clock

SPENT = Rule(
    "order.spent",
    "Это подписанное поручение уже рассматривалось {day} и больше не действует. "
    "Если оно еще нужно, подпишите новое с другим номером.",
)
NOT_CURRENT = Rule(
    "order.date",
    "Поручение на вывод денег датировано {found}, а принимаются поручения с датой с {first} "
    "по {last}. Подпишите новое с другим номером.",
)

OLDEST = timedelta(days=10)
# On these channels nothing but the signature says who the sender is.
_OPEN_CHANNELS = (Channel.MAIL, Channel.SOAP)


def problems(case: Case, *, approves: bool) -> Iterator[Problem]:
    """Yields the errors of a signed order that has been used before or is out of date.

    The date of an order that a colleague `approves` is not checked, since it was when it first
    came.
    """
    kind = case.kind
    is_order = kind.deferred or kind.pays_out
    if not (case.document.certificate_id and kind.number_field and is_order):
        return
    if earlier := _refused_after_acceptance(case) or (
        kind.pays_out and _replayed_on_open_channel(case)
    ):
        yield SPENT(kind.number_field, day=show_date(clock.day_of(earlier.received_at)))
    dated = case.values.get(kind.date_field) if kind.pays_out and not approves else None
    if dated and not case.day - OLDEST <= dated <= case.day:
        found, first, last = map(show_date, (dated, case.day - OLDEST, case.day))
        yield NOT_CURRENT(kind.date_field, found=found, first=first, last=last)


def _signed_copies(case: Case) -> DocumentQuerySet:
    document = case.document
    signed = Document.objects.filter(kind=document.kind, certificate__isnull=False)
    return signed.filter(fingerprint=document.fingerprint).defer("packed").order_by("id")


def _refused_after_acceptance(case: Case) -> Document | None:
    """Returns an earlier copy that was accepted and refused later.

    That it was accepted shows in its having a result, or in its approval having lapsed.
    """
    was_accepted = Q(result__isnull=False) | Q(errors__contains=[{"code": approvals.LAPSED.code}])
    ours = Q(sender=case.document.sender_id) | Q(person=case.document.person_id)
    return _signed_copies(case).filter(was_accepted, ours, status=Status.REFUSED).first()


def _replayed_on_open_channel(case: Case) -> Document | None:
    """Returns an earlier copy that forbids taking this one by mail or by SOAP.

    A refusal is judged afresh only for a sender who has signed in or given a token.
    """
    document = case.document
    if not Submission.objects.filter(
        pk=document.submission_id, channel__in=_OPEN_CHANNELS
    ).exists():
        return None
    # Someone who acts for two organisations signed it for only one of them.
    seen = Q(status=Status.REFUSED) | ~Q(sender=document.sender_id)
    return _signed_copies(case).filter(seen, person=document.person_id).first()
