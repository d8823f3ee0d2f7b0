"""Posts to the ledger: first in memory, and then any number of postings in a few statements."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import Sum

from portal.books import bulk
from portal.books.chains import Chains
from portal.ledger.models import ZERO, Account, Entry, Posting, Reservation
from portal.workdays import clock

_POSTINGS_A_STATEMENT = 2000


class AccountKey(NamedTuple):
    """Names an account, which is opened when it is first posted to."""

    organisation_id: int
    holder: str
    asset: str
    is_outside: bool = False


class Leg(NamedTuple):
    """One account's part in a transfer.

    `amount` changes the account's total. `held` changes its blocked part, within the named
    `reservation`.
    """

    account_key: AccountKey
    amount: Decimal = ZERO
    held: Decimal = ZERO
    reservation: str = ""


@dataclass(frozen=True)
class Transfer:
    """A request for one posting. Its legs must balance, and its key makes a repeat harmless."""

    key: str
    memo: str
    legs: Sequence[Leg]
    reference: str = ""
    document_id: int | None = None
    value_on: date | None = None


class Insufficient(Exception):
    """A transfer would overdraw an account or a reservation. Nothing of it was posted."""


class KeyReused(Exception):
    """Another transfer was posted under this key."""


def move(source: AccountKey, target: AccountKey, amount: Decimal, *, out_of: str = "") -> list[Leg]:
    """Returns the two legs that move an amount from one account to another.

    With `out_of`, the amount comes from that reservation of the source, not from its free balance.
    """
    return [Leg(source, -amount, -amount if out_of else ZERO, out_of), Leg(target, amount)]


def block(account_key: AccountKey, reservation: str, amount: Decimal) -> Leg:
    """Returns a leg that reserves an amount on an account. A negative amount releases it."""
    return Leg(account_key, ZERO, amount, reservation)


@transaction.atomic
def post(book: str, transfers: Sequence[Transfer]) -> list[Posting]:
    """Posts all the transfers or none. For a key that is known, it returns the earlier posting."""
    ledger = Ledger(book)
    ledger.open(leg.account_key for each in transfers for leg in each.legs)
    ledger.recall([each.key for each in transfers])
    ledger.load_reservations({each.reference for each in transfers if each.reference})
    with clock.held_at(clock.now()):
        postings = [ledger.post(each) for each in transfers]
    ledger.save()
    return postings


class Ledger:
    """One transaction's view of a book, which keeps new postings in memory until `save`.

    The lock on an organisation's hash chain also guards its accounts. `open` locks in a fixed
    order, so writers that call it once cannot deadlock. A writer that learns its accounts as it
    goes must hold a lock of its own on the whole book.
    """

    def __init__(self, book: str, *, read_only: bool = False) -> None:
        self._book, self._read_only = book, read_only
        self._chains: dict[int, Chains] = {}
        self._accounts: dict[tuple[str, str], Account] = {}
        self._looked_up: set[str] = set()
        self._reserved: dict[str, dict[tuple[str, AccountKey], Decimal]] = {}
        self._posted: dict[str, tuple[Posting, list[Entry]]] = {}
        self._unsaved: list[str] = []

    def open(self, account_keys: Iterable[AccountKey]) -> None:
        """Loads all accounts of these holders and, unless read-only, locks their organisations."""
        wanted = [each for each in set(account_keys) if each.holder not in self._looked_up]
        unlocked = {each.organisation_id for each in wanted} - set(self._chains)
        if unlocked and not self._read_only:
            self._chains |= dict.fromkeys(unlocked, Chains(f"ledger:{self._book}", unlocked))
        if holders := list({each.holder for each in wanted}):
            found = bulk.select(Account, "book = %s AND holder = ANY(%s)", [self._book, holders])
            self._accounts |= {(each.holder, each.asset): each for each in found}
            self._looked_up.update(holders)

    def account(self, account_key: AccountKey) -> Account:
        """Returns the account, with the balances that this transaction's postings leave."""
        if account_key.holder not in self._looked_up:
            self.open([account_key])
        if (account_key.holder, account_key.asset) not in self._accounts:
            self._accounts[account_key.holder, account_key.asset] = Account(
                book=self._book, **account_key._asdict()
            )
        return self._accounts[account_key.holder, account_key.asset]

    def accounts_of(self, account_key: AccountKey) -> list[Account]:
        """Returns the accounts of this key's holder in every asset."""
        self.open([account_key])
        return [
            each for (holder, _), each in self._accounts.items() if holder == account_key.holder
        ]

    def free(self, account_key: AccountKey) -> Decimal:
        """Returns the part of the account's balance that is not reserved."""
        return self.account(account_key).free

    def free_by(self, account_key: AccountKey, moment: datetime, day: date) -> Decimal:
        """Returns how much is free now and was also free at a deadline, as `was_free` counts."""
        free = self.free(account_key)
        return free if free <= 0 else min(free, self.was_free(account_key, moment, day))

    def was_free(self, account_key: AccountKey, moment: datetime, day: date) -> Decimal:
        """Returns what was free at the deadline `moment`, whatever has become of it since.

        A later posting is included if it counts for `day` or an earlier day.
        """
        amount, held = self._late(account_key, moment, day)
        return self.free(account_key) - (amount - held)

    def was_reserved(
        self, reference: str, name: str, account_key: AccountKey, moment: datetime, day: date
    ) -> Decimal:
        """Returns what one reservation held at a deadline, counted as in `was_free`."""
        _, held = self._late(account_key, moment, day, reference=reference, reservation=name)
        return self.reserved(reference).get((name, account_key), ZERO) - held

    def _late(
        self, account_key: AccountKey, moment: datetime, day: date, **only: str
    ) -> tuple[Decimal, Decimal]:
        """Returns the sums that were added and blocked after `moment`.

        It leaves out the postings whose value day is `day` or earlier.
        """
        account = self.account(account_key)
        if account.pk is None:
            return ZERO, ZERO
        later = Entry.objects.filter(account=account, posting__at__gt=moment, **only)
        sums = later.exclude(posting__value_on__lte=day).aggregate(
            added=Sum("amount", default=ZERO), blocked=Sum("held", default=ZERO)
        )
        unsaved = [
            each
            for posting, entries in (self._posted[key] for key in self._unsaved)
            if posting.at > moment and (posting.value_on or date.max) > day
            for each in entries
            if each.account is account and all(getattr(each, k) == v for k, v in only.items())
        ]
        return (
            sums["added"] + sum(each.amount for each in unsaved),
            sums["blocked"] + sum(each.held for each in unsaved),
        )

    def load_reservations(self, references: Collection[str]) -> None:
        """Reads the reservations of many references in one query, for `reserved`."""
        if not (wanted := [each for each in references if each not in self._reserved]):
            return
        self._reserved |= {each: {} for each in wanted}
        kept = Reservation.objects.filter(account__book=self._book, reference__in=wanted)
        columns = (f"account__{name}" for name in AccountKey._fields)
        for reference, name, amount, *account_key in kept.filter(amount__gt=0).values_list(
            "reference", "name", "amount", *columns
        ):
            self._reserved[reference][name, AccountKey._make(account_key)] = amount

    def reserved(self, reference: str) -> dict[tuple[str, AccountKey], Decimal]:
        """Returns what is blocked for a reference, by the reservation's name and the account."""
        self.load_reservations([reference])
        return {key: amount for key, amount in self._reserved[reference].items() if amount}

    def recall(self, keys: Collection[str]) -> None:
        """Loads the stored postings with these keys, so that `post` recognises their repeats.

        Without this call a repeated key is still refused, by PostgreSQL.
        """
        known = bulk.select(Posting, "key = ANY(%s)", [list(keys)])
        entries = Entry.objects.filter(posting__in=known).select_related("posting", "account")
        for entry in entries.order_by("id") if known else ():
            self._posted.setdefault(entry.posting.key, (entry.posting, []))[1].append(entry)

    def post(self, transfer: Transfer) -> Posting:
        """Posts a transfer in memory, or raises `Insufficient` and changes nothing.

        A repeat returns the earlier posting, and raises `KeyReused` if its legs differ.
        """
        legs = [leg for leg in transfer.legs if leg.amount or leg.held]
        if transfer.key in self._posted:
            return self._earlier_posting(transfer, legs)
        self._require_cover(transfer, legs)
        posting = Posting(
            key=transfer.key,
            at=clock.now(),
            value_on=transfer.value_on,
            memo=transfer.memo[:300],
            document_id=transfer.document_id,
            legs=len(legs),
        )
        entries = [
            self._enter(posting, n, leg, transfer.reference) for n, leg in enumerate(legs, 1)
        ]
        if entries:
            self._posted[transfer.key] = (posting, entries)
            self._unsaved.append(transfer.key)
        return posting

    def _earlier_posting(self, transfer: Transfer, legs: list[Leg]) -> Posting:
        posting, entries = self._posted[transfer.key]
        posted = [
            (each.account.holder, each.account.asset, each.amount, each.held, each.reservation)
            for each in entries
        ]
        repeated = [
            (key.holder, key.asset, amount, held, reservation)
            for key, amount, held, reservation in legs
        ]
        if posted != repeated:
            raise KeyReused(transfer.key)
        return posting

    def _require_cover(self, transfer: Transfer, legs: list[Leg]) -> None:
        freed: dict[AccountKey, Decimal] = defaultdict(Decimal)
        reserved = self.reserved(transfer.reference) if any(leg.held for leg in legs) else {}
        for account_key, amount, held, name in legs:
            freed[account_key] += amount - held
            reserved[name, account_key] = reserved.get((name, account_key), ZERO) + held
            overdrawn = (
                not account_key.is_outside and self.free(account_key) + freed[account_key] < 0
            )
            if overdrawn or reserved[name, account_key] < 0:
                raise Insufficient(f"{transfer.key}: {account_key.asset} of {account_key.holder}")

    def _enter(self, posting: Posting, number: int, leg: Leg, reference: str) -> Entry:
        account = self.account(leg.account_key)
        if account.pk is None:
            account.save()
        account.total += leg.amount
        account.blocked += leg.held
        if leg.held:
            reserved, key = self._reserved[reference], (leg.reservation, leg.account_key)
            reserved[key] = reserved.get(key, ZERO) + leg.held
        entry = Entry(
            posting=posting,
            leg=number,
            account=account,
            amount=leg.amount,
            held=leg.held,
            total=account.total,
            blocked=account.blocked,
            reference=reference,
            reservation=leg.reservation,
        )
        self._chains[account.organisation_id].append(account.organisation_id, entry)
        return entry

    def save(self) -> None:
        """Writes the postings made so far, with their entries and the new ends of the chains."""
        unsaved, self._unsaved = [self._posted[key] for key in self._unsaved], []
        for start in range(0, len(unsaved), _POSTINGS_A_STATEMENT):
            part = unsaved[start : start + _POSTINGS_A_STATEMENT]
            bulk.insert([posting for posting, _ in part])
            for posting, entries in part:
                for entry in entries:
                    entry.posting_id = posting.pk
            bulk.insert([entry for _, entries in part for entry in entries], at_once=True)
        if unsaved:
            for chains in set(self._chains.values()):
                chains.save()
