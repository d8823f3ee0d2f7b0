"""Takes in bank statements, and records each payment on the exchange's accounts exactly once."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, islice

from portal.banking import ROLE, payouts, periods, reconciliation, statement_format
from portal.banking.models import Bank, BankAccount, Payment, Statement
from portal.banking.statement_format import (
    ACCOUNTS,
    AMOUNT,
    CREDITED_ON,
    DATE,
    NUMBER,
    PAYEE_FIELDS,
    PAYER_FIELDS,
    PAYMENT_PART,
    PAYMENTS,
    PERIODS,
    PURPOSE,
    STATEMENT,
    PartyFields,
)
from portal.books import bulk
from portal.documents.kinds import Case, Handler, Kind
from portal.formats.declaring.content import Content
from portal.formats.declaring.fields import Values
from portal.formats.interchange import bank_exchange
from portal.formats.problems import Problem, Rule, quoted
from portal.formats.values.spelling import fold, latin, show_date
from portal.parties.models import Organisation
from portal.parties.powers import STAFF
from portal.wiring.registry import registry
from portal.workdays import clock

FOREIGN = Rule(
    "bank.foreign_account",
    "Счета {found} нет среди счетов биржи: его платежи пропущены. "
    "Если это наш счет, добавьте его и загрузите выписку снова.",
)
UNBOOKED = Rule(
    "bank.unbooked", "Нет даты поступления или списания: банк не провел платеж, и он пропущен."
)
NOT_YET = Rule(
    "bank.future",
    "Дата поступления {day} еще не наступила: платеж пропущен. "
    "Он будет зачислен по выписке, загруженной в тот день или позже.",
)
STRAY = Rule(
    "bank.stray",
    "Ни счет плательщика, ни счет получателя не совпадает со счетом выписки: платеж пропущен.",
)
KNOWN = Rule("bank.known", "Платежей, уже учтенных по другим выпискам: {count}. Они пропущены.")
UNRECONCILED = Rule("bank.unreconciled", "Счет {account}. {statement}. {text}")
AFTER_CLOSING = Rule(
    "bank.after_closing",
    "Платеж {payment} от {payer} поступил {day}, а выписка за этот день уже считалась полной. "
    "Если плательщик за это время оштрафован за неоплату, сторнируйте решение.",
)
_MOST_WARNINGS = 50


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


class StatementHandler(Handler):
    """Handles a bank statement («Банковская выписка»).

    Only the operator sends statements, so the queue's lock on a sender makes them take turns.
    """

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        self._dry = dry
        self._ours = {each.bank_account: each for each in BankAccount.objects.all()}

    def check(self, case: Case) -> None:
        if case.errors:
            return
        named = {latin(each) for each in (ACCOUNTS.get(case.values) or "").split(",")} - {""}
        case.warnings += [FOREIGN(found=quoted(each)) for each in sorted(named - set(self._ours))]
        # Statements that are joined in one file may overlap.
        found = self._lines(case, named or set(self._ours))
        lines = list({each.identity: each for each in found}.values())
        self._new = _new_among(lines)
        del case.warnings[_MOST_WARNINGS:]
        if count := len(lines) - len(self._new):
            case.warnings.append(KNOWN(count=count))
        stated, received_at = PERIODS.rows(case.values), case.document.received_at
        self._periods = list(periods.read(stated, self._ours, lines, received_at))
        case.warnings += islice(chain(self._flags(), self._overlooked()), _MOST_WARNINGS)

    def _overlooked(self) -> Iterator[Problem]:
        """Warns of new deposits on closed days, since their payers may have been fined."""
        history = cache(reconciliation.History)
        for each in self._new:
            if each.is_incoming and history(each.account).has_closed(each.day):
                yield AFTER_CLOSING(payment=each, payer=each.party_name, day=show_date(each.day))

    def _flags(self) -> Iterator[Problem]:
        """Warns of the gaps and disagreements in this file's own periods."""
        for account in dict.fromkeys(each.account for each in self._periods):
            own = [each for each in self._periods if each.account == account]
            new = [each for each in self._new if each.account == account]
            for statement, text, _ in reconciliation.History(account, own, new).flags():
                if statement.pk is None:
                    yield UNRECONCILED(account=account.bank_account, statement=statement, text=text)

    def _lines(self, case: Case, accounts: set[str]) -> Iterator[Payment]:
        """Yields an unsaved payment for each side of each row that is one of our accounts."""
        # Equal lines of one statement are different payments, so each gets its own count.
        occurrences = Counter[tuple[int | None, str]]()
        for index, row in enumerate(PAYMENTS.rows(case.values)):
            row_accounts = {PAYER_FIELDS.account.get(row), PAYEE_FIELDS.account.get(row)}
            if accounts & set(self._ours) and not accounts & row_accounts:
                case.warnings.append(STRAY(PAYEE_FIELDS.account.name).in_row(PAYMENTS.name, index))
            for ours, theirs in ((PAYEE_FIELDS, PAYER_FIELDS), (PAYER_FIELDS, PAYEE_FIELDS)):
                number = ours.account.get(row)
                if number not in accounts or number not in self._ours or not AMOUNT.of(row):
                    continue
                if not (booked := ours.booked_on.get(row) or theirs.booked_on.get(row)):
                    case.warnings.append(UNBOOKED(CREDITED_ON.name).in_row(PAYMENTS.name, index))
                    continue
                if ours is PAYEE_FIELDS and booked > case.day:
                    early = NOT_YET(CREDITED_ON.name, day=show_date(booked))
                    case.warnings.append(early.in_row(PAYMENTS.name, index))
                    continue
                payment = _payment(row, self._ours[number], theirs)
                payment.booked_on = booked
                party = (payment.party_inn, payment.bank_account)
                line = _digest(payment.likeness, *party, fold(payment.purpose))
                part = PAYMENT_PART.get(row)
                occurrences[part, line] += 1
                payment.identity = _digest(line, occurrences[part, line])
                yield payment

    def apply(self, case: Case) -> None:
        new, document = self._new, case.document
        document.result = {"payments": len(PAYMENTS.rows(case.values))}
        if self._dry:
            return
        now, inns = clock.now(), {each.party_inn for each in new}
        parties = dict(Organisation.objects.filter(inn__in=inns).values_list("inn", "id"))
        for payment in new:
            payment.statement_id, payment.arrived_at = document.pk, now
            payment.party_id = parties.get(payment.party_inn)
        bulk.insert(new)
        _learn_cities(PAYMENTS.rows(case.values))
        payouts.confirm([each for each in new if not each.is_incoming])
        for name, book in registry.bank_books.items():
            if own := [each for each in new if each.account.book == name]:
                book.receive(own)
        for period in self._periods:
            period.document_id = document.pk
        Statement.objects.bulk_create(self._periods)
        for name in dict.fromkeys(each.account.book for each in self._periods):
            registry.bank_books[name].on_statement()

    def save(self) -> None:
        """Does nothing, since `apply` has written everything."""


