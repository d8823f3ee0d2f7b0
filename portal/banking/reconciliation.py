"""Checks that the bank's statements are complete, and that they agree with the ledger."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.conf import settings
from django.db import transaction
from django.db.models import Case, F, Q, QuerySet, Sum, When
from django.db.models.functions import Coalesce

from portal.banking import reversal_types, treasury
from portal.banking.models import BankAccount, Payment, Reversal, Statement
from portal.formats.problems import Refusal, Rule
from portal.formats.values.formatting import money
from portal.formats.values.spelling import show_date
from portal.ledger.models import ZERO, Account
from portal.parties.models import Person
from portal.wiring.registry import registry
from portal.workdays import clock
from portal.workdays.calendar import DAY, Calendar

NOT_PAST = Rule(
    "bank.quiet_period", "Нужен период, который уже начался и кончается не позже сегодня."
)
HAS_PAYMENTS = Rule("bank.not_quiet", "В эти дни по счету есть платежи. Загрузите выписку за них.")

# How far back a missing day or a disagreement still holds a decision up.
RECENT = timedelta(45)
_SIGNED = Case(When(is_incoming=True, then=F("amount")), default=-F("amount"))
# Lines that staff found to repeat others. The bank moved no money for them.
_REPEATS = Q(has_twin=True, state=Payment.State.DISMISSED)


class Flag(NamedTuple):
    """A gap or a disagreement that was found in a statement."""

    statement: Statement
    text: str
    # Whether money may be missing from the ledger because of it.
    is_doubt: bool = True


def complete_to(until: date, made_at: datetime) -> datetime:
    """Returns the time up to which a statement is complete, given its last day."""
    return min(made_at, clock.at(until + DAY))


class History:
    """One account's statements in order, with the payments that should explain their balances.

    `more` and `unsaved` are the statements and payments of a file that is still being checked.
    """

    def __init__(
        self, account: BankAccount, more: Sequence[Statement] = (), unsaved: Sequence[Payment] = ()
    ) -> None:
        self.account, self._unsaved = account, unsaved
        self.statements = sorted(
            [*account.statements.order_by("id"), *more], key=lambda each: each.since
        )

    @cached_property
    def _moved(self) -> dict[date, Decimal]:
        """Returns the net movement of money on each day."""
        dated = self.account.payments.exclude(_REPEATS).annotate(
            booked=Coalesce("booked_on", "date")
        )
        moved = dict(dated.values_list("booked").annotate(net=Sum(_SIGNED)))
        for each in self._unsaved:
            amount = each.amount if each.is_incoming else -each.amount
            moved[each.day] = moved.get(each.day, ZERO) + amount
        return moved

    def net(self, since: date = date.min, before: date = date.max) -> Decimal:
        """Returns what came in less what went out, from `since` to the day before `before`."""
        return sum((net for day, net in self._moved.items() if since <= day < before), ZERO)

    def flags(self, since: date = date.min) -> Iterator[Flag]:
        """Yields the flags of the statements that end on `since` or later.

        A flag goes when the missing statement comes, or when staff explain it.
        """
        calendar, known_to, earlier = Calendar.load(), None, None
        for each in self.statements:
            if each.until >= since and not each.note:
                yield from self._flags_of(each, known_to, earlier, calendar)
            known_to = max(known_to or each.complete_to, each.complete_to)
            if each.opening is not None and not self._is_replaced(each):
                earlier = each

    def _flags_of(
        self,
        statement: Statement,
        known_to: datetime | None,
        earlier: Statement | None,
        calendar: Calendar,
    ) -> Iterator[Flag]:
        """Yields the flags of one statement.

        `known_to` is how far the statements before it reach, and `earlier` is the last of them that
        has an opening balance.
        """
        if self._is_replaced(statement):
            return
        if statement.fault:
            yield Flag(statement, statement.fault)
        # Trainees put files together by hand, and those state no balances.
        is_real = statement.opening is not None or not settings.SANDBOX
        if known_to:
            # Where a statement was made during its last day, the balances check the rest of it.
            is_checked = settings.SANDBOX or (statement.opening is not None and earlier is not None)
            reported = known_to - (timedelta(seconds=1) if is_checked else DAY)
            if (first := calendar.shift(clock.day_of(reported), 1)) < statement.since:
                last = calendar.shift(statement.since, -1)
                span = show_date(first) + (f" — {show_date(last)}" if last > first else "")
                yield Flag(statement, f"Перед ней нет выписки за {span}.", is_real)
        if statement.opening is not None and earlier and earlier.opening is not None:
            expected = earlier.opening + self.net(earlier.since, statement.since)
            if statement.opening != expected:
                yield Flag(
                    statement,
                    f"Входящий остаток {money(statement.opening)} ₽, "
                    f"а по прежним выпискам должно быть {money(expected)} ₽.",
                )

    def _is_replaced(self, faulty: Statement) -> bool:
        """Checks whether a faulty statement's period is covered by a sound one with balances."""
        return bool(faulty.fault) and any(
            each.since <= faulty.since and each.complete_to >= min(faulty.complete_to, _end(faulty))
            for each in self.statements
            if each.opening is not None and not each.fault
        )

    def has_closed(self, day: date) -> bool:
        """Checks whether a sound or explained statement has reported on the whole of that day."""
        ends = clock.at(day + DAY)
        sound = (each for each in self.statements if each.note or not each.fault)
        return any(each.since <= day and each.complete_to >= ends for each in sound)

    def covers(self, deadline: datetime) -> bool:
        """Checks whether a statement is complete up to the deadline.

        The statements may leave out a day off, so for such a day the next working day's will do.
        """
        day = Calendar.load().shift(clock.day_of(deadline) - DAY, 1)
        return any(each.since <= day and each.complete_to >= deadline for each in self.statements)


