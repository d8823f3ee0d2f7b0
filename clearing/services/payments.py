"""Credits payments to registers by their purposes (2.2 to 2.4), and takes back rejected payouts."""

from collections.abc import Sequence

from clearing import REGULATION
from clearing.models import Demand, Register
from clearing.rules import purposes, registers
from clearing.rules.purposes import Kind, Purpose
from clearing.rules.reservations import PAYMENT, PENALTY
from clearing.rules.sides import BUYER
from clearing.rules.state_machine import Trigger
from clearing.services import execution, funds, operational_day, proceeds
from clearing.services.contract_workflow import ContractWorkflow
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.banking import payouts, treasury
from portal.banking.models import Payment, Payout
from portal.banking.treasury import Unclear
from portal.formats.problems import Refusal
from portal.formats.values.spelling import fold
from portal.ledger.models import Entry
from portal.ledger.posting import block

BANK = treasury.BANK


def receive(payments: Sequence[Payment]) -> None:
    """Credits or holds each new payment of a bank statement, or leaves it for staff."""
    with operational_day.unit_of_work() as work:
        for payment in payments:
            with work.because(f"payment/{payment.pk}"):
                treasury.receive(work, payment, _route, funds.dismiss)
        if any(each.state == Payment.State.HELD for each in payments):
            execution.pair_requests(work)
            execution.revive_requests(
                work, [each for each in payments if each.state == Payment.State.HELD]
            )


def _route(work: ClearingUnitOfWork, payment: Payment) -> None:
    payer = work.member(payment.party_id) if payment.party_id else None
    if payer is None or not payer.is_participant:
        raise Unclear("Плательщик с таким ИНН не участник клиринга.")
    purpose = purposes.read(payment.purpose)
    if purpose.kind is None:
        raise Unclear("Из назначения не видно, за что этот платеж.")
    named = _named_register(work, purpose, payer.organisation.code)
    if purpose.request is not None and purpose.kind in (Kind.GOODS, Kind.TRANSPORT):
        treasury.settle(
            payment,
            Payment.State.HELD,
            "Будет зачислен вместе с исполнением запроса З-08 или Г-07.",
        )
    elif (
        purpose.kind is Kind.GOODS
        and purpose.contract
        and _pays_for_contract(work, payment, purpose.contract, named)
    ):
        return
    else:
        _credit(
            work,
            payment,
            purpose,
            named or _implied_register(work, purpose, payer.organisation.code),
        )


def _named_register(work: ClearingUnitOfWork, purpose: Purpose, payer: str) -> Register | None:
    own = [number for number in purpose.registers if number.endswith(payer)]
    if any(work.register(number) for number in purpose.registers if number not in own):
        raise Unclear("В назначении указан регистр другого участника.")
    if len(own) > 1:
        raise Unclear("В назначении указано несколько регистров.")
    register = work.register(own[0]) if own else None
    if own and not (register and register.type.role in registers.HOLDS_ROUBLES):
        raise Unclear(f"Открытого денежного регистра {own[0]} нет.")
    return register


def _implied_register(work: ClearingUnitOfWork, purpose: Purpose, payer: str) -> Register | None:
    """Returns the payer's transport register for a transport payment, whose purpose names none."""
    return (
        work.register(registers.transport_number(payer)) if purpose.kind is Kind.TRANSPORT else None
    )


def _demand(payment: Payment, purpose: Purpose, register: Register | None) -> Demand | None:
    """Returns the demand that the purpose cites or, failing that, the oldest of its kind."""
    if purpose.demand is None and purpose.kind not in (Kind.SECURITY, Kind.PENALTY):
        return None
    demands = Demand.objects.filter(organisation=payment.party_id, is_open=True).select_related(
        "notice", "register"
    )
    alike = [
        each
        for each in demands.order_by("id")
        if purposes.read(each.purpose).kind is purpose.kind and register in (None, each.register)
    ]
    cited = (each for each in alike if fold(each.notice.number) == fold(purpose.demand or ""))
    return next(cited, next(iter(alike), None))


def _credit(
    work: ClearingUnitOfWork, payment: Payment, purpose: Purpose, register: Register | None
) -> None:
    demand = _demand(payment, purpose, register)
    if register is None and demand and purpose.kind is Kind.PENALTY:
        register = demand.register
    if register is None:
        raise Unclear("В назначении нет номера регистра плательщика.")
    left = funds.credit(work, payment, register, demand=demand)
    contract = work.contract(demand.contract.trn) if demand and demand.contract else None
    if contract and (workflow := ContractWorkflow(work, contract)).insolvency:
        legs = [block(register.account_key(), f"{workflow.insolvency.side}.{PENALTY}", left)]
        work.post(f"На уплату неустойки по договору {contract}", legs, workflow.reference)
        workflow.fire_repeatedly(Trigger.DECISION)


def _pays_for_contract(
    work: ClearingUnitOfWork, payment: Payment, trn: str, named: Register | None
) -> bool:
    """Credits a payment that names a contract, and says whether it did.

    Money for a contract of the dedicated pool is blocked for that contract alone.
    """
    contract = work.contract(int(trn)) if len(trn) <= 16 else None
    if contract is None or contract.buyer_id != payment.party_id or not contract.is_open:
        if named:
            return False
        raise Unclear(f"У плательщика нет действующего договора поставки № {trn[:20]}.")
    workflow = ContractWorkflow(work, contract)
    register = work.register(workflow.clearing_account(BUYER).holder)
    if register is None or named not in (None, register):
        return False
    left = funds.credit(work, payment, register, f"По договору поставки {contract}")
    is_in_time = (
        contract.is_funded or workflow.is_curable or payment.day <= workflow.last_day_to_pay
    )
    if contract.is_dedicated and is_in_time:
        legs = [block(register.account_key(), f"{BUYER}.{PAYMENT}", left)]
        work.post(f"Заблокирована оплата по договору {contract}", legs, workflow.reference)
        proceeds.release_surplus(workflow)
    return True


def cancel_payout(payout: Payout, reason: str) -> None:
    """Puts a cancelled payout's money back on the register that it came from."""
    with operational_day.unit_of_work(f"payout/{payout.pk}/cancelled") as work:
        debit = Entry.objects.filter(
            account__book=REGULATION,
            account__organisation=payout.payee_id,
            posting__memo=treasury.memo_of(payout),
            amount=-payout.amount,
        ).last()
        register = work.register(debit.account.holder) if debit else None
        if register is None:
            raise Refusal(payouts.NO_BALANCE())
        treasury.take_back(work, payout, register.account_key(), reason)
