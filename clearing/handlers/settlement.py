"""Checks and executes the seller's orders about a contract's money: П-05, П-09 and П-11."""

from collections.abc import Iterator
from datetime import date

from clearing import REGULATION
from clearing.documents import contracts
from clearing.handlers.base import ContractProcedure, check_filed_by, check_undecided
from clearing.models import Contract, Order
from clearing.rules.contracts import FINISHED
from clearing.rules.registers import Role
from clearing.rules.settlement import (
    KEYED_IN,
    LATE_FOR_GAS,
    NO_BANKS_MARK,
    NO_PROCEEDS,
    NO_REPORT,
    TOO_LATE,
    TOO_MUCH,
)
from clearing.rules.sides import SELLER
from clearing.services import funds, proceeds
from clearing.services.contract_workflow import ContractWorkflow
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.banking import details
from portal.banking.models import Payout, PayoutQuerySet
from portal.formats.problems import Problem, Refusal
from portal.formats.values.formatting import money
from portal.parties.models import Person


def last_day_before_default(workflow: ContractWorkflow) -> date:
    return workflow.work.schedule.shift(workflow.buyer_default, -1)


class Netting(ContractProcedure):
    """П-05 sets an amount off against what the buyer owes."""

    format = contracts.NETTING

    def is_useful(self, workflow: ContractWorkflow) -> bool:
        return (
            bool(workflow.contract.cur_value)
            and workflow.work.today <= last_day_before_default(workflow)
            and not workflow.insolvency
        )

    def check_terms(self, workflow: ContractWorkflow, order: Order) -> Iterator[Problem]:
        yield from (
            *check_undecided(workflow),
            *check_filed_by(TOO_LATE, order, last_day_before_default(workflow)),
        )
        if contracts.NETTED_AMOUNT.of(order.values) > workflow.contract.cur_value:
            yield TOO_MUCH(contracts.NETTED_AMOUNT.name, value=money(workflow.contract.cur_value))

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        self.workflow(work, order).net(contracts.NETTED_AMOUNT.of(order.values))


def _unsent(trn: int) -> PayoutQuerySet:
    return Payout.objects.unsent().filter(book=REGULATION, reference=str(trn))


class Keeping(ContractProcedure):
    """П-09 keeps a seller's proceeds on a clearing register instead of paying them out.

    `services/proceeds.py` executes it with the payment that it waits for. It is executed here only
    if that payment came first.
    """

    format = contracts.KEEPING
    trn_field, for_gas = contracts.CONTRACT_NUMBER.name, True
    registers = {contracts.KEEPING_REGISTER.name: (Role.CLEARING,)}

    def _can_reclaim(self, contract: Contract) -> bool:
        return contract.is_gas and _unsent(contract.trn).exists()

    def is_current(self, contract: Contract) -> bool:
        return contract.is_open or _unsent(contract.trn).exists()

    def is_useful(self, workflow: ContractWorkflow) -> bool:
        return workflow.contract.is_funded and bool(
            workflow.contract.cur_value or self._can_reclaim(workflow.contract)
        )

    def check_terms(self, workflow: ContractWorkflow, order: Order) -> list[Problem]:
        contract, field = workflow.contract, self.trn_field
        if contract.is_gas:
            return check_filed_by(LATE_FOR_GAS, order, proceeds.last_day_to_keep(contract), field)
        if contract.is_open or proceeds.payouts_ahead_of(order).exists():
            return []
        return [FINISHED(field, trn=contract.trn, status=contract.status)]

    def _payouts(self, work: ClearingUnitOfWork, order: Order) -> PayoutQuerySet:
        contract = self.workflow(work, order).contract
        return _unsent(contract.trn) if contract.is_gas else proceeds.payouts_ahead_of(order)

    def obstacle(self, work: ClearingUnitOfWork, order: Order) -> Problem | None:
        is_paid = self._payouts(work, order).exists()
        return None if is_paid else NO_REPORT(self.trn_field, trn=order.trn)

    def last_day(self, work: ClearingUnitOfWork, order: Order) -> date | None:
        return None if self.workflow(work, order).contract.is_gas else order.due_on

    def may_lapse(self, work: ClearingUnitOfWork, order: Order) -> bool:
        return not (
            self.workflow(work, order).contract.debt
            or work.orders.waiting(trn=order.trn, kind__in=proceeds.PAYING)
        )

    def execute(self, work: ClearingUnitOfWork, order: Order) -> str:
        workflow = self.workflow(work, order)
        proceeds.hand_over(
            workflow,
            funds.take_back(work, self._payouts(work, order), workflow.clearing_account(SELLER)),
        )
        return order.note


class Payee(ContractProcedure):
    """П-11 sends a contract's proceeds to another bank account.

    `services/proceeds.py` executes it with the next payment. It is executed here only if a payout
    has been made and has not yet gone to the bank.
    """

    format = contracts.PAYEE
    evidence = "Чтобы изменить принятое поручение, приложите согласие банка, указанного в нем."
    for_gas = True
    pays_out = True

    def is_current(self, contract: Contract) -> bool:
        return contract.is_open or _unsent(contract.trn).exists()

    def is_useful(self, workflow: ContractWorkflow) -> bool:
        return workflow.contract.is_funded

    def confirmation(self, order: Order) -> Problem | None:
        if proceeds.needs_second_person(order):
            return KEYED_IN(contracts.BANK_ACCOUNT.name)
        trn = contracts.TRN.of(order.values)
        waiting = Order.objects.waiting().filter(kind=order.kind, trn=trn)
        earlier = waiting.filter(pk__lt=order.pk) if order.pk else waiting
        executed = Contract.objects.filter(trn=trn, payee__isnull=False)
        return (
            NO_BANKS_MARK(contracts.BANK_ACCOUNT.name)
            if earlier.exists() or executed.exists()
            else None
        )

    def confirmed(self, work: ClearingUnitOfWork, order: Order, by: Person) -> None:
        if not proceeds.needs_second_person(order):
            return
        if order.keyed_by_id == by.pk:
            raise Refusal(details.SAME_PERSON())
        bank = details.describe(proceeds.bank_of(order.values))
        text = f"По бумажному поручению П-11 выручка по договору № {order.trn} пойдет на {bank}."
        details.notify_of_change(order.organisation, REGULATION, text)

    def obstacle(self, work: ClearingUnitOfWork, order: Order) -> Problem | None:
        trn = contracts.TRN.of(order.values)
        return None if _unsent(trn).exists() else NO_PROCEEDS(contracts.TRN.name, trn=trn)

    def execute(self, work: ClearingUnitOfWork, order: Order) -> str:
        contract = self.workflow(work, order).contract
        contract.payee = bank = proceeds.bank_of(order.values)
        work.mark_changed(contract)
        return f"Перенаправлено выплат: {_unsent(contract.trn).update(**bank)}."
