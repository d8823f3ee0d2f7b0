"""Checks and executes the requests for a place in a control's queue: З-02, З-08, Г-04 and Г-07."""

from collections.abc import Iterable, Iterator
from datetime import date

from clearing import REGULATION
from clearing.documents import contracts, orders
from clearing.handlers.base import ContractProcedure, check_filed_by, sides_of
from clearing.handlers.settlement import last_day_before_default
from clearing.models import Order, Register
from clearing.rules import purposes, registers
from clearing.rules.settlement import PAYMENT_AWAITED, TOO_LATE
from clearing.rules.sides import BUYER, SELLER
from clearing.rules.timetable import DAYS_OF_WAITING
from clearing.services import funds
from clearing.services.contract_workflow import ContractWorkflow
from clearing.services.procedure import Procedure, filed_on
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.banking.models import Payment
from portal.formats.problems import Problem
from portal.formats.values.formatting import day, money
from portal.formats.values.spelling import fold

_FIRST = 1


class Priority(ContractProcedure):
    """З-02 asks for a contract to be funded ahead of the buyer's other contracts."""

    format = contracts.PRIORITY
    senders: tuple[str, ...] = (BUYER,)
    for_gas = True

    def is_useful(self, workflow: ContractWorkflow) -> bool:
        return not workflow.contract.is_funded and workflow.work.today <= last_day_before_default(
            workflow
        )

    def check_terms(self, workflow: ContractWorkflow, order: Order) -> list[Problem]:
        return check_filed_by(TOO_LATE, order, last_day_before_default(workflow))

    def advance(self, workflow: ContractWorkflow, order: Order) -> None:
        """Moves the contract up the queue."""
        workflow.contract.priority = contracts.PAYMENT_RANK.get(order.values) or _FIRST
        workflow.contract.buyer_priority = (
            contracts.BUYER_TRANSPORT_RANK.get(order.values) or workflow.contract.buyer_priority
        )
        workflow.record("Покупатель попросил проверять оплату этого договора в первую очередь.")

    def _meant(self, work: ClearingUnitOfWork, order: Order) -> "Priority":
        """Returns the procedure that is meant. One MT695 serves both, and a seller's is a Г-04."""
        contract = work.contract(contracts.TRN.of(order.values))
        is_sellers = contract and sides_of(contract, order.organisation_id) == [SELLER]
        return (
            TransportPriority()
            if is_sellers and contracts.SELLER_TRANSPORT_RANK.get(order.values)
            else self
        )

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterable[Problem]:
        return ContractProcedure.check(self._meant(work, order), work, order)

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        self._meant(work, order).advance(self.workflow(work, order), order)


class TransportPriority(Priority):
    """Г-04 asks for a gas contract's transport collateral to be blocked first."""

    format = contracts.TRANSPORT_PRIORITY
    senders = (BUYER, SELLER)
    for_goods = False

    def is_useful(self, workflow: ContractWorkflow) -> bool:
        return not workflow.contract.is_confirmed and workflow.is_curable

    def advance(self, workflow: ContractWorkflow, order: Order) -> None:
        contract, sides = workflow.contract, sides_of(workflow.contract, order.organisation_id)
        if BUYER in sides:
            contract.buyer_priority = contracts.BUYER_TRANSPORT_RANK.get(order.values) or _FIRST
        if SELLER in sides:
            contract.seller_priority = contracts.SELLER_TRANSPORT_RANK.get(order.values) or _FIRST
        workflow.record("Транспортное обеспечение по этому договору проверяется в первую очередь.")


class PaidPriority(Procedure):
    """З-08 is a З-02 with a payment. Both are executed together, or neither is (2.4, 6.14)."""

    format = contracts.PAID_PRIORITY
    plain: Priority = Priority()
    purpose = purposes.Kind.GOODS
    _ROWS = format.lists[0]

    def _trns(self, order: Order) -> list[int]:
        return [contracts.TRN.of(row) for row in self._ROWS.rows(order.values)]

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        for index, trn in enumerate(self._trns(order)):
            ineligible = self.plain.check_eligible(work, trn, order.organisation_id)
            contract = work.contract(trn)
            problems = (
                [ineligible]
                if ineligible or not contract
                else self.plain.check_terms(ContractWorkflow(work, contract), order)
            )
            yield from (each.in_row(self._ROWS.name, index) for each in problems if each)

    def _payment(self, order: Order) -> Payment | None:
        """Returns the payment that the request names, if it cites this request or no number."""
        values = order.values
        named = Payment.objects.filter(
            state=Payment.State.HELD,
            account__book=REGULATION,
            party=order.organisation_id,
            number=orders.PAYMENT_NUMBER.of(values).lstrip("0"),
            date=orders.PAYMENT_DATE.of(values),
            amount=orders.AMOUNT.of(values),
        )
        for each in named.order_by("id"):
            purpose = purposes.read(each.purpose)
            is_cited = fold(purpose.request or "") in ("", fold(order.document.number))
            if is_cited and purpose.kind is self.purpose:
                return each
        return None

    def obstacle(self, work: ClearingUnitOfWork, order: Order) -> Problem | None:
        values = order.values
        if self._payment(order):
            return None
        return PAYMENT_AWAITED(
            orders.PAYMENT_NUMBER.name,
            number=orders.PAYMENT_NUMBER.of(values),
            date=day(orders.PAYMENT_DATE.of(values)),
            amount=money(orders.AMOUNT.of(values)),
        )

    def last_day(self, work: ClearingUnitOfWork, order: Order) -> date:
        return work.schedule.shift(filed_on(order), DAYS_OF_WAITING)

    def _register(
        self, work: ClearingUnitOfWork, order: Order, payment: Payment, first: ContractWorkflow
    ) -> Register | None:
        named = filter(None, map(work.register, purposes.read(payment.purpose).registers))
        own = (
            each
            for each in named
            if each.organisation_id == order.organisation_id
            and each.type.role is registers.Role.CLEARING
        )
        return next(own, None) or work.register(first.clearing_account(BUYER).holder)

    def execute(self, work: ClearingUnitOfWork, order: Order) -> str:
        payment = self._payment(order)
        workflows = [
            ContractWorkflow(work, contract)
            for trn in self._trns(order)
            if (contract := work.contract(trn))
        ]
        assert payment is not None
        register = self._register(work, order, payment, workflows[0])
        assert register is not None
        funds.credit(work, payment, register, f"По запросу {order.kind} № {order.document.number}")
        for workflow in workflows:
            self.plain.advance(workflow, order)
        return f"Платеж {payment} зачислен на регистр {register}."


class PaidTransportPriority(PaidPriority):
    """Г-07 is a Г-04 with a payment to the transport register."""

    format = contracts.PAID_TRANSPORT_PRIORITY
    plain = TransportPriority()
    purpose = purposes.Kind.TRANSPORT

    def _register(
        self, work: ClearingUnitOfWork, order: Order, payment: Payment, first: ContractWorkflow
    ) -> Register | None:
        return work.register(registers.transport_number(order.organisation.code))
