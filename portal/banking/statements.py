"""Taking in a statement: each payment on the operator's accounts is recorded exactly once."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, islice

from portal.banking import ROLE, payouts, periods, reconciliation, statement_format
from portal.banking.models import Bank, BankAccount, Payment, Statement
from portal.banking.statement_format import PAYEE, PAYER, PAYMENTS, PERIODS, STATEMENT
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
_BOOKED = {PAYEE: "ДатаПоступило", PAYER: "ДатаСписано"}


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


class Statements(Handler):
    """Only the operator sends them, so its lock in the queue makes them take turns."""

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        self._dry = dry
        self._ours = {each.bank_account: each for each in BankAccount.objects.all()}

    def check(self, case: Case) -> None:
        if case.errors:
            return
        named = {latin(each) for each in (case.values["РасчСчет"] or "").split(",")} - {""}
        case.warnings += [FOREIGN(found=quoted(each)) for each in sorted(named - set(self._ours))]
        # Statements that are joined in one file may overlap.
        found = self._lines(case, named or set(self._ours))
        lines = list({each.identity: each for each in found}.values())
        earlier = Payment.objects.filter(likeness__in={each.likeness for each in lines})
        known, payers = set(), defaultdict(set)
        for identity, likeness, inn in earlier.values_list("identity", "likeness", "party_inn"):
            known.add(identity)
            payers[likeness].add(inn)
        self._new = [each for each in lines if each.identity not in known]
        for payment in self._new:
            others, inn = payers[payment.likeness], payment.party_inn
            payment.has_twin = bool(others & {inn, ""} if inn else others)
            others.add(inn)
        del case.warnings[_MOST_WARNINGS:]
        if count := len(lines) - len(self._new):
            case.warnings.append(KNOWN(count=count))
        stated, received_at = case.values[PERIODS.name], case.document.received_at
        self._periods = list(periods.read(stated, self._ours, lines, received_at))
        case.warnings += islice(chain(self._flags(), self._overlooked()), _MOST_WARNINGS)

    def _overlooked(self) -> Iterator[Problem]:
        """Deposits that a decision against their payer may have been taken without."""
        history = cache(reconciliation.History)
        for each in self._new:
            if each.is_incoming and history(each.account).has_closed(each.day):
                yield AFTER_CLOSING(payment=each, payer=each.party_name, day=show_date(each.day))

    def _flags(self) -> Iterator[Problem]:
        for account in dict.fromkeys(each.account for each in self._periods):
            own = [each for each in self._periods if each.account == account]
            new = [each for each in self._new if each.account == account]
            for statement, text, _ in reconciliation.History(account, own, new).flags():
                if statement.pk is None:
                    yield UNRECONCILED(account=account.bank_account, statement=statement, text=text)

    def _lines(self, case: Case, accounts: set[str]) -> Iterator[Payment]:
        turns = Counter[tuple[object, str]]()
        for index, row in enumerate(case.values[PAYMENTS.name]):
            if accounts & set(self._ours) and not accounts & {
                row[f"{PAYER}Счет"],
                row[f"{PAYEE}Счет"],
            }:
                case.warnings.append(STRAY(f"{PAYEE}Счет").in_row(PAYMENTS.name, index))
            for ours, theirs in ((PAYEE, PAYER), (PAYER, PAYEE)):
                number = row[f"{ours}Счет"]
                if number not in accounts or number not in self._ours or not row["Сумма"]:
                    continue
                if not (booked := row[_BOOKED[ours]] or row[_BOOKED[theirs]]):
                    case.warnings.append(UNBOOKED("ДатаПоступило").in_row(PAYMENTS.name, index))
                    continue
                if ours == PAYEE and booked > case.day:
                    early = NOT_YET("ДатаПоступило", day=show_date(booked))
                    case.warnings.append(early.in_row(PAYMENTS.name, index))
                    continue
                payment = _payment(row, self._ours[number], theirs)
                payment.booked_on = booked
                party = (payment.party_inn, payment.bank_account)
                line = _digest(payment.likeness, *party, fold(payment.purpose))
                turns[row["Выписка"], line] += 1
                payment.identity = _digest(line, turns[row["Выписка"], line])
                yield payment

    def apply(self, case: Case) -> None:
        new, document = self._new, case.document
        document.result = {"payments": len(case.values[PAYMENTS.name])}
        if self._dry:
            return
        now, inns = clock.now(), {each.party_inn for each in new}
        parties = dict(Organisation.objects.filter(inn__in=inns).values_list("inn", "id"))
        for payment in new:
            payment.statement_id, payment.arrived_at = document.pk, now
            payment.party_id = parties.get(payment.party_inn)
        bulk.insert(new)
        _learn_cities(case.values[PAYMENTS.name])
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
        """Nothing is left to write."""


def _learn_cities(rows: Sequence[Values]) -> None:
    """So that a payment can be returned, and a П-11 paid, with no more typing."""
    named = ((row[f"{role}БИК"], row[f"{role}Банк2"]) for row in rows for role in (PAYER, PAYEE))
    cities = {bic: city[:100] for bic, city in named if bic and city and len(bic) == 9}
    banks = (Bank(bic=bic, city=city) for bic, city in cities.items())
    Bank.objects.bulk_create(banks, ignore_conflicts=True)


def _payment(row: Values, account: BankAccount, party: str) -> Payment:
    text = {name: value or "" for name, value in row.items()}
    payment = Payment(
        account=account,
        is_incoming=party == PAYER,
        number=text["Номер"].lstrip("0") or text["Номер"],
        date=row["Дата"],
        amount=row["Сумма"],
        purpose=text["НазначениеПлатежа"],
        party_name=text[party],
        party_inn=text[f"{party}ИНН"],
        bank_account=text[f"{party}Счет"][:20],
        bank_name=text[f"{party}Банк1"][:200],
        bic=text[f"{party}БИК"][:9],
        correspondent_account=text[f"{party}Корсчет"][:20],
    )
    payment.likeness = _digest(
        account.pk, party, payment.number, str(payment.date), str(payment.amount)
    )
    return payment


KIND = Kind(STATEMENT, ROLE, powers=(STAFF,), handler=Statements, signed=False, is_file=True)


def read_text(text: str) -> list[tuple[Kind | None, Content]]:
    return [(KIND, statement_format.read(text))] if bank_exchange.looks_like_statement(text) else []
