"""Reading the ledger: a period's movements, and the trial balance."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import Max, OuterRef, Q, Subquery, Sum

from portal.ledger.models import ZERO, Account, Entry


@dataclass(frozen=True)
class Movements:
    """An account's entries since some point, up to its present balances."""

    account: Account
    entries: list[Entry]

    @property
    def opening(self) -> Decimal:
        return self.account.total - sum(each.amount for each in self.entries)

    @property
    def opening_free(self) -> Decimal:
        return self.account.free - sum(each.amount - each.held for each in self.entries)


def last_entry_id() -> int:
    return Entry.objects.aggregate(last=Max("id"))["last"] or 0


def since(accounts: Iterable[Account], entry_id: int) -> list[Movements]:
    """For a caller who has stopped the book's writers."""
    accounts, entries = list(accounts), defaultdict(list)
    for each in Entry.objects.filter(account__in=accounts, id__gt=entry_id).order_by("id"):
        entries[each.account_id].append(each)
    return [Movements(each, entries[each.pk]) for each in accounts]


def trial_balance(book: str) -> Iterable[Mapping[str, Any]]:
    """For each asset: what is held, what came from outside, and their sum, which must be zero."""
    last = Entry.objects.filter(account=OuterRef("pk")).order_by("-id").values("total")[:1]
    return (
        Account.objects.filter(book=book)
        .values("asset")
        .annotate(
            inside=Sum("total", filter=Q(is_outside=False), default=ZERO),
            reserved=Sum("blocked", default=ZERO),
            outside=Sum("total", filter=Q(is_outside=True), default=ZERO),
            difference=Sum(Subquery(last), default=ZERO),
        )
        .order_by("asset")
    )
