"""Taking a decision back: one of the staff proposes, another approves, the parties are told."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple

from django.conf import settings
from django.db import transaction

from portal.banking import consequences, details
from portal.banking.models import Reversal
from portal.database.transactions import rolled_back
from portal.formats.problems import Refusal, Rule
from portal.parties.models import Organisation, Person
from portal.wiring.registry import registry
from portal.workdays import clock

SAME_PERSON = Rule(
    "reversal.same_person", "Это подтверждает другой работник биржи, а не тот, кто предложил."
)
DECIDED = Rule("reversal.decided", "По этому исправлению решение уже принято.")
WAITING = Rule("reversal.waiting", "Такое исправление уже ждет подтверждения.")
AUTHOR_LEFT = Rule(
    "reversal.author_left",
    "Работнику, который это предложил, закрыт вход. Отклоните исправление и предложите заново.",
)
NOTHING_TO_REVERSE = Rule("reversal.nothing", "Эта операция не исполнена или уже сторнирована.")

State = Reversal.State


class Subject(NamedTuple):
    book: str
    title: str
    # The page that it is reached from.
    page: str
    reference: str = ""


class Outcome(NamedTuple):
    # Who is told, by their keys.
    parties: Collection[int]
    text: str


@dataclass(frozen=True)
class ReversalType:
    # What it does, for whoever proposes or approves it.
    explanation: str
    # Raises `DoesNotExist` for an unknown key.
    describe: Callable[[int], Subject]
    # Is called under the book's lock, and may raise `Refusal`.
    apply: Callable[[Reversal], Outcome]


def cause(reversal: Reversal) -> str:
    """Names its postings. One that is only being tried has no key yet."""
    return f"reversal/{reversal.pk or 0}"


def draft(type: str, target: int, ground: str = "") -> Reversal:
    subject = registry.reversal_types[type].describe(target)
    return Reversal(
        book=subject.book,
        type=type,
        target=target,
        reference=subject.reference,
        subject=subject.title[:600],
        ground=ground,
    )


def preview(reversal: Reversal) -> consequences.Consequences:
    return consequences.of(
        reversal.book, lambda: registry.reversal_types[reversal.type].apply(reversal)
    )


@transaction.atomic
def propose(type: str, target: int, ground: str, by: Person) -> Reversal:
    """It takes effect at once where no second person is needed."""
    reversal = draft(type, target, ground)
    registry.bank_books[reversal.book].lock()
    if Reversal.objects.filter(type=type, target=target, state=State.WAITING).exists():
        raise Refusal(WAITING())
    reversal.requested_by, reversal.requested_at = by, clock.now()
    reversal.save()
    if settings.SECOND_PERSON:
        with rolled_back():
            registry.reversal_types[type].apply(reversal)
    else:
        _apply(reversal, by)
    return reversal


@transaction.atomic
def approve(reversal: Reversal, by: Person) -> None:
    reversal = _waiting(reversal)
    if by.pk == reversal.requested_by_id:
        raise Refusal(SAME_PERSON())
    if not reversal.requested_by.is_active:
        raise Refusal(AUTHOR_LEFT())
    _apply(reversal, by)


@transaction.atomic
def decline(reversal: Reversal, by: Person) -> None:
    _decide(_waiting(reversal), State.DECLINED, by)


def _waiting(reversal: Reversal) -> Reversal:
    registry.bank_books[reversal.book].lock()
    if not (found := Reversal.objects.get(pk=reversal.pk)).is_waiting:
        raise Refusal(DECIDED())
    return found


def _decide(reversal: Reversal, state: Reversal.State, by: Person) -> None:
    reversal.state, reversal.decided_by, reversal.decided_at = state, by, clock.now()
    reversal.save()


def _apply(reversal: Reversal, by: Person) -> None:
    parties, reversal.outcome = registry.reversal_types[reversal.type].apply(reversal)
    _decide(reversal, State.APPROVED, by)
    text = f"{reversal.subject}. Основание: {reversal.ground.rstrip('.')}. {reversal.outcome}"
    for each in Organisation.objects.filter(pk__in=parties).order_by("id"):
        details.notify(each, reversal.book, reversal.subject, text)
