"""Undoes operations under the two-person rule.

One member of staff proposes a reversal, another approves it, and the parties are notified.
"""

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
    """Describes the operation that a reversal would undo."""

    book: str
    title: str
    # The page that it is reached from.
    page: str
    reference: str = ""


class Outcome(NamedTuple):
    """What an applied reversal did, and whom to notify of it."""

    # The ids of the organisations to notify.
    parties: Collection[int]
    text: str


@dataclass(frozen=True)
class ReversalType:
    """One sort of reversal. Apps list theirs in their manifests."""

    # What it does, for whoever proposes or approves it.
    explanation: str
    # Raises `DoesNotExist` for an unknown key.
    describe: Callable[[int], Subject]
    # Is called under the book's lock, and may raise `Refusal`.
    apply: Callable[[Reversal], Outcome]


def cause(reversal: Reversal) -> str:
    """Returns the cause of the reversal's postings. An unsaved one, in a preview, gets number 0."""
    return f"reversal/{reversal.pk or 0}"


def draft(type: str, target: int, ground: str = "") -> Reversal:
    """Returns an unsaved reversal of the row with the key `target`."""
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
    """Returns who would gain or lose what if the reversal were applied now."""
    return consequences.preview(
        reversal.book, lambda: registry.reversal_types[reversal.type].apply(reversal)
    )


@transaction.atomic
def propose(type: str, target: int, ground: str, by: Person) -> Reversal:
    """Proposes a reversal, and refuses one that could not be applied now.

    Where no second person is needed, it takes effect at once.
    """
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
    """Applies a waiting reversal, unless `by` proposed it or its author has been disabled."""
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
