"""Clearing's part of the audit: each contract again, from its trade and its recorded operations."""

from collections.abc import Iterator
from copy import copy
from decimal import Decimal
from typing import Any

from django.db.models import CharField, Exists, OuterRef, QuerySet, Subquery, Sum
from django.db.models.functions import Cast

from clearing import REGULATION
from clearing.documents.contracts import BUYER
from clearing.models import Contract, Correction, Event
from clearing.rules.machine import NEW
from clearing.services.standing import PAYMENT
from portal.audit import checks, labels
from portal.ledger.models import ZERO, Entry

_COMPARED = (
    "price", "amount", "status", "delivered", "paid", "netted", "cur_quant", "cur_value",
)  # fmt: skip
_NETTING, _FINAL_REPORTS = "Н", ("З", "К")
_CHUNK = 2000


def _total(rows: QuerySet[Correction] | QuerySet[Entry], by: str, column: str) -> Subquery:
    return Subquery(rows.values(by).annotate(total=Sum(column)).values("total"))


def _recorded() -> Iterator[tuple[Contract, Contract]]:
    """Each contract as it is stored, and as the books that only grow would have it."""
    operations = Correction.objects.filter(contract=OuterRef("pk"))
    changes = Event.objects.filter(contract=OuterRef("pk")).exclude(status="").order_by("-id")
    payments = Entry.objects.exclude(reference="").filter(
        account__book=REGULATION,
        reference=Cast(OuterRef("trn"), CharField()),
        reservation=f"{BUYER}.{PAYMENT}",
    )
    found: QuerySet[Any] = Contract.objects.select_related("trade").annotate(
        last_status=Subquery(changes.values("status")[:1]),
        shipped=_total(operations, "contract", "exec_amount"),
        set_off=_total(operations.filter(type=_NETTING), "contract", "exec_value"),
        debited=_total(payments, "reference", "amount"),
        # Only a final report that leaves nothing to deliver ends the seller's obligation.
        is_final=Exists(operations.filter(type__in=_FINAL_REPORTS, cur_amount=0)),
    )
    for stored in found.order_by("trn").iterator(_CHUNK):
        derived = copy(stored)
        derived.price, derived.amount = stored.trade.price, Decimal(stored.trade.amount)
        derived.status, derived.is_completed = stored.last_status or NEW, stored.is_final
        derived.delivered, derived.netted = stored.shipped or ZERO, stored.set_off or ZERO
        derived.paid = -(stored.debited or ZERO)
        yield stored, derived


def contracts() -> Iterator[str]:
    for stored, derived in _recorded():
        for name in _COMPARED:
            if (kept := getattr(stored, name)) != (due := getattr(derived, name)):
                yield f"Clearing contract {stored.trn}: {name} is {kept}, but {due} is derived."
        if derived.is_open != (stored.finished_on is None):
            yield f"Clearing contract {stored.trn}: its last day does not fit {derived.status}."


checks.checks.append(contracts)
labels.TABLES |= {
    "clearing.Client": "Клиент участника клиринга",
    "clearing.ClientEvent": "Событие учета клиента",
    "clearing.Contract": "Договор клиринга",
    "clearing.Correction": "Корректировка обязательств",
    "clearing.Demand": "Требование об оплате",
    "clearing.Discrepancy": "Расхождение с торговым днем",
    "clearing.Event": "Событие договора клиринга",
    "clearing.GasTerms": "Условия транспортировки газа",
    "clearing.Guarantee": "Банковская гарантия",
    "clearing.Insolvency": "Решение о несостоятельности",
    "clearing.Member": "Участник клиринга",
    "clearing.Operator": "Оператор участника клиринга",
    "clearing.Order": "Поручение клирингу",
    "clearing.Register": "Регистр",
    "clearing.StepTaken": "Этап операционного дня",
    "clearing.Timetable": "Расписание операционного дня",
}
labels.COLUMNS |= {
    "confirmed_by": "Кто подтвердил",
    "is_open": "Открыто",
    "opened_on": "Открыт",
    "order_date": "Дата распоряжения",
    "order_number": "Номер распоряжения",
    "penalty": "Неустойка",
    "resolution": "Решение",
    "side": "Сторона",
    "times": "Время этапов",
    "trn": "Номер сделки",
    "written_off_on": "Снята с учета",
}
