"""Lists what must be known before staff may decide against a side of a contract."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import NamedTuple

from django.urls import reverse

from clearing import REGULATION
from clearing.documents import contracts, orders
from clearing.models import Discrepancy, Order
from clearing.rules.decisions import NOT_YET
from clearing.rules.state_machine import Trigger
from clearing.rules.timetable import Step
from clearing.services import debts, execution, funds
from clearing.services.contract_state import ContractState
from clearing.services.contract_workflow import ContractWorkflow
from portal.banking import reconciliation
from portal.banking.models import Payment, Reversal
from portal.formats.problems import Refusal
from portal.formats.values.formatting import moment, money
from portal.formats.values.spelling import show_date

# The forms that put money or guarantees where a control looks for them.
_FUNDING = [
    each.code
    for each in (
        orders.TRANSFER, orders.GUARANTEE, orders.FROM_DERIVATIVES,
        contracts.PAID_PRIORITY, contracts.PAID_TRANSPORT_PRIORITY,
    )
]  # fmt: skip
_CONTROLS = (Trigger.CONTROL, Trigger.BUYER_TRANSPORT, Trigger.SELLER_TRANSPORT)


class PendingFact(NamedTuple):
    """Something that a decision waits for, with the page on which staff can deal with it."""

    text: str
    link: str = ""


def default_date(state: ContractState, day: date) -> Iterator[PendingFact]:
    """Yields a reason to wait if that default date is not over yet."""
    if state.work.now < (ends := state.work.schedule.end_of(day)):
        yield PendingFact(
            f"Дата дефолта {show_date(day)} длится до конца своей четвертой сессии, {moment(ends)}."
        )


def documents(state: ContractState) -> Iterator[PendingFact]:
    """Yields the documents and reversals about the contract that the exchange has yet to deal with.

    An order that waits for a participant, as for the other side's consent, is not among them.
    """
    yield from _with_the_exchange(state, state.work.orders.waiting(trn=state.contract.trn))
    for id in sorted({id for party in state.parties for id in state.work.unread.get(party, ())}):
        yield PendingFact(f"Документ вх. № {id} еще не разобран.", reverse("document", args=[id]))
    proposed = Reversal.objects.filter(
        book=REGULATION,
        reference__in=debts.references(state.contract),
        state=Reversal.State.WAITING,
    )
    for each in proposed.order_by("id"):
        text = f"{each}: ждет подтверждения второго работника."
        yield PendingFact(text, reverse("bank-reversal", args=[each.pk]))


def discrepancies(state: ContractState) -> Iterator[PendingFact]:
    for each in Discrepancy.objects.filter(trn=state.contract.trn, resolution=""):
        yield PendingFact(
            "Не разобрано расхождение с торгами.", reverse("clearing-discrepancy", args=[each.pk])
        )


def _with_the_exchange(state: ContractState, waiting: list[Order]) -> Iterator[PendingFact]:
    for each in waiting:
        obstacle, needs_staff = execution.obstacle(state.work, each)
        if needs_staff or obstacle is None:
            what = "решения работника биржи" if needs_staff else "исполнения"
            text = f"{each.kind} № {each.document.number} ждет {what}."
            yield PendingFact(text, reverse("clearing-order", args=[each.pk]))


def money_of(state: ContractState, side: str, day: date) -> Iterator[PendingFact]:
    """Yields all that may still show that the side paid by the end of that day."""
    work, payer = state.work, state.contract.party_id(side)
    for text in reconciliation.awaited(work.bank_histories, _last_moment(state, day)):
        yield PendingFact(text, reverse("bank-reconciliation"))
    for payment in funds.uncredited(state.contract.register_of(side), payer):
        if payment.day <= day:
            text = f"Не зачислен платеж {payment} на {money(payment.amount)} ₽."
            yield PendingFact(text, reverse("clearing-payment", args=[payment.pk]))
    funding = work.orders.waiting(organisation=payer, kind__in=_FUNDING, due_on__lte=day)
    yield from _with_the_exchange(state, funding)
    if any(map(ContractWorkflow(work, state.contract).can, _CONTROLS)):
        yield PendingFact("Деньги есть: их учтет ближайший контроль обеспечения.")


def _last_moment(state: ContractState, day: date) -> datetime:
    if state.contract.is_day_ahead and day == state.contract.provide_by:
        return state.provision_ends
    return state.work.schedule.step_on(day, Step.CLOSE).at


def doubts(state: ContractState) -> list[str]:
    """Warns of payments for day-ahead gas that were loaded late but may have come in time.

    A statement gives no hours, while that gas must be paid for by a set hour (6.15).
    """
    contract = state.contract
    if not contract.is_day_ahead or contract.is_confirmed:
        return []
    payments = Payment.objects.filter(
        account__book=REGULATION,
        party__in=(contract.buyer_id, contract.seller_id),
        is_incoming=True,
        booked_on=contract.provide_by,
        arrived_at__gt=state.provision_ends,
        arrived_at__date=contract.provide_by,
    )
    return [
        f"Платеж {each} на {money(each.amount)} ₽ ({each.party_name}) загружен после срока, "
        "но в тот же день. Узнайте в банке время зачисления. Если деньги пришли вовремя, "
        "выберите на странице договора «Признать оплату своевременной»."
        for each in payments.order_by("id")
    ]


def require_none(pending: Iterable[PendingFact]) -> None:
    """Refuses a decision if any fact is pending."""
    if texts := [each.text for each in pending]:
        raise Refusal(NOT_YET(what=" ".join(texts)))
