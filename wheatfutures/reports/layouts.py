"""Declares the reports of 6.3 and 6.7. We lack the rules for their forms, so these are ours."""

from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Date, Number, Text
from portal.formats.interchange.report_trees import Node

_TEXT, _MONEY, _COUNT = Text(1000), Number(26, 2, money=True), Number(18, signed=True, grouped=True)


def _fields(type: Text | Number | Date, **labels: str) -> tuple[Field, ...]:
    return tuple(Field(name, label, type, required=False) for name, label in labels.items())


def _report(code: str, title: str, head: tuple[Field, ...], *rows: Node) -> Node:
    common = (
        *_fields(Date(), date="Дата"),
        *_fields(_TEXT, firm="Расчетная фирма", firm_code="Код фирмы"),
    )
    return Node("Report", title, (*common, *head), rows[0], more=rows[1:], constants={"Type": code})


_CONTRACT = _fields(_TEXT, contract="Контракт")
_SALE = _fields(_TEXT, sale="Номер договора", section="Раздел", side="Сторона")

OBLIGATIONS = _report(
    "futures.obligations",
    "Отчет определения обязательств по договорам купли-продажи",
    (
        *_CONTRACT,
        *_fields(_MONEY, final_price="Окончательная расчетная цена"),
        *_fields(
            Date(),
            sign_by="Подписать по",
            pay_by="Оплатить по",
            deliver_by="Поставить по",
            report_by="Уведомить о результатах по",
        ),
    ),
    Node(
        "Sale",
        "Договоры",
        (
            *_SALE,
            *_fields(_TEXT, elevator="Элеватор"),
            *_fields(_COUNT, tonnes="Объем, т"),
            *_fields(_MONEY, price="Цена без НДС", value="Стоимость с НДС", margin="Обеспечение"),
        ),
        repeats=True,
    ),
    Node(
        "Default",
        "Позиции, не вошедшие в договоры",
        (
            *_fields(_TEXT, section="Раздел", cause="Причина"),
            *_fields(_COUNT, quantity="Контрактов"),
            *_fields(_MONEY, margin="Обеспечение"),
        ),
        repeats=True,
    ),
)
COUNTERPARTIES = _report(
    "futures.counterparties",
    "Отчет о контрагентах",
    _CONTRACT,
    Node(
        "Sale",
        "Контрагенты",
        (
            *_SALE,
            *_fields(
                _TEXT,
                name="Контрагент",
                inn="ИНН",
                address="Адрес",
                their_firm="Его расчетная фирма",
                email="Ее почта",
            ),
        ),
        repeats=True,
    ),
)
RESULTS = _report(
    "futures.settlements",
    "Отчет о результатах поставки",
    (),
    Node(
        "Sale",
        "Договор",
        (*_SALE, *_CONTRACT, *_fields(_TEXT, outcome="Итог", clause="Пункт спецификации")),
        Node(
            "Line",
            "Расчеты",
            (
                *_fields(_TEXT, item="Операция", payer="Из средств", payee="Получатель"),
                *_fields(_MONEY, amount="Сумма"),
            ),
            repeats=True,
        ),
        repeats=True,
    ),
)
REPORTS = {each.constants["Type"]: each for each in (OBLIGATIONS, COUNTERPARTIES, RESULTS)}
