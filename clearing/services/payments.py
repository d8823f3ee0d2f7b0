"""Routing payments to registers by their purposes (2.2 to 2.4), and rejected payouts back."""

from collections.abc import Sequence

from clearing import REGULATION
from clearing.documents.contracts import BUYER
from clearing.models import Demand, Register
from clearing.rules import purposes, registers
from clearing.rules.machine import Trigger
from clearing.rules.purposes import Kind, Purpose
from clearing.services import day, execution, funds, proceeds
from clearing.services.dossier import Dossier
from clearing.services.run import Run
from clearing.services.standing import PAYMENT, PENALTY
from portal.banking import payouts, treasury
from portal.banking.models import Payment, Payout
from portal.banking.treasury import Unclear
from portal.formats.problems import Refusal
from portal.formats.values.spelling import fold
from portal.ledger.models import Entry
from portal.ledger.posting import block

BANK = treasury.BANK


def receive(payments: Sequence[Payment]) -> None:
    with day.running() as run:
        for payment in payments:
            with run.because(f"payment/{payment.pk}"):
                treasury.receive(run, payment, _route, funds.dismiss)
        if any(each.state == Payment.State.HELD for each in payments):
            execution.pair_requests(run)
            execution.revive_requests(
                run, [each for each in payments if each.state == Payment.State.HELD]
            )


def _route(run: Run, payment: Payment) -> None:
    payer = run.member(payment.party_id) if payment.party_id else None
    if payer is None or not payer.is_participant:
        raise Unclear("Плательщик с таким ИНН не участник клиринга.")
    purpose = purposes.read(payment.purpose)
    if purpose.kind is None:
        raise Unclear("Из назначения не видно, за что этот платеж.")
    named = _named_register(run, purpose, payer.organisation.code)
    if purpose.request is not None and purpose.kind in (Kind.GOODS, Kind.TRANSPORT):
        treasury.settle(
            payment,
            Payment.State.HELD,
            "Будет зачислен вместе с исполнением запроса З-08 или Г-07.",
        )
    elif (
        purpose.kind is Kind.GOODS
        and purpose.contract
        and _pays_for_contract(run, payment, purpose.contract, named)
    ):
        return
    else:
        _credit(
            run, payment, purpose, named or _implied_register(run, purpose, payer.organisation.code)
        )


def _named_register(run: Run, purpose: Purpose, payer: str) -> Register | None:
    own = [number for number in purpose.registers if number.endswith(payer)]
    if any(run.register(number) for number in purpose.registers if number not in own):
        raise Unclear("В назначении указан регистр другого участника.")
    if len(own) > 1:
        raise Unclear("В назначении указано несколько регистров.")
    register = run.register(own[0]) if own else None
    if own and not (register and register.type.role in registers.HOLDS_ROUBLES):
        raise Unclear(f"Открытого денежного регистра {own[0]} нет.")
    return register


def _implied_register(run: Run, purpose: Purpose, payer: str) -> Register | None:
    """The purpose for transport names no register, since a participant has only one such."""
    return (
        run.register(registers.number_of("Q", 1, payer)) if purpose.kind is Kind.TRANSPORT else None
    )


def _demand(payment: Payment, purpose: Purpose, register: Register | None) -> Demand | None:
    """The one that the purpose cites or, if it cites no number, the oldest of its kind."""
    if purpose.demand is None and purpose.kind not in (Kind.SECURITY, Kind.PENALTY):
        return None
    found = Demand.objects.filter(organisation=payment.party_id, is_open=True).select_related(
        "notice", "register"
    )
    alike = [
        each
        for each in found.order_by("id")
        if purposes.read(each.purpose).kind is purpose.kind and register in (None, each.register)
    ]
    cited = (each for each in alike if fold(each.notice.number) == fold(purpose.demand or ""))
    return next(cited, next(iter(alike), None))


def _credit(run: Run, payment: Payment, purpose: Purpose, register: Register | None) -> None:
    demand = _demand(payment, purpose, register)
    if register is None and demand and purpose.kind is Kind.PENALTY:
        register = demand.register
    if register is None:
        raise Unclear("В назначении нет номера регистра плательщика.")
    left = funds.credit(run, payment, register, demand=demand)
    contract = run.contract(demand.contract.trn) if demand and demand.contract else None
    if contract and (it := Dossier(run, contract)).insolvency:
        legs = [block(register.account_key(), f"{it.insolvency.side}.{PENALTY}", left)]
        run.post(f"На уплату неустойки по договору {contract}", legs, it.reference)
        it.settle(Trigger.DECISION)


def _pays_for_contract(run: Run, payment: Payment, trn: str, named: Register | None) -> bool:
    """Money for a contract of the dedicated pool is blocked for that contract alone."""
    contract = run.contract(int(trn)) if len(trn) <= 16 else None
    if contract is None or contract.buyer_id != payment.party_id or not contract.is_open:
        if named:
            return False
        raise Unclear(f"У плательщика нет действующего договора поставки № {trn[:20]}.")
    it = Dossier(run, contract)
    register = run.register(it.clearing(BUYER).holder)
    if register is None or named not in (None, register):
        return False
    left = funds.credit(run, payment, register, f"По договору поставки {contract}")
    is_in_time = contract.is_funded or it.is_curable or payment.day <= it.last_day_to_pay
    if contract.is_dedicated and is_in_time:
        legs = [block(register.account_key(), f"{BUYER}.{PAYMENT}", left)]
        run.post(f"Заблокирована оплата по договору {contract}", legs, it.reference)
        proceeds.release_surplus(it)
    return True


def cancel_payout(payout: Payout, reason: str) -> None:
    with day.running(f"payout/{payout.pk}/cancelled") as run:
        debit = Entry.objects.filter(
            account__book=REGULATION,
            account__organisation=payout.payee_id,
            posting__memo=treasury.memo_of(payout),
            amount=-payout.amount,
        ).last()
        register = run.register(debit.account.holder) if debit else None
        if register is None:
            raise Refusal(payouts.NO_BALANCE())
        treasury.take_back(run, payout, register.account_key(), reason)
