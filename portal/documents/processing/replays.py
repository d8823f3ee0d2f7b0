"""A signed file stays valid in anyone's hands, so an old order must not be able to act again."""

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
# There a signature is all that says who sends.
_OPEN_CHANNELS = (Channel.MAIL, Channel.SOAP)


def problems(case: Case, *, approves: bool) -> Iterator[Problem]:
    """The date of an order that a colleague `approves` was judged when it first came."""
    kind = case.kind
    if not (
        case.document.certificate_id and kind.number_field and (kind.deferred or kind.pays_out)
    ):
        return
    if earlier := _lapsed(case) or (kind.pays_out and _replayed(case)):
        yield SPENT(kind.number_field, day=show_date(clock.day_of(earlier.received_at)))
    dated = case.values.get(kind.date_field) if kind.pays_out and not approves else None
    if dated and not case.day - OLDEST <= dated <= case.day:
        found, first, last = map(show_date, (dated, case.day - OLDEST, case.day))
        yield NOT_CURRENT(kind.date_field, found=found, first=first, last=last)


def _same(case: Case) -> DocumentQuerySet:
    document = case.document
    signed = Document.objects.filter(kind=document.kind, certificate__isnull=False)
    return signed.filter(fingerprint=document.fingerprint).defer("packed").order_by("id")


def _lapsed(case: Case) -> Document | None:
    """One that was accepted, and so has a result or waited for approval, and was refused later."""
    was_accepted = Q(result__isnull=False) | Q(errors__contains=[{"code": approvals.LAPSED.code}])
    ours = Q(sender=case.document.sender_id) | Q(person=case.document.person_id)
    return _same(case).filter(was_accepted, ours, status=Status.REFUSED).first()


def _replayed(case: Case) -> Document | None:
    """A refusal is judged afresh only for a sender who has signed in or given a token."""
    document = case.document
    if not Submission.objects.filter(
        pk=document.submission_id, channel__in=_OPEN_CHANNELS
    ).exists():
        return None
    # Someone who acts for two organisations signed it for only one of them.
    seen = Q(status=Status.REFUSED) | ~Q(sender=document.sender_id)
    return _same(case).filter(seen, person=document.person_id).first()
