"""The periods that a statement's file reports on, and the check of its own totals."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, time
from decimal import Decimal
from itertools import pairwise

from portal.banking import reconciliation
from portal.banking.models import BankAccount, Payment, Statement
from portal.formats.declaring.fields import Values
from portal.formats.values.formatting import money
from portal.ledger.models import ZERO
from portal.workdays import clock


def read(
    rows: Sequence[Values],
    accounts: Mapping[str, BankAccount],
    lines: Sequence[Payment],
    received_at: datetime,
) -> Iterator[Statement]:
    """A row is an account in one of the joined statements, or a section of its balances."""
    parts: dict[tuple[int, str], list[Values]] = {}
    for row in rows:
        parts.setdefault((row["Выписка"], row["РасчСчет"]), []).append(row)
    for (_, number), own in parts.items():
        if account := accounts.get(number):
            booked = [each for each in lines if each.account == account]
            yield from _period(account, own, booked, received_at)


def _period(
    account: BankAccount, rows: list[Values], lines: list[Payment], received_at: datetime
) -> Iterator[Statement]:
    named = [day for row in rows for day in (row["ДатаНачала"], row["ДатаКонца"]) if day]
    if not (days := named or [each.day for each in lines]):
        return
    made_at = _made_at(rows[0], received_at)
    if not (named or rows[0]["ДатаСоздания"]):
        # It may have been made at any time of its last payment's day.
        made_at = min(made_at, clock.at(max(days)))
    since, until = min(days), min(max(days), clock.day_of(received_at))
    if since > until:
        return
    sections = [row for row in rows if row["НачальныйОстаток"] is not None]
    sections.sort(key=lambda row: row["ДатаНачала"] or since)
    found = Statement(
        account=account,
        since=since,
        until=until,
        complete_to=reconciliation.complete_to(until, made_at),
    )
    if sections:
        found.opening, found.closing = (
            sections[0]["НачальныйОстаток"],
            sections[-1]["КонечныйОстаток"],
        )
    own = [each for each in lines if since <= each.day <= until]
    found.fault = " ".join([*_faults(found, rows, own), *_breaks(sections)])[:500]
    yield found


def _made_at(head: Values, received_at: datetime) -> datetime:
    """Where the hour is not stated, a file from an earlier day may be from its very morning."""
    made_on, hour = head["ДатаСоздания"], head["ВремяСоздания"]
    if not made_on or (hour is None and made_on >= clock.day_of(received_at)):
        return received_at
    return min(received_at, datetime.combine(made_on, hour or time.min, clock.MOSCOW))


def _breaks(sections: list[Values]) -> Iterator[str]:
    """Some banks give each day a section of its own."""
    for earlier, later in pairwise(sections):
        closing, opening = earlier["КонечныйОстаток"], later["НачальныйОстаток"]
        if closing not in (None, opening):
            yield f"После остатка {money(closing)} ₽ следующий день начат с {money(opening)} ₽."


def _faults(found: Statement, rows: list[Values], lines: list[Payment]) -> Iterator[str]:
    sums: dict[bool, Decimal] = {}
    for is_incoming, name, word in (
        (True, "ВсегоПоступило", "Поступило"),
        (False, "ВсегоСписано", "Списано"),
    ):
        sums[is_incoming] = listed = sum(
            (each.amount for each in lines if each.is_incoming == is_incoming), ZERO
        )
        stated = [row[name] for row in rows if row[name] is not None]
        if stated and (total := sum(stated)) != listed:
            sums[is_incoming] = total
            yield f"{word} по итогам {money(total)} ₽, а платежей в файле на {money(listed)} ₽."
    if found.opening is not None and found.closing is not None:
        expected = found.opening + sums[True] - sums[False]
        if found.closing != expected:
            yield (
                f"Исходящий остаток {money(found.closing)} ₽, "
                f"а по входящему остатку и оборотам выходит {money(expected)} ₽."
            )
