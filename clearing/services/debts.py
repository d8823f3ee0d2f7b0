"""Settles what the sides still owe at the end: first from collateral, then as claims."""

from decimal import Decimal

from django.db.models import F

from clearing import REGULATION
from clearing.models import Contract, Guarantee
from clearing.rules.registers import GUARANTEES, ROUBLES
from clearing.rules.reservations import COLLATERAL, PAYMENT
from clearing.rules.sides import BUYER, SELLER, other_side
from clearing.services.contract_state import ContractState
from portal.banking import claims
from portal.banking.models import Claim, ClaimQuerySet
from portal.ledger.models import ZERO
from portal.ledger.posting import block, move


def penalty_reference(contract: Contract) -> str:
    return f"{contract.trn}/penalty"


def references(contract: Contract) -> list[str]:
    return [str(contract.trn), penalty_reference(contract)]


def of(contract: Contract) -> ClaimQuerySet:
    """Returns the claims about a contract and about its penalty."""
    return Claim.objects.about(REGULATION, *references(contract))


def record(
    state: ContractState,
    side: str,
    type: Claim.Type,
    amount: Decimal,
    more: str = "",
    reference: str = "",
) -> str:
    """Records a claim of the other side against `side`, and returns a sentence about it."""
    contract = state.contract
    return claims.record(
        REGULATION,
        type,
        amount,
        debtor=contract.party_id(side),
        creditor=contract.party_id(other_side(side)),
        ground=f"Договор {contract}. {more}".strip(),
        reference=reference or state.reference,
    )


def pledge_collateral(state: ContractState) -> None:
    """Turns the buyer's collateral in roubles into payment, as far as its debt needs it."""
    part = min(state.contract.debt - state.payable, state.held(BUYER, COLLATERAL, asset=ROUBLES))
    if part > 0:
        legs = move(
            state.money_account(BUYER),
            state.clearing_account(BUYER),
            part,
            out_of=f"{BUYER}.{COLLATERAL}",
        )
        legs.append(block(state.clearing_account(BUYER), f"{BUYER}.{PAYMENT}", part))
        state.work.post(f"Обеспечение в оплату по договору {state.contract}", legs, state.reference)


def secure(
    state: ContractState, side: str, type: Claim.Type, amount: Decimal, reference: str = ""
) -> str:
    """Calls the guarantees that the side has blocked for the contract, and claims the rest."""
    work, called = state.work, ZERO
    for name, account_key, held in state.reserved(side, PAYMENT, COLLATERAL):
        if account_key.asset == GUARANTEES and (part := min(held, amount - called)) > 0:
            legs = move(account_key, work.house("guarantors", GUARANTEES), part, out_of=name)
            work.post(f"Востребована гарантия по договору {state.contract}", legs, state.reference)
            called += part
    named = f"Платит банк-гарант: {_mark_called(state, side, called)}." if called else ""
    sentences = (
        record(state, side, Claim.Type.GUARANTEE, called, named, reference),
        record(state, side, type, amount - called, reference=reference),
    )
    return " ".join(filter(None, sentences))


def _mark_called(state: ContractState, side: str, amount: Decimal) -> str:
    """Marks guarantees as called, oldest first, and names them. A negative amount undoes that."""
    guarantees = Guarantee.objects.filter(
        organisation=state.contract.party_id(side), written_off_on=None
    )
    names = []
    for guarantee in guarantees.order_by("id"):
        if part := max(min(amount, guarantee.amount - guarantee.called), -guarantee.called):
            Guarantee.objects.filter(pk=guarantee.pk).update(called=F("called") + part)
            names.append(f"гарантия {guarantee}")
            amount -= part
    return "; ".join(names)


def withdraw(
    state: ContractState, side: str, amount: Decimal, why: str, reference: str = ""
) -> Decimal:
    """Cancels up to `amount` of the unpaid claims against a side, and returns how much it did."""
    recorded = Claim.objects.about(REGULATION, reference or state.reference)
    left = amount
    for claim in recorded.filter(debtor=state.contract.party_id(side)).order_by("forgiven", "-id"):
        part = claims.cancel(claim, left, why)
        if part and claim.type == Claim.Type.GUARANTEE:
            legs = move(
                state.work.house("guarantors", GUARANTEES),
                state.money_account(side, GUARANTEES),
                part,
            )
            state.work.post(
                f"Возвращена гарантия по договору {state.contract}", legs, state.reference
            )
            _mark_called(state, side, -part)
        left -= part
    return amount - left


def claim_up_to(state: ContractState, balance: Decimal, refund: Claim.Type | None = None) -> str:
    """Adjusts the claims to add up to `balance`: the buyer's debt or, if negative, the seller's."""
    contract = state.contract
    if not (change := balance - contract.claimed):
        return ""
    contract.claimed, debtor = balance, BUYER if change > 0 else SELLER
    state.work.mark_changed(contract)
    rest = abs(change) - withdraw(state, other_side(debtor), abs(change), "зачтено по договору.")
    if debtor == BUYER:
        return secure(state, BUYER, Claim.Type.GOODS, rest)
    unused = Claim.Type.ADVANCE if contract.has_advance and contract.paid else Claim.Type.NETTING
    return record(state, SELLER, refund or unused, rest)
