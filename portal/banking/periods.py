"""Reads the periods that a statement's file reports on, and checks its totals against its lines."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, time
from decimal import Decimal
from itertools import pairwise

from portal.banking import reconciliation
from portal.banking.models import BankAccount, Payment, Statement
from portal.banking.statement_format import (
    ACCOUNT,
    CLOSING,
    MADE_AT,
    MADE_ON,
    OPENING,
    PERIOD_PART,
    SINCE,
    TOTAL_IN,
    TOTAL_OUT,
    UNTIL,
)
from portal.formats.declaring.fields import Values
from portal.formats.values.formatting import money
from portal.formats.values.time_zone import MOSCOW
from portal.ledger.models import ZERO
from portal.workdays import clock


def read(
    rows: Sequence[Values],
    accounts: Mapping[str, BankAccount],
    lines: Sequence[Payment],
    received_at: datetime,
) -> Iterator[Statement]:
    """Yields an unsaved `Statement` for each of our accounts in each statement of the file.

    A file may join several statements. Each row is either an account named in the head of one of
    them, or a section with that account's balances.
    """
    parts: dict[tuple[int, str], list[Values]] = {}
    for row in rows:
        parts.setdefault((PERIOD_PART.of(row), ACCOUNT.get(row) or ""), []).append(row)
    for (_, number), account_rows in parts.items():
        if account := accounts.get(number):
            booked = [each for each in lines if each.account == account]
            yield from _period(account, account_rows, booked, received_at)


def _period(
    account: BankAccount, rows: list[Values], lines: list[Payment], received_at: datetime
) -> Iterator[Statement]:
    stated_days = [day for row in rows for day in (SINCE.get(row), UNTIL.get(row)) if day]
    if not (days := stated_days or [each.day for each in lines]):
        return
    made_at = _made_at(rows[0], received_at)
    if not (stated_days or MADE_ON.get(rows[0])):
        # It may have been made at any time of its last payment's day.
        made_at = min(made_at, clock.at(max(days)))
    since, until = min(days), min(max(days), clock.day_of(received_at))
    if since > until:
        return
    sections = [row for row in rows if OPENING.get(row) is not None]
    sections.sort(key=lambda row: SINCE.get(row) or since)
    statement = Statement(
        account=account,
        since=since,
        until=until,
        complete_to=reconciliation.complete_to(until, made_at),
    )
    if sections:
        statement.opening, statement.closing = OPENING.of(sections[0]), CLOSING.get(sections[-1])
    period_lines = [each for each in lines if since <= each.day <= until]
    statement.fault = " ".join([*_faults(statement, rows, period_lines), *_breaks(sections)])[:500]
    yield statement


def _made_at(head: Values, received_at: datetime) -> datetime:
    """Returns when the bank made the statement.

    A file from an earlier day that states no hour is taken to be from the very start of that day.
    """
    made_on, hour = MADE_ON.get(head), MADE_AT.get(head)
    if not made_on or (hour is None and made_on >= clock.day_of(received_at)):
        return received_at
    return min(received_at, datetime.combine(made_on, hour or time.min, MOSCOW))


def _breaks(sections: list[Values]) -> Iterator[str]:
    """Reports each section that does not open with the closing balance of the one before.

    Some banks give each day a section of its own.
    """
    for earlier, later in pairwise(sections):
        closing, opening = CLOSING.get(earlier), OPENING.of(later)
        if closing is not None and closing != opening:
            yield f"После остатка {money(closing)} ₽ следующий день начат с {money(opening)} ₽."


def _faults(statement: Statement, rows: list[Values], lines: list[Payment]) -> Iterator[str]:
    """Reports totals that disagree with the listed payments or with the balances."""
    sums: dict[bool, Decimal] = {}
    for is_incoming, field, word in (
        (True, TOTAL_IN, "Поступило"),
        (False, TOTAL_OUT, "Списано"),
    ):
        sums[is_incoming] = listed = sum(
            (each.amount for each in lines if each.is_incoming == is_incoming), ZERO
        )
        stated = [amount for amount in map(field.get, rows) if amount is not None]
        if stated and (total := sum(stated, ZERO)) != listed:
            sums[is_incoming] = total
            yield f"{word} по итогам {money(total)} ₽, а платежей в файле на {money(listed)} ₽."
    if statement.opening is not None and statement.closing is not None:
        expected = statement.opening + sums[True] - sums[False]
        if statement.closing != expected:
            yield (
                f"Исходящий остаток {money(statement.closing)} ₽, "
                f"а по входящему остатку и оборотам выходит {money(expected)} ₽."
            )
