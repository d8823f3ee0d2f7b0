"""Declares the fields of a bank statement, and reads them from the bank's file."""

import re
from datetime import date
from decimal import Decimal

from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format, Group, Listing
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Code, Date, DecimalNumber, Integer, Text, Time
from portal.formats.interchange import bank_exchange
from portal.formats.limits import SHEET_ROWS
from portal.formats.problems import UNPRINTABLE

PAYER, PAYEE = "Плательщик", "Получатель"


def _optional(name: str, label: str, limit: int) -> Field[str]:
    return Field(name, label, Text(limit), required=False)


def _balance(name: str, label: str) -> Field[Decimal]:
    return Field(name, label, DecimalNumber(20, 2, signed=True, money=True), required=False)


class PartyFields:
    """The fields that describe one side of a payment: the payer or the payee."""

    def __init__(self, role: str, booked_on: Field[date]) -> None:
        self.role = role
        # The day on which this side's bank booked the payment.
        self.booked_on = booked_on
        self.name = _optional(role, role, 500)
        self.inn = _optional(f"{role}ИНН", f"{role}: ИНН", 50)
        self.account = Field(f"{role}Счет", f"{role}: счет", Code(34), required=False)
        self.bank = _optional(f"{role}Банк1", f"{role}: банк", 500)
        self.city = _optional(f"{role}Банк2", f"{role}: город банка", 500)
        self.bic = _optional(f"{role}БИК", f"{role}: БИК", 20)
        self.correspondent_account = _optional(f"{role}Корсчет", f"{role}: корсчет", 34)
        self.details = (
            self.name,
            self.inn,
            self.account,
            self.bank,
            self.city,
            self.bic,
            self.correspondent_account,
        )


NUMBER = _optional("Номер", "Номер", 30)
DATE = Field("Дата", "Дата", Date())
AMOUNT = Field("Сумма", "Сумма, ₽", DecimalNumber(18, 2, money=True))
CREDITED_ON = Field("ДатаПоступило", "Поступило", Date(), required=False)
DEBITED_ON = Field("ДатаСписано", "Списано", Date(), required=False)
PAYER_FIELDS = PartyFields(PAYER, DEBITED_ON)
PAYEE_FIELDS = PartyFields(PAYEE, CREDITED_ON)
PURPOSE = _optional("НазначениеПлатежа", "Назначение", 5000)
# A file may join several statements. This and `PERIOD_PART` say which one a row is from.
PAYMENT_PART = Field("Выписка", "Выписка в файле", Integer(), required=False)
PAYMENTS = Listing(
    "payments",
    "Платежи",
    Group(
        "Платеж",
        (
            NUMBER,
            DATE,
            AMOUNT,
            CREDITED_ON,
            DEBITED_ON,
            *PAYER_FIELDS.details,
            *PAYEE_FIELDS.details,
            PURPOSE,
            PAYMENT_PART,
        ),
    ),
    required=False,
    most=SHEET_ROWS,
)

PERIOD_PART = Field("Выписка", "Выписка в файле", Integer())
ACCOUNT = Field("РасчСчет", "Счет", Code(100), required=False)
SINCE = Field("ДатаНачала", "Начало", Date(), required=False)
UNTIL = Field("ДатаКонца", "Конец", Date(), required=False)
MADE_ON = Field("ДатаСоздания", "Создана", Date(), required=False)
MADE_AT = Field("ВремяСоздания", "Время создания", Time(), required=False)
OPENING = _balance("НачальныйОстаток", "Входящий остаток")
TOTAL_IN = _balance("ВсегоПоступило", "Всего поступило")
TOTAL_OUT = _balance("ВсегоСписано", "Всего списано")
CLOSING = _balance("КонечныйОстаток", "Исходящий остаток")
PERIODS = Listing(
    "periods",
    "Периоды и остатки",
    Group(
        "Период",
        (
            PERIOD_PART,
            ACCOUNT,
            SINCE,
            UNTIL,
            MADE_ON,
            MADE_AT,
            OPENING,
            TOTAL_IN,
            TOTAL_OUT,
            CLOSING,
        ),
    ),
    required=False,
    most=SHEET_ROWS,
)

# The numbers of all the accounts that the file reports on, with commas between them.
ACCOUNTS = _optional("РасчСчет", "Счета", 5000)
STATEMENT = Format(
    "bank.statement",
    "Банковская выписка",
    "",
    (Group("Выписка", (ACCOUNTS,)),),
    lists=(PAYMENTS, PERIODS),
)

# Some fields may come under either of two keys of the file, which are tried in this order.
_KEYS = {
    **{role: (f"{role}1", role) for role in (PAYER, PAYEE)},
    **{f"{role}Счет": (f"{role}Счет", f"{role}РасчСчет") for role in (PAYER, PAYEE)},
}
_INN_IN_NAME = re.compile(r"ИНН\s*([0-9]{10,12})\b")


def read(text: str) -> Content:
    """Returns the texts of a 1CClientBankExchange file as the content of a `STATEMENT`."""
    statement = bank_exchange.parse(text)
    payments = [_row(each) for each in statement.sections if each.kind == bank_exchange.DOCUMENT]
    texts = {ACCOUNTS.name: ", ".join(statement.accounts)}
    periods = [_period(head, each) for head in statement.heads for each in head.accounts]
    periods += [
        _period(
            each, each.first(ACCOUNT.name)[0] or "".join(statement.heads[each.part].accounts[:1])
        )
        for each in statement.sections
        if each.kind == bank_exchange.ACCOUNT
    ]
    return Content(texts, typed=True, items={PAYMENTS.name: payments, PERIODS.name: periods})


def _period(section: bank_exchange.Section, account: str) -> Content:
    found = {name: section.first(name) for name in PERIODS.format.fields}
    texts = {name: UNPRINTABLE.sub(" ", text).strip() for name, (text, _) in found.items()}
    texts |= {PERIOD_PART.name: str(section.part + 1), ACCOUNT.name: account}
    return Content(texts, typed=True, places=[str(line) for _, line in found.values()])


def _row(section: bank_exchange.Section) -> Content:
    found = {name: section.first(*_KEYS.get(name, (name,))) for name in PAYMENTS.format.fields}
    texts = {name: UNPRINTABLE.sub(" ", text).strip() for name, (text, _) in found.items()}
    texts[PAYMENT_PART.name] = str(section.part + 1)
    lines = (section.first(f"НазначениеПлатежа{n}")[0] for n in range(1, 7))
    texts[PURPOSE.name] = texts[PURPOSE.name] or " ".join(lines).strip()
    for party in (PAYER_FIELDS, PAYEE_FIELDS):
        if not texts[party.inn.name] and (inn := _INN_IN_NAME.match(section.first(party.role)[0])):
            texts[party.inn.name] = inn[1]
    return Content(texts, typed=True, places=[str(line) for _, line in found.values()])
