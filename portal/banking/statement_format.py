"""A bank statement as a document."""

import re

from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format, Group, Listing
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Code, Date, Number, Text, Time
from portal.formats.interchange import bank_exchange
from portal.formats.limits import SHEET_ROWS
from portal.formats.problems import UNPRINTABLE


def _optional(name: str, label: str, limit: int) -> Field:
    return Field(name, label, Text(limit), required=False)


def _party(role: str) -> tuple[Field, ...]:
    return (
        _optional(role, role, 500),
        _optional(f"{role}ИНН", f"{role}: ИНН", 50),
        Field(f"{role}Счет", f"{role}: счет", Code(34), required=False),
        _optional(f"{role}Банк1", f"{role}: банк", 500),
        _optional(f"{role}Банк2", f"{role}: город банка", 500),
        _optional(f"{role}БИК", f"{role}: БИК", 20),
        _optional(f"{role}Корсчет", f"{role}: корсчет", 34),
    )


PAYER, PAYEE = "Плательщик", "Получатель"
PAYMENTS = Listing(
    "payments",
    "Платежи",
    Group(
        "Платеж",
        (
            _optional("Номер", "Номер", 30),
            Field("Дата", "Дата", Date()),
            Field("Сумма", "Сумма, ₽", Number(18, 2, money=True)),
            Field("ДатаПоступило", "Поступило", Date(), required=False),
            Field("ДатаСписано", "Списано", Date(), required=False),
            *_party(PAYER),
            *_party(PAYEE),
            _optional("НазначениеПлатежа", "Назначение", 5000),
            Field("Выписка", "Выписка в файле", Number(), required=False),
        ),
    ),
    required=False,
    most=SHEET_ROWS,
)
_BALANCE = Number(20, 2, signed=True, money=True)
_DATES = ("ДатаНачала", "ДатаКонца", "ДатаСоздания")
_SUMS = {
    "НачальныйОстаток": "Входящий остаток",
    "ВсегоПоступило": "Всего поступило",
    "ВсегоСписано": "Всего списано",
    "КонечныйОстаток": "Исходящий остаток",
}
PERIODS = Listing(
    "periods",
    "Периоды и остатки",
    Group(
        "Период",
        (
            Field("Выписка", "Выписка в файле", Number()),
            Field("РасчСчет", "Счет", Code(100), required=False),
            *(
                Field(name, label, Date(), required=False)
                for name, label in zip(_DATES, ("Начало", "Конец", "Создана"), strict=True)
            ),
            Field("ВремяСоздания", "Время создания", Time(), required=False),
            *(Field(name, label, _BALANCE, required=False) for name, label in _SUMS.items()),
        ),
    ),
    required=False,
    most=SHEET_ROWS,
)
STATEMENT = Format(
    "bank.statement",
    "Банковская выписка",
    "",
    (Group("Выписка", (_optional("РасчСчет", "Счета", 5000),)),),
    lists=(PAYMENTS, PERIODS),
)

_KEYS = {
    **{role: (f"{role}1", role) for role in (PAYER, PAYEE)},
    **{f"{role}Счет": (f"{role}Счет", f"{role}РасчСчет") for role in (PAYER, PAYEE)},
}
_INN_IN_NAME = re.compile(r"ИНН\s*([0-9]{10,12})\b")


def read(text: str) -> Content:
    statement = bank_exchange.parse(text)
    payments = [_row(each) for each in statement.sections if each.kind == bank_exchange.DOCUMENT]
    texts = {"РасчСчет": ", ".join(statement.accounts)}
    periods = [_period(head, each) for head in statement.heads for each in head.accounts]
    periods += [
        _period(each, each.first("РасчСчет")[0] or "".join(statement.heads[each.part].accounts[:1]))
        for each in statement.sections
        if each.kind == bank_exchange.ACCOUNT
    ]
    return Content(texts, typed=True, items={PAYMENTS.name: payments, PERIODS.name: periods})


def _period(section: bank_exchange.Section, account: str) -> Content:
    found = {name: section.first(name) for name in PERIODS.format.fields}
    texts = {name: UNPRINTABLE.sub(" ", text).strip() for name, (text, _) in found.items()}
    texts |= {"Выписка": str(section.part + 1), "РасчСчет": account}
    return Content(texts, typed=True, places=[str(line) for _, line in found.values()])


def _row(section: bank_exchange.Section) -> Content:
    found = {name: section.first(*_KEYS.get(name, (name,))) for name in PAYMENTS.format.fields}
    texts = {name: UNPRINTABLE.sub(" ", text).strip() for name, (text, _) in found.items()}
    texts["Выписка"] = str(section.part + 1)
    lines = (section.first(f"НазначениеПлатежа{n}")[0] for n in range(1, 7))
    texts["НазначениеПлатежа"] = texts["НазначениеПлатежа"] or " ".join(lines).strip()
    for role in (PAYER, PAYEE):
        if not texts[f"{role}ИНН"] and (inn := _INN_IN_NAME.match(section.first(role)[0])):
            texts[f"{role}ИНН"] = inn[1]
    return Content(texts, typed=True, places=[str(line) for _, line in found.values()])
