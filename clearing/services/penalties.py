"""How much a penalty is, and changing one that has been imposed."""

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
    """Nothing where 3.1 and 3.3 have no such status, or where the other side has waived it."""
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
    """A side that kept within the tolerance has none."""
    if not contract.is_gas:
        return contract.undelivered if contract.is_short else ZERO
    least = figures.bounds(contract.amount, contract.tolerance)[0]
    own = contract.handed if side == SELLER else contract.taken
    is_limited = side == BUYER and contract.is_completed and contract.handed < least
    return max((contract.handed if is_limited else contract.amount) - own, ZERO) * (own < least)


def unperformed(state: ContractState, side: str) -> Decimal:
    """What the seller of goods reported too late does not lessen its penalty."""
    if side == SELLER and not state.contract.is_gas and state.falls_short(state.delivered_in_time):
        return state.contract.amount - state.delivered_in_time
    return shortfall(state.contract, side)


def give_back(workflow: ContractWorkflow, found: Insolvency, amount: Decimal, why: str) -> str:
    """Of a collected penalty. What is still only claimed is cancelled first."""
    reference, injured = debts.penalty_reference(workflow.contract), other_side(found.side)
    paid = amount - debts.withdraw(workflow, found.side, min(amount, found.claimed), why, reference)
    returned = funds.recover(workflow.work, workflow.clearing_account(injured), paid)
    legs = move(workflow.clearing_account(injured), workflow.money_account(found.side), returned)
    workflow.work.post(
        f"Сторно неустойки по договору {workflow.contract}", legs, workflow.reference
    )
    claimed = debts.record(workflow, injured, Claim.Type.PAID_OUT, paid - returned, "", reference)
    return f"Возвращено {money(returned)} ₽. {claimed}".strip()


def _take_more(workflow: ContractWorkflow, found: Insolvency, amount: Decimal) -> str:
    source, target = (
        workflow.money_account(found.side),
        workflow.clearing_account(other_side(found.side)),
    )
    is_open = workflow.work.register(source.holder) and workflow.work.register(target.holder)
    taken = min(amount, workflow.work.ledger.free(source)) if is_open else ZERO
    workflow.work.post(
        f"Неустойка по договору {workflow.contract}",
        move(source, target, taken),
        workflow.reference,
    )
    found.claimed += amount - taken
    reference = debts.penalty_reference(workflow.contract)
    claimed = debts.record(workflow, found.side, Claim.Type.PENALTY, amount - taken, "", reference)
    return f"Доплачено {money(taken)} ₽. {claimed}".strip()


def is_correctable(state: ContractState) -> bool:
    """Whether a penalty stands that rests on figures which staff have since reversed."""
    found, contract = state.insolvency, state.contract
    if found is None or not found.penalty or found.reversed_on:
        return False
    return contract.is_completed if contract.is_gas else shipments.has_reversed(contract.trn)


def recompute(workflow: ContractWorkflow) -> None:
    """By the quantity that has replaced a reversed one."""
    if (found := workflow.insolvency) is None or not is_correctable(workflow):
        return
    if not (change := (due := penalty(workflow, found.side)) - found.penalty):
        return
    text = f"Неустойка пересчитана по исправленному количеству: {money(due)} ₽."
    if found.collected_on and change > 0:
        text += f" {_take_more(workflow, found, change)}"
    elif found.collected_on:
        text += f" {give_back(workflow, found, -change, 'неустойка пересчитана.')}"
    is_reversed = found.collected_on and not due
    if is_reversed:
        found.reversed_on = workflow.work.day
    else:
        found.penalty, found.shortfall = due, unperformed(workflow, found.side)
    found.save()
    if not (is_reversed and workflow.fire(Trigger.PENALTY_REVERSAL, text)):
        workflow.record(text)
    workflow.fire_repeatedly(Trigger.DECISION)
    for party in (workflow.contract.buyer_id, workflow.contract.seller_id):
        workflow.mail_party(party, text)
    daily_reports.issue_corrected(workflow.work, workflow.parties, found)
