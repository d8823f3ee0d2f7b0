"""How much a penalty is, and changing one that has been imposed."""

from decimal import Decimal

from clearing.documents.contracts import BUYER, SELLER
from clearing.models import Contract, Insolvency
from clearing.models.contracts import BOTH
from clearing.reports import daily
from clearing.rules import figures
from clearing.rules.machine import Trigger
from clearing.services import debts, funds, shipments
from clearing.services.dossier import Dossier
from clearing.services.standing import Standing, other
from portal.banking.models import Claim
from portal.formats.values.formatting import money
from portal.ledger.models import ZERO
from portal.ledger.posting import move


def penalty(it: Standing, side: str) -> Decimal:
    """Nothing where 3.1 and 3.3 have no such status, or where the other side has waived it."""
    contract = it.contract
    if (
        side == BOTH
        or (side == BUYER and contract.is_dedicated)
        or getattr(contract, f"{other(side)}_waives")
    ):
        return ZERO
    if side == SELLER and contract.controller_id == contract.seller_id:
        seller = it.run.member(contract.seller_id)
        if seller and not seller.pays_penalty_as_controller:
            return ZERO
    return figures.percent_of(
        figures.value_of(contract.price, unperformed(it, side)), contract.penalty_rate
    )


def shortfall(contract: Contract, side: str) -> Decimal:
    """A side that kept within the tolerance has none."""
    if not contract.is_gas:
        return contract.undelivered if contract.is_short else ZERO
    least = figures.bounds(contract.amount, contract.tolerance)[0]
    own = contract.handed if side == SELLER else contract.taken
    is_limited = side == BUYER and contract.is_completed and contract.handed < least
    return max((contract.handed if is_limited else contract.amount) - own, ZERO) * (own < least)


def unperformed(it: Standing, side: str) -> Decimal:
    """What the seller of goods reported too late does not lessen its penalty."""
    if side == SELLER and not it.contract.is_gas and it.falls_short(it.delivered_in_time):
        return it.contract.amount - it.delivered_in_time
    return shortfall(it.contract, side)


def give_back(it: Dossier, found: Insolvency, amount: Decimal, why: str) -> str:
    """Of a collected penalty. What is still only claimed is cancelled first."""
    reference, injured = debts.penalty_reference(it.contract), other(found.side)
    paid = amount - debts.withdraw(it, found.side, min(amount, found.claimed), why, reference)
    returned = funds.recover(it.run, it.clearing(injured), paid)
    legs = move(it.clearing(injured), it.money(found.side), returned)
    it.run.post(f"Сторно неустойки по договору {it.contract}", legs, it.reference)
    claimed = debts.record(it, injured, Claim.Type.PAID_OUT, paid - returned, "", reference)
    return f"Возвращено {money(returned)} ₽. {claimed}".strip()


def _take_more(it: Dossier, found: Insolvency, amount: Decimal) -> str:
    source, target = it.money(found.side), it.clearing(other(found.side))
    is_open = it.run.register(source.holder) and it.run.register(target.holder)
    taken = min(amount, it.run.ledger.free(source)) if is_open else ZERO
    it.run.post(f"Неустойка по договору {it.contract}", move(source, target, taken), it.reference)
    found.claimed += amount - taken
    reference = debts.penalty_reference(it.contract)
    claimed = debts.record(it, found.side, Claim.Type.PENALTY, amount - taken, "", reference)
    return f"Доплачено {money(taken)} ₽. {claimed}".strip()


def is_correctable(it: Standing) -> bool:
    """Whether a penalty stands that rests on figures which staff have since reversed."""
    found, contract = it.insolvency, it.contract
    if found is None or not found.penalty or found.reversed_on:
        return False
    return contract.is_completed if contract.is_gas else shipments.has_reversed(contract.trn)


def recompute(it: Dossier) -> None:
    """By the quantity that has replaced a reversed one."""
    if (found := it.insolvency) is None or not is_correctable(it):
        return
    if not (change := (due := penalty(it, found.side)) - found.penalty):
        return
    text = f"Неустойка пересчитана по исправленному количеству: {money(due)} ₽."
    if found.collected_on and change > 0:
        text += f" {_take_more(it, found, change)}"
    elif found.collected_on:
        text += f" {give_back(it, found, -change, 'неустойка пересчитана.')}"
    is_reversed = found.collected_on and not due
    if is_reversed:
        found.reversed_on = it.run.day
    else:
        found.penalty, found.shortfall = due, unperformed(it, found.side)
    found.save()
    if not (is_reversed and it.fire(Trigger.PENALTY_REVERSAL, text)):
        it.record(text)
    it.settle(Trigger.DECISION)
    for party in (it.contract.buyer_id, it.contract.seller_id):
        it.tell(party, text)
    daily.correct(it.run, it.parties, found)
