"""Reads the ledger: a period's movements, the latest entries, and the trial balance."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db import connection
from django.db.models import Max, OuterRef, Q, Subquery, Sum

from portal.ledger.models import ZERO, Account, Entry

# Asked for `account_id = … ORDER BY id`, PostgreSQL may walk the whole ledger by id. With the
# account as a range, only the index of accounts gives the order, and the cost is that of the rows.
_LATEST = """
    SELECT latest.id FROM unnest(%(accounts)s::bigint[]) AS account, LATERAL (
        SELECT id FROM ledger_entry
        WHERE account_id >= account AND (account_id, id) <= (account, %(through)s)
        ORDER BY account_id DESC, id DESC LIMIT %(count)s
    ) AS latest ORDER BY latest.id DESC LIMIT %(count)s
"""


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


def latest_ids(accounts: Iterable[Account], through: int, count: int) -> list[int]:
    """Returns the ids of these accounts' `count` newest entries, up to the id `through`.

    Its cost does not grow with the length of their history.
    """
    ids = [each.pk for each in accounts]
    with connection.cursor() as cursor:
        cursor.execute(_LATEST, {"accounts": ids, "through": through, "count": count})
        return [id for (id,) in cursor.fetchall()]


def since(accounts: Iterable[Account], entry_id: int) -> list[Movements]:
    """Returns each account's entries after the one with this id.

    The caller must have stopped the book's writers, or the balances may not match the entries.
    """
    accounts, entries = list(accounts), defaultdict(list)
    for each in Entry.objects.filter(account__in=accounts, id__gt=entry_id).order_by("id"):
        entries[each.account_id].append(each)
    return [Movements(each, entries[each.pk]) for each in accounts]


def trial_balance(book: str) -> Iterable[Mapping[str, Any]]:
    """Returns for each asset what is held inside, what came from outside, and the difference.

    The difference is the sum of the balances in all accounts' last entries, and must be zero.
    """
    # A range, for the same reason as in `_LATEST`.
    own = Entry.objects.filter(account__gte=OuterRef("pk"), account__lte=OuterRef("pk"))
    last = own.order_by("-account_id", "-id").values("total")[:1]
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