def _new_among(lines: Sequence[Payment]) -> list[Payment]:
    """Returns the lines that are not stored yet, and marks those that may repeat another.

    A twin has the same number, date and amount as an earlier line, and either the same INN or
    no INN on one of the two.
    """
    earlier = Payment.objects.filter(likeness__in={each.likeness for each in lines})
    known, inns_by_likeness = set(), defaultdict(set)
    for identity, likeness, inn in earlier.values_list("identity", "likeness", "party_inn"):
        known.add(identity)
        inns_by_likeness[likeness].add(inn)
    new = [each for each in lines if each.identity not in known]
    for payment in new:
        earlier_inns, inn = inns_by_likeness[payment.likeness], payment.party_inn
        payment.has_twin = bool(earlier_inns & {inn, ""} if inn else earlier_inns)
        earlier_inns.add(inn)
    return new


def _learn_cities(rows: Sequence[Values]) -> None:
    """Stores banks' cities, so that returning a payment or paying a П-11 needs no typing."""
    named = (
        (party.bic.get(row), party.city.get(row))
        for row in rows
        for party in (PAYER_FIELDS, PAYEE_FIELDS)
    )
    cities = {bic: city[:100] for bic, city in named if bic and city and len(bic) == 9}
    banks = (Bank(bic=bic, city=city) for bic, city in cities.items())
    Bank.objects.bulk_create(banks, ignore_conflicts=True)


def _payment(row: Values, account: BankAccount, party: PartyFields) -> Payment:
    """Returns an unsaved payment between our `account` and the row's other `party`."""
    number = NUMBER.get(row) or ""
    payment = Payment(
        account=account,
        is_incoming=party is PAYER_FIELDS,
        number=number.lstrip("0") or number,
        date=DATE.of(row),
        amount=AMOUNT.of(row),
        purpose=PURPOSE.get(row) or "",
        party_name=party.name.get(row) or "",
        party_inn=party.inn.get(row) or "",
        bank_account=(party.account.get(row) or "")[:20],
        bank_name=(party.bank.get(row) or "")[:200],
        bic=(party.bic.get(row) or "")[:9],
        correspondent_account=(party.correspondent_account.get(row) or "")[:20],
    )
    payment.likeness = _digest(
        account.pk, party.role, payment.number, str(payment.date), str(payment.amount)
    )
    return payment


KIND = Kind(STATEMENT, ROLE, powers=(STAFF,), handler=StatementHandler, signed=False, is_file=True)


def read_text(text: str) -> list[tuple[Kind | None, Content]]:
    """Returns the statement that a text file holds, or nothing if the file is something else."""
    return [(KIND, statement_format.read(text))] if bank_exchange.looks_like_statement(text) else []
