"""What must be known before staff decide against a side of a contract."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

from django.urls import reverse

from clearing import REGULATION
from clearing.documents import contracts, orders
from clearing.models import Discrepancy, Order
from clearing.rules.machine import Trigger
from clearing.rules.timetable import Step
from clearing.services import debts, execution, funds
from clearing.services.dossier import Dossier
from clearing.services.standing import Standing
from portal.banking import reconciliation
from portal.banking.models import Payment, Reversal
from portal.formats.values.formatting import moment, money
from portal.formats.values.spelling import show_date

# Those that put money or guarantees where a control looks for them.
_FUNDING = [
    each.code
    for each in (
        orders.TRANSFER, orders.GUARANTEE, orders.FROM_DERIVATIVES,
        contracts.PAID_PRIORITY, contracts.PAID_TRANSPORT_PRIORITY,
    )
]  # fmt: skip
_CONTROLS = (Trigger.CONTROL, Trigger.BUYER_TRANSPORT, Trigger.SELLER_TRANSPORT)


class Awaited(NamedTuple):
    text: str
    link: str = ""


def default_date(it: Standing, day: date) -> Iterator[Awaited]:
    if it.run.now < (ends := it.run.days.end_of(day)):
        yield Awaited(
            f"Дата дефолта {show_date(day)} длится до конца своей четвертой сессии, {moment(ends)}."
        )


def documents(it: Standing) -> Iterator[Awaited]:
    """An order that waits for a participant, as for the other side's consent, is no obstacle."""
    yield from _with_the_exchange(it, it.run.orders.waiting(trn=it.contract.trn))
    for id in sorted({id for party in it.parties for id in it.run.unread.get(party, ())}):
        yield Awaited(f"Документ вх. № {id} еще не разобран.", reverse("document", args=[id]))
    proposed = Reversal.objects.filter(
        book=REGULATION, reference__in=debts.references(it.contract), state=Reversal.State.WAITING
    )
    for each in proposed.order_by("id"):
        text = f"{each}: ждет подтверждения второго работника."
        yield Awaited(text, reverse("bank-reversal", args=[each.pk]))


def discrepancies(it: Standing) -> Iterator[Awaited]:
    for each in Discrepancy.objects.filter(trn=it.contract.trn, resolution=""):
        yield Awaited(
            "Не разобрано расхождение с торгами.", reverse("clearing-discrepancy", args=[each.pk])
        )


def _with_the_exchange(it: Standing, waiting: list[Order]) -> Iterator[Awaited]:
    for each in waiting:
        obstacle, needs_staff = execution.obstacle(it.run, each)
        if needs_staff or obstacle is None:
            what = "решения работника биржи" if needs_staff else "исполнения"
            text = f"{each.kind} № {each.document.number} ждет {what}."
            yield Awaited(text, reverse("clearing-order", args=[each.pk]))


def money_of(it: Standing, side: str, day: date) -> Iterator[Awaited]:
    """All that may still show that the side paid by the end of that day."""
    run, payer = it.run, it.contract.party_id(side)
    for text in reconciliation.awaited(run.bank_histories, _last_moment(it, day)):
        yield Awaited(text, reverse("bank-reconciliation"))
    for each in funds.uncredited(it.contract.register_of(side), payer):
        if each.day <= day:
            text = f"Не зачислен платеж {each} на {money(each.amount)} ₽."
            yield Awaited(text, reverse("clearing-payment", args=[each.pk]))
    funding = run.orders.waiting(organisation=payer, kind__in=_FUNDING, due_on__lte=day)
    yield from _with_the_exchange(it, funding)
    if any(map(Dossier(run, it.contract).can, _CONTROLS)):
        yield Awaited("Деньги есть: их учтет ближайший контроль обеспечения.")


def _last_moment(it: Standing, day: date) -> datetime:
    if it.contract.is_day_ahead and day == it.contract.provide_by:
        return it.provision_ends
    return it.run.days.moment(day, Step.CLOSE).at


def doubts(it: Standing) -> list[str]:
    """A statement has no hours, and day-ahead gas is due at one (6.15)."""
    contract = it.contract
    if not contract.is_day_ahead or contract.is_confirmed:
        return []
    found = Payment.objects.filter(
        account__book=REGULATION,
        party__in=(contract.buyer_id, contract.seller_id),
        is_incoming=True,
        booked_on=contract.provide_by,
        arrived_at__gt=it.provision_ends,
        arrived_at__date=contract.provide_by,
    )
    return [
        f"Платеж {each} на {money(each.amount)} ₽ ({each.party_name}) загружен после срока, "
        "но в тот же день. Узнайте в банке время зачисления. Если деньги пришли вовремя, "
        "выберите на странице договора «Признать оплату своевременной»."
        for each in found.order_by("id")
    ]
