"""Shows staff who would gain or lose what by a decision, before they take it.

The decision is really executed, in a transaction that is then rolled back.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, cast

from django.db.models import Max, Sum
from django.utils.functional import SimpleLazyObject

from portal.banking.models import Claim, Payout
from portal.database.transactions import rolled_back
from portal.formats.problems import Refusal
from portal.ledger import reading
from portal.ledger.models import ZERO, Entry
from portal.wiring.registry import registry

_ROUBLES = "RUR"


class Change(NamedTuple):
    """What one party would gain or lose in one asset. `place` names its register or payouts."""

    party: str
    place: str
    asset: str
    amount: Decimal
    blocked: Decimal = ZERO

    @property
    def loss(self) -> Decimal:
        return max(-self.amount, ZERO)


@dataclass(frozen=True)
class Consequences:
    """The changes of balances and the new claims that a decision would bring."""

    changes: list[Change] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
    # Why the decision cannot be taken now, if it cannot.
    refusal: str = ""


def preview(book: str, decide: Callable[[], object]) -> Consequences:
    """Returns what calling `decide` would do to the book.

    The result is lazy, because a trial uses up serial numbers and a page may never show it.
    """
    return cast(Consequences, SimpleLazyObject(lambda: _try(book, decide)))


def _try(book: str, decide: Callable[[], object]) -> Consequences:
    with rolled_back():
        registry.bank_books[book].lock()
        last_entry, payouts_before = reading.last_entry_id(), _unpaid(book)
        last_claim = Claim.objects.aggregate(last=Max("id", default=0))["last"]
        try:
            decide()
        except Refusal as refusal:
            return Consequences(refusal=str(refusal))
        payouts_after = _unpaid(book)
        changes = _posted(book, last_entry) + [
            Change(name, "Выплаты в банк", _ROUBLES, amount)
            for name in payouts_before | payouts_after
            if (amount := payouts_after.get(name, ZERO) - payouts_before.get(name, ZERO))
        ]
        new_claims = Claim.objects.filter(book=book, pk__gt=last_claim).whole()
        return Consequences(sorted(changes), list(new_claims))


def _unpaid(book: str) -> dict[str, Decimal]:
    """Returns the total of the book's open payouts for each payee's name."""
    found = Payout.objects.open().filter(book=book).values_list("payee_name")
    return dict(found.annotate(Sum("amount")))


def _posted(book: str, after: int) -> list[Change]:
    """Sums the participants' ledger entries that were made after the entry with this id."""
    entries = Entry.objects.filter(
        pk__gt=after,
        account__book=book,
        account__is_outside=False,
        account__organisation__is_operator=False,
    )
    sums = entries.values_list(
        "account__organisation__name", "account__holder", "account__asset"
    ).annotate(Sum("amount"), Sum("held"))
    return [
        Change(party, registry.bank_books[book].title_of(holder), asset, amount, held)
        for party, holder, asset, amount, held in sums
        if amount or held
    ]
