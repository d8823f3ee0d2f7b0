"""Works out a penalty, and changes one that has been imposed."""

from decimal import Decimal

from clearing.models import Contract, Insolvency
from clearing.rules import figures
from clearing.rules.sides import BOTH, BUYER, SELLER, other_side
from clearing.rules.state_machine import Trigger
from clearing.services import daily_reports, debts, funds, shipments
from clearing.services.contract_state import ContractState
from clearing.services.contract_workflow import ContractWorkflow
from portal.banking.models import Claim
from portal.formats.values.formatting import money
from portal.ledger.models import ZERO
from portal.ledger.posting import move


def penalty(state: ContractState, side: str) -> Decimal:
    """Returns the penalty that the side would pay if it were found insolvent now.

    There is none where 3.1 and 3.3 have no such status, or where the other side has waived it.
    """
    contract = state.contract
    if (
        side == BOTH
        or (side == BUYER and contract.is_dedicated)
        or getattr(contract, f"{other_side(side)}_waives")
    ):
        return ZERO
    if side == SELLER and contract.controller_id == contract.seller_id:
        seller = state.work.member(contract.seller_id)
        if seller and not seller.pays_penalty_as_controller:
            return ZERO
    return figures.percent_of(
        figures.value_of(contract.price, unperformed(state, side)), contract.penalty_rate
    )


def shortfall(contract: Contract, side: str) -> Decimal:
    """Returns the quantity that a side failed to deliver or take, or 0 within the tolerance."""
    if not contract.is_gas:
        return contract.undelivered if contract.is_short else ZERO
    least, _ = figures.bounds(contract.amount, contract.tolerance)
    performed = contract.handed if side == SELLER else contract.taken
    if performed >= least:
        return ZERO
    # A buyer could not take more than a seller in default had handed over.
    is_limited = side == BUYER and contract.is_completed and contract.handed < least
    due = contract.handed if is_limited else contract.amount
    return max(due - performed, ZERO)


def unperformed(state: ContractState, side: str) -> Decimal:
    """Returns the quantity that the penalty is charged on. Late reports do not lessen it."""
    if side == SELLER and not state.contract.is_gas and state.falls_short(state.delivered_in_time):
        return state.contract.amount - state.delivered_in_time
    return shortfall(state.contract, side)


def give_back(workflow: ContractWorkflow, insolvency: Insolvency, amount: Decimal, why: str) -> str:
    """Gives some of a collected penalty back. What is only claimed is cancelled first."""
    reference, injured = debts.penalty_reference(workflow.contract), other_side(insolvency.side)
    paid = amount - debts.withdraw(
        workflow, insolvency.side, min(amount, insolvency.claimed), why, reference
    )
    returned = funds.recover(workflow.work, workflow.clearing_account(injured), paid)
    legs = move(
        workflow.clearing_account(injured), workflow.money_account(insolvency.side), returned
    )
    workflow.work.post(
        f"Сторно неустойки по договору {workflow.contract}", legs, workflow.reference
    )
    claimed = debts.record(workflow, injured, Claim.Type.PAID_OUT, paid - returned, "", reference)
    return f"Возвращено {money(returned)} ₽. {claimed}".strip()


def _take_more(workflow: ContractWorkflow, insolvency: Insolvency, amount: Decimal) -> str:
    source = workflow.money_account(insolvency.side)
    target = workflow.clearing_account(other_side(insolvency.side))
    is_open = workflow.work.register(source.holder) and workflow.work.register(target.holder)
    taken = min(amount, workflow.work.ledger.free(source)) if is_open else ZERO
    workflow.work.post(
        f"Неустойка по договору {workflow.contract}",
        move(source, target, taken),
        workflow.reference,
    )
    insolvency.claimed += amount - taken
    reference = debts.penalty_reference(workflow.contract)
    claimed = debts.record(
        workflow, insolvency.side, Claim.Type.PENALTY, amount - taken, "", reference
    )
    return f"Доплачено {money(taken)} ₽. {claimed}".strip()


def is_correctable(state: ContractState) -> bool:
    """Says whether a penalty stands that rests on figures which staff have since reversed."""
    insolvency, contract = state.insolvency, state.contract
    if insolvency is None or not insolvency.penalty or insolvency.reversed_on:
        return False
    return contract.is_completed if contract.is_gas else shipments.has_reversed(contract.trn)


def recompute(workflow: ContractWorkflow) -> None:
    """Works a penalty out again by the quantity that has replaced a reversed one."""
    if (insolvency := workflow.insolvency) is None or not is_correctable(workflow):
        return
    due = penalty(workflow, insolvency.side)
    change = due - insolvency.penalty
    if not change:
        return
    text = f"Неустойка пересчитана по исправленному количеству: {money(due)} ₽."
    if insolvency.collected_on and change > 0:
        text += f" {_take_more(workflow, insolvency, change)}"
    elif insolvency.collected_on:
        text += f" {give_back(workflow, insolvency, -change, 'неустойка пересчитана.')}"
    is_reversed = insolvency.collected_on and not due
    if is_reversed:
        insolvency.reversed_on = workflow.work.day
    else:
        insolvency.penalty, insolvency.shortfall = due, unperformed(workflow, insolvency.side)
    insolvency.save()
    if not (is_reversed and workflow.fire(Trigger.PENALTY_REVERSAL, text)):
        workflow.record(text)
    workflow.fire_repeatedly(Trigger.DECISION)
    for party in (workflow.contract.buyer_id, workflow.contract.seller_id):
        workflow.mail_party(party, text)
    daily_reports.issue_corrected(workflow.work, workflow.parties, insolvency)
