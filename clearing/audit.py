"""Audits each contract by deriving it again from its trade and its recorded operations."""

from collections.abc import Iterator
from copy import copy
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import CharField, Exists, OuterRef, QuerySet, Subquery, Sum
from django.db.models.functions import Cast

from clearing import REGULATION
from clearing.models import Contract, Correction, Event
from clearing.rules import possible_statuses
from clearing.rules.registers import ROUBLES
from clearing.rules.reservations import PAYMENT
from clearing.rules.sides import BUYER
from clearing.rules.state_machine import NEW
from portal.banking.models import Claim
from portal.ledger.models import ZERO, Entry
from portal.workdays import clock

_COMPARED = (
    "price", "amount", "status", "delivered", "paid", "netted", "cur_quant", "cur_value",
)  # fmt: skip
_NETTING, _FINAL_REPORTS = "Н", ("З", "К")
_CHUNK = 2000


def _total(rows: QuerySet[Any], by: str, column: str) -> Subquery:
    return Subquery(rows.values(by).annotate(total=Sum(column)).values("total"))


def _recorded() -> Iterator[tuple[Contract, Contract, set[str]]]:
    """Yields each contract as stored, as the books give it, and with its possible statuses."""
    operations = Correction.objects.filter(contract=OuterRef("pk"))
    deliveries = operations.filter(type__in=("Ч", *_FINAL_REPORTS)).order_by("-id")
    changes = Event.objects.filter(contract=OuterRef("pk")).exclude(status="").order_by("-id")
    trn = Cast(OuterRef("trn"), CharField())
    entries = Entry.objects.exclude(reference="").filter(account__book=REGULATION, reference=trn)
    payments = entries.filter(reservation=f"{BUYER}.{PAYMENT}", account__asset=ROUBLES)
    claims = Claim.objects.filter(book=REGULATION, reference=trn)
    annotated: QuerySet[Any] = Contract.objects.select_related("trade", "insolvency").annotate(
        last_status=Subquery(changes.values("status")[:1]),
        shipped=_total(operations, "contract", "exec_amount"),
        set_off=_total(operations.filter(type=_NETTING), "contract", "exec_value"),
        debited=_total(payments, "reference", "amount"),
        by_buyer=_total(claims.filter(debtor=OuterRef("buyer")), "reference", "repaid"),
        by_seller=_total(claims.filter(debtor=OuterRef("seller")), "reference", "repaid"),
        blocked=_total(entries.filter(reservation__gt=""), "reference", "held"),
        fines=Exists(entries.filter(posting__memo__startswith="Неустойка по")),
        is_revised=Exists(operations.filter(exec_amount__lt=0)),
        last_delivery=Subquery(deliveries.values("type")[:1]),
        undone=Subquery(deliveries.values("cur_amount")[:1]),
    )
    today = clock.today()
    for stored in annotated.order_by("trn").iterator(_CHUNK):
        derived = copy(stored)
        derived.price, derived.amount = stored.trade.price, Decimal(stored.trade.amount)
        derived.status = stored.last_status or NEW
        # Only a final report that leaves nothing to deliver ends the seller's obligation.
        derived.is_completed = (
            stored.last_delivery is not None
            and stored.undone == 0
            and (stored.last_delivery in _FINAL_REPORTS or stored.is_completed)
        )
        derived.delivered, derived.netted = stored.shipped or ZERO, stored.set_off or ZERO
        derived.paid = (
            (stored.by_buyer or ZERO) - (stored.by_seller or ZERO) - (stored.debited or ZERO)
        )
        yield stored, derived, possible_statuses.possible(_record(derived, today))


def _record(contract: Any, today: date) -> possible_statuses.Record:
    insolvency = getattr(contract, "insolvency", None)
    is_collected = bool(insolvency and (contract.fines or insolvency.claimed))
    return possible_statuses.Record(
        is_gas=contract.is_gas,
        is_dedicated=contract.is_dedicated,
        has_advance=contract.has_advance,
        is_admitted=bool(contract.admitted_on),
        is_funded=contract.is_funded,
        is_confirmed=contract.is_confirmed,
        is_completed=contract.last_delivery in _FINAL_REPORTS or contract.is_completed,
        is_short=contract.is_short,
        is_indebted=contract.debt > max(contract.claimed, ZERO),
        control_began=contract.control_from <= today,
        provision_is_due=contract.provide_by <= today,
        delivery_is_due=contract.deliver_by <= today,
        insolvent=insolvency.side if insolvency else "",
        is_fined=bool(insolvency and is_collected and not insolvency.reversed_on),
        owes_penalty=bool(insolvency and insolvency.penalty and not is_collected),
        is_revised=contract.is_revised,
    )


def contracts() -> Iterator[str]:
    """Yields a sentence for each difference between a stored contract and its derived twin."""
    for stored, derived, possible in _recorded():
        name = f"Clearing contract {stored.trn}"
        for field in _COMPARED:
            if (kept := getattr(stored, field)) != (due := getattr(derived, field)):
                yield f"{name}: {field} is {kept}, but {due} is derived."
        if derived.is_open != (stored.finished_on is None):
            yield f"{name}: its last day does not fit {derived.status}."
        if derived.status not in possible:
            allowed = " or ".join(sorted(possible))
            yield f"{name}: its timeline ends in {derived.status}, but its facts give {allowed}."
        if getattr(stored, "blocked", None) and not derived.is_in_work:
            yield f"{name}: it has ended, and something is still blocked for it."


TABLE_LABELS = {
    "clearing.Client": "Клиент участника клиринга",
    "clearing.ClientEvent": "Событие учета клиента",
    "clearing.Contract": "Договор клиринга",
    "clearing.Correction": "Корректировка обязательств",
    "clearing.Demand": "Требование об оплате",
    "clearing.Demand_payments": "Платеж по требованию",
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
COLUMN_LABELS = {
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
