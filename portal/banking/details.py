"""Changes bank details under the two-person rule.

One member of staff proposes a change, another approves it, and the owner is notified.
"""

from collections.abc import Iterator, Mapping
from datetime import timedelta
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db import IntegrityError, transaction
from django.db.models import Max, Q

from portal.banking.models import DetailsChange, Requisites
from portal.documents.issuing import notices
from portal.documents.models import Document
from portal.documents.processing import approvals
from portal.formats.problems import Refusal, Rule
from portal.parties import security_letters
from portal.parties.models import Organisation, Person
from portal.workdays import clock

SAME_PERSON = Rule(
    "bank.same_person", "Реквизиты подтверждает другой работник биржи, а не тот, кто их ввел."
)
DECIDED = Rule("bank.change_decided", "По этому изменению решение уже принято.")
OUTDATED = Rule(
    "bank.change_outdated",
    "С тех пор реквизиты или выплата изменились. Отклоните это изменение и введите его заново.",
)
AUTHOR_LEFT = Rule(
    "bank.change_author_left",
    "Работнику, который ввел реквизиты, закрыт вход. Отклоните это изменение и введите его заново.",
)

State = DetailsChange.State
Details = Mapping[str, Any]


def describe(details: Details) -> str:
    """Returns bank details as a phrase for notices and pages."""
    if not details.get("bank_account"):
        return "не указаны"
    return "счет {bank_account}, {bank_name}, БИК {bic}, корсчет {correspondent_account}".format(
        **details
    )


def _locked(model: type[Any], key: int | None) -> Any:
    return model.objects.select_for_update().get(pk=key) if key else model()


@transaction.atomic
def propose(holder: Requisites, wanted: Details, by: Person) -> DetailsChange | None:
    """Proposes new details for a holder, in place of any earlier proposal that still waits.

    Returns None if the details are the same as now. Where no second person is needed, the change
    takes effect at once. An unsaved holder is created when the change takes effect.
    """
    stored = _locked(type(holder), holder.pk)
    before = {name: getattr(stored, name) for name in wanted} if holder.pk else {}
    waiting = holder.details_changes().waiting()
    if not holder.pk:
        waiting = waiting.filter(after__bank_account=wanted["bank_account"])
    if same := waiting.filter(before=before, after=wanted).first():
        return same
    waiting.update(state=State.REPLACED, decided_by=by, decided_at=clock.now())
    if before == wanted:
        return None
    change = DetailsChange.objects.create(
        model=holder._meta.label,
        target=holder.pk,
        subject=holder.details_title[:600],
        organisation=holder.details_owner,
        before=before,
        after=dict(wanted),
        requested_by=by,
        requested_at=clock.now(),
    )
    if not settings.SECOND_PERSON:
        _apply(change, stored, by)
    return change


@transaction.atomic
def approve(change: DetailsChange, by: Person) -> None:
    """Applies a waiting change, unless `by` proposed it or its author has been disabled."""
    holder = _locked(apps.get_model(change.model), change.target)
    change = _waiting(change)
    if by.pk == change.requested_by_id:
        raise Refusal(SAME_PERSON())
    if not change.requested_by.is_active:
        raise Refusal(AUTHOR_LEFT())
    _apply(change, holder, by)


@transaction.atomic
def decline(change: DetailsChange, by: Person) -> None:
    _decide(_waiting(change), State.DECLINED, by)


def _waiting(change: DetailsChange) -> DetailsChange:
    found = DetailsChange.objects.waiting().select_for_update().filter(pk=change.pk)
    if (waiting := found.first()) is None:
        raise Refusal(DECIDED())
    return waiting


def _decide(change: DetailsChange, state: DetailsChange.State, by: Person) -> None:
    change.state, change.decided_by, change.decided_at = state, by, clock.now()
    change.save()


def _apply(change: DetailsChange, holder: Requisites, by: Person) -> None:
    is_as_it_was = all(getattr(holder, name) == each for name, each in change.before.items())
    if not (is_as_it_was and holder.may_change_details):
        raise Refusal(OUTDATED())
    for name, value in change.after.items():
        setattr(holder, name, value)
    try:
        holder.save()
    except IntegrityError:
        raise Refusal(OUTDATED()) from None
    change.target = holder.pk
    change.last_document = Document.objects.aggregate(last=Max("id", default=0))["last"]
    _decide(change, State.APPROVED, by)
    before, after = describe(change.before), describe(change.after)
    if change.organisation and before != after:
        text = f"{change.subject}. Прежние реквизиты: {before}. Новые реквизиты: {after}."
        notify_of_change(change.organisation, holder.book, text, getattr(holder, "email", ""))


def notify_of_change(owner: Organisation, regulation: str, text: str, address: str = "") -> None:
    """Notifies the owner that its bank details have changed."""
    subject = "Изменены банковские реквизиты"
    notify(owner, regulation, subject, f"{text} {security_letters.IF_UNASKED}", address)


def notify(
    owner: Organisation, regulation: str, subject: str, text: str, address: str = ""
) -> None:
    """Issues a signed notice to an organisation, and mails it to its people and to `address`."""
    if owner.is_operator:
        return
    notice = notices.issue(owner, regulation, subject, text)
    for each in sorted({address, *security_letters.addresses_of(owner)} - {""}):
        notices.mail(each, subject, text, [notice])


def in_force(holder: Requisites, order: Document | None) -> dict[str, str]:
    """Returns the bank details that the signer of an order knew, and that the order must pay to.

    These are the details in force when the order arrived with its first signature. For a signed
    order with an earlier date, they are those in force at the end of that day.
    """
    approved = holder.details_changes().filter(state=State.APPROVED, before__bank_account__gt="")
    if order is None or not approved.exists():
        return holder.requisites
    signed = approvals.first_of(order)
    later = Q(decided_at__gt=signed.received_at)
    later |= Q(decided_at=signed.received_at, last_document__gte=signed.pk)
    kind = signed.declaration if signed.certificate_id else None
    if kind and (dated := kind.format.peek(signed.content, kind.date_field)):
        later |= Q(decided_at__gte=clock.at(dated + timedelta(1)))
    next_change = approved.filter(later).order_by("decided_at", "id").first()
    return dict(next_change.before) if next_change else holder.requisites


def unapproved_accounts() -> Iterator[str]:
    """Reports to the audit each holder whose details are not those last approved."""
    approved = DetailsChange.objects.filter(state=State.APPROVED).exclude(model="banking.Payout")
    for change in approved.order_by("model", "target", "-decided_at", "-id").distinct(
        "model", "target"
    ):
        holders = apps.get_model(change.model).objects
        if not holders.filter(pk=change.target, **change.after).exists():
            yield f"The bank details of {change.model} {change.target} are not those last approved."