def _end(statement: Statement) -> datetime:
    return clock.at(statement.until + DAY)


def histories(book: str) -> list[History]:
    """Returns the histories of the book's accounts that participants pay into."""
    accounts = BankAccount.objects.filter(book=book, takes_deposits=True).order_by("id")
    every = [History(each) for each in accounts]
    if not settings.SANDBOX:
        return every
    # A sandbox has many sample accounts, and a trainee uses one.
    return [each for each in every if each.statements] or every[:1]


def awaited(accounts: Sequence[History], deadline: datetime) -> list[str]:
    """Lists what the bank must still report before anyone is found to have missed the deadline."""
    day, missing = clock.day_of(deadline), []
    # The next statement's opening balance may show that something is missing.
    following = Calendar.load().shift(day, 1)
    for history in accounts:
        number = history.account.bank_account
        if not history.covers(deadline):
            missing.append(f"Нет полной выписки по счету {number} за {show_date(day)}.")
        missing += [
            f"Счет {number}. {flag.statement}. {flag.text}"
            for flag in history.flags(day - RECENT)
            if flag.is_doubt and flag.statement.since <= following
        ]
    return missing


def uncredited(book: str) -> QuerySet[Payment]:
    """Returns the deposits that nobody has been credited with.

    A credited one counts too while staff propose to reverse it.
    """
    doubted = Reversal.objects.filter(type=reversal_types.PAYMENT, state=Reversal.State.WAITING)
    unsettled = Q(state__in=(Payment.State.UNCLEAR, Payment.State.HELD))
    return Payment.objects.filter(
        unsettled | Q(pk__in=doubted.values("target")), account__book=book, is_incoming=True
    ).order_by("id")


@dataclass(frozen=True)
class Comparison:
    """One account's balance in the bank beside its balance in the ledger."""

    history: History
    last: Statement | None
    # Both balances are as of the end of the last statement that states balances.
    in_bank: Decimal | None = None
    in_ledger: Decimal | None = None

    @property
    def difference(self) -> Decimal:
        return (self.in_bank or ZERO) - (self.in_ledger or ZERO)


def compare(account: BankAccount) -> Comparison:
    """Compares an account's last closing balance with the ledger.

    The ledger is taken to start from what the bank held before the first statement.
    """
    history = History(account)
    last = max(history.statements, key=lambda each: each.complete_to, default=None)
    stated = [each for each in history.statements if None not in (each.opening, each.closing)]
    if not stated:
        return Comparison(history, last)
    first, final = stated[0], max(stated, key=lambda each: (each.complete_to, each.pk))
    posted = Account.objects.filter(book=account.book, holder=treasury.BANK + account.bank_account)
    start = (first.opening or ZERO) - history.net(before=first.since)
    # The bank is the world outside, so what came from it stands there with a minus.
    present_balance = start - posted.aggregate(sum=Sum("total", default=ZERO))["sum"]
    present_balance -= account.payments.filter(_REPEATS).aggregate(sum=Sum(_SIGNED, default=ZERO))[
        "sum"
    ]
    return Comparison(
        history, last, final.closing, present_balance - history.net(final.until + DAY)
    )


@transaction.atomic
def record_no_movement(
    account: BankAccount, since: date, until: date, note: str, by: Person
) -> None:
    """Records that nothing moved on days for which the bank gives no statement."""
    if not since <= until <= clock.today():
        raise Refusal(NOT_PAST())
    if account.payments.filter(booked_on__range=(since, until)).exists():
        raise Refusal(HAS_PAYMENTS())
    Statement.objects.create(
        account=account,
        since=since,
        until=until,
        complete_to=complete_to(until, clock.now()),
        note=note,
        noted_by=by,
    )
    registry.bank_books[account.book].on_statement()


@transaction.atomic
def explain(statement: Statement, note: str, by: Person) -> None:
    """Records why a flagged statement is accepted as it is, so that it delays no decision."""
    statement.note, statement.noted_by = note, by
    statement.save(update_fields=["note", "noted_by"])
    registry.bank_books[statement.account.book].on_statement()
