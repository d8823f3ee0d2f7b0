"""Finds which side of a contract is in default, and lets staff find it insolvent."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from clearing.models import Contract, Insolvency
from clearing.rules import figures
from clearing.rules.decisions import NOT_IN_DEFAULT
from clearing.rules.sides import BOTH, BUYER, SELLER
from clearing.rules.state_machine import Fact, Trigger
from clearing.services import operational_day, penalties, pending_facts
from clearing.services.contract_state import ContractState
from clearing.services.contract_workflow import ContractWorkflow
from clearing.services.pending_facts import PendingFact, require_none
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.formats.declaring.conditions import IN_THE_FUTURE
from portal.formats.problems import Refusal
from portal.formats.values.spelling import show_date
from portal.ledger.models import ZERO
from portal.parties.models import Person

_GAS_CULPRITS = {"НИ-Б": BUYER, "НН-Б": BUYER, "НП-С": SELLER}


class Fault(NamedTuple):
    """A side's failure to perform, which may become a ground for finding it insolvent."""

    side: str
    # The last day on which it can be put right. Volumes of gas are final, and have none.
    default_day: date | None = None
    # Whose money would put it right.
    payers: tuple[str, ...] = ()


def faults(state: ContractState) -> list[Fault]:
    """Returns the earliest fault of each side, as the facts stand so far."""
    if state.insolvency or not state.contract.is_open:
        return []
    found = _gas_faults(state) if state.contract.is_gas else _goods_faults(state)
    earliest: dict[str, Fault] = {}
    for fault in sorted(found, key=lambda each: each.default_day or date.min):
        earliest.setdefault(fault.side, fault)
    return list(earliest.values())


def _debt(state: ContractState) -> Iterator[Fault]:
    if state.contract.debt and state.holds(Fact.SETTLEMENT_OVER):
        yield Fault(BUYER, state.default_day(state.contract.settle_by), (BUYER,))


def _goods_faults(state: ContractState) -> Iterator[Fault]:
    contract = state.contract
    yield from _debt(state)
    if contract.status == "СТ":
        yield Fault(BUYER, state.last_day_to_pay, (BUYER,))
    if contract.blame and contract.is_short:
        # The seller's word counts only once the buyer's time is up.
        yield Fault(BUYER, state.seller_default if contract.is_confirmed else state.last_day_to_pay)
    is_late = contract.status in ("Т", "П", "НН-С") and not contract.debt
    if is_late and state.holds(Fact.SELLER_BEHIND):
        yield Fault(SELLER, state.seller_default)


def _gas_faults(state: ContractState) -> Iterator[Fault]:
    contract, status = state.contract, state.contract.status
    if status in ("НИ-Б", "НП-С"):
        yield Fault(_GAS_CULPRITS[status], contract.provide_by, (_GAS_CULPRITS[status],))
    elif status in ("РР", "ОТ") and state.holds(Fact.PROVISION_OVER):
        yield Fault(BOTH, contract.provide_by, (BUYER, SELLER))
    elif status == "НН-Б":
        yield Fault(BUYER)
    elif status == "НН-С":
        # A buyer is not at fault for leaving what was never handed over.
        left_some = contract.taken < figures.bounds(contract.handed, contract.tolerance)[0]
        alone = (SELLER, BOTH) if state.holds(Fact.BUYER_SHORT) else (SELLER,)
        yield from map(Fault, (BOTH, SELLER, BUYER) if left_some else alone)
    else:
        yield from _debt(state)


def _term(state: ContractState, fault: Fault) -> list[PendingFact]:
    """Returns what shows that the time for putting the fault right is not over.

    Gas has no days of grace before its delivery, so there the last control ends that time.
    """
    if fault.default_day is None:
        return []
    if state.contract.is_gas and not state.contract.is_confirmed:
        return [PendingFact("Назначен еще один контроль обеспечения.")] if state.is_curable else []
    return list(pending_facts.default_date(state, fault.default_day))


def awaited_for(state: ContractState, fault: Fault) -> list[PendingFact]:
    """Returns all that must still be known before staff may decide on this fault."""
    pending = [
        *_term(state, fault),
        *pending_facts.documents(state),
        *pending_facts.discrepancies(state),
    ]
    for payer in fault.payers:
        assert fault.default_day is not None
        pending += pending_facts.money_of(state, payer, fault.default_day)
    return list(dict.fromkeys(pending))


def culprits(state: ContractState) -> list[str]:
    """Returns the sides that may be found insolvent now."""
    return [each.side for each in faults(state) if not awaited_for(state, each)]


def _overdue(work: ClearingUnitOfWork) -> list[tuple[ContractState, list[Fault]]]:
    suspects = Contract.objects.open().exclude(
        status__in=("ЗР", "РТ", "РТ-БГ", "АР", "ОТ-БГ"), blame="", delivered=0
    )
    undecided = suspects.filter(insolvency=None).select_related("insolvency", "buyer", "seller")
    overdue = []
    for contract in undecided.order_by("trn"):
        state = ContractState(work, contract)
        if expired := [fault for fault in faults(state) if not _term(state, fault)]:
            overdue.append((state, expired))
    return overdue


def overdue(work: ClearingUnitOfWork) -> list[tuple[Contract, list[str]]]:
    """Returns the contracts and sides whose default date is over, even if a fact is pending."""
    return [(workflow.contract, [each.side for each in own]) for workflow, own in _overdue(work)]


def queue(work: ClearingUnitOfWork) -> list[tuple[Contract, list[str]]]:
    """Returns the contracts and sides about which staff can decide now."""
    found = (
        (workflow.contract, [each.side for each in own if not awaited_for(workflow, each)])
        for workflow, own in _overdue(work)
    )
    return [(each, sides) for each, sides in found if sides]


def find_insolvent(
    trn: int,
    side: str,
    *,
    order_number: str,
    order_date: date,
    reason: str,
    with_penalty: bool,
    by: Person,
) -> None:
    """Records the general director's order that a side is insolvent, and acts on it."""
    with operational_day.unit_of_work(f"insolvency/{trn}") as work:
        workflow = ContractWorkflow.of(work, trn)
        if (fault := next((each for each in faults(workflow) if each.side == side), None)) is None:
            raise Refusal(NOT_IN_DEFAULT())
        require_none(awaited_for(workflow, fault))
        if order_date > work.today:
            raise Refusal(IN_THE_FUTURE(found=show_date(order_date), today=show_date(work.today)))
        insolvency = Insolvency.objects.create(
            contract=workflow.contract,
            side=side,
            order_number=order_number,
            order_date=order_date,
            reason=reason,
            decided_by=by,
            decided_on=work.today,
            shortfall=penalties.unperformed(workflow, side),
            penalty=penalties.penalty(workflow, side) if with_penalty else ZERO,
        )
        workflow.record(
            f"Распоряжением {insolvency} признана несостоятельность "
            f"({insolvency.get_side_display().lower()}): {reason}"
        )
        workflow.fire_repeatedly(Trigger.DECISION)
