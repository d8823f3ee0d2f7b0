"""Checks and executes the forms about delivery: П-07, 08, 10, 15, 18, К-02, 04, 05 and З-01."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from clearing import powers
from clearing.documents import contracts
from clearing.documents.contracts import NO, READINESS
from clearing.handlers.base import (
    ContractProcedure,
    check_not_replaced,
    check_undecided,
    journal_position,
    live_orders_like,
)
from clearing.models import Contract, Order
from clearing.rules import figures, waybills
from clearing.rules.delivery import (
    AFTER_THE_END,
    COMPLETED,
    CONFIRMED,
    LATE,
    NOT_A_SIDE,
    NOT_CONFIRMED,
    NOT_FUNDED,
    ONE_SIDED,
    OTHER_SECTION,
    OTHER_VALUE,
    REPORT_FIRST,
    SAME_WAYBILL,
    TOO_LITTLE,
    WAYBILL_ELSEWHERE,
    check_tolerance,
)
from clearing.rules.goods_transitions import OPEN_TO_LATE_REPORTS
from clearing.rules.sides import BUYER, CONTROLLER, SELLER
from clearing.rules.state_machine import Fact, Trigger
from clearing.services import penalties, postponements, shipments
from clearing.services.contract_workflow import ContractWorkflow
from clearing.services.procedure import filed_on
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.formats.problems import Problem, quoted
from portal.formats.values.formatting import day, money, number
from portal.formats.values.spelling import fold

_PAPERS = "Приложите заверенные копии документов об отгрузке (п. 2.8)."


class Notice(ContractProcedure):
    """П-10 says whether the buyer is ready for shipment. If it is, delivery is ordered (6.3)."""

    format = contracts.NOTICE
    yields_to_controller = True

    def _lacking(self, order: Order) -> list[str]:
        return [each.label.lower() for each in READINESS if each.of(order.values) == NO]

    def is_useful(self, workflow: ContractWorkflow) -> bool:
        return not (workflow.contract.is_confirmed or workflow.insolvency)

    def check_terms(self, workflow: ContractWorkflow, order: Order) -> list[Problem]:
        if workflow.contract.is_confirmed:
            return [CONFIRMED(contracts.TRN.name, trn=workflow.contract.trn)]
        return check_undecided(workflow) or check_not_replaced(order, live_orders_like(order))

    def obstacle(self, work: ClearingUnitOfWork, order: Order) -> Problem | None:
        contract = self.workflow(work, order).contract
        return (
            None
            if contract.is_funded or self._lacking(order)
            else NOT_FUNDED(contracts.TRN.name, trn=contract.trn)
        )

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        workflow, lacking = self.workflow(work, order), self._lacking(order)
        workflow.contract.blame = (
            f"Покупатель не обеспечил: {', '.join(lacking)}." if lacking else ""
        )
        if lacking:
            workflow.record(workflow.contract.blame)
        else:
            postponements.leave_time_to_deliver(workflow, order.due_on)
            workflow.fire(Trigger.NOTICE)


class ControllersNotice(Notice):
    """К-02 is the notice П-10 from a delivery controller."""

    format = contracts.CONTROLLERS_NOTICE
    power, senders, yields_to_controller = powers.CONTROL, (CONTROLLER,), False


def over_delivery(workflow: ContractWorkflow, total: Decimal, field: str) -> Iterator[Problem]:
    return check_tolerance(field, total, workflow.contract.amount, workflow.contract.tolerance)


class Completion(ContractProcedure):
    """П-07 reports the final quantity delivered, for which the seller is then paid (6.4)."""

    format = contracts.COMPLETION
    yields_to_controller = True
    evidence = _PAPERS
    trigger, quantity = Trigger.COMPLETION, contracts.FINAL_QUANTITY.name
    # Goods that were really delivered must be paid for, even if the contract has ended meanwhile.
    outlives_contract = True

    def is_current(self, contract: Contract) -> bool:
        if contract.is_open:
            return True
        may_be_late = self.outlives_contract and contract.status in OPEN_TO_LATE_REPORTS
        if not (may_be_late or shipments.has_reversed(contract.trn)):
            return False
        is_unreported = contract.status != "ИС" or not shipments.has_final(contract.trn)
        return is_unreported and contract.state_machine.has_row(contract.status, self.trigger)

    def total(self, workflow: ContractWorkflow, order: Order) -> Decimal:
        """Returns all that will have been delivered once the report is executed."""
        return shipments.quantity(order)

    def is_useful(self, workflow: ContractWorkflow) -> bool:
        return workflow.contract.is_confirmed and not workflow.contract.is_fulfilled

    def check_terms(self, workflow: ContractWorkflow, order: Order) -> Iterator[Problem]:
        contract, total = workflow.contract, self.total(workflow, order)
        finals = list(shipments.executed(contract.trn).filter(kind__in=shipments.FINAL))
        if contract.is_fulfilled and finals:
            yield COMPLETED(contracts.TRN.name, trn=contract.trn)
        elif later := check_not_replaced(order, finals):
            yield from later
        elif total < contract.delivered:
            yield TOO_LITTLE(self.quantity, total=number(total), known=number(contract.delivered))
        yield from over_delivery(workflow, total, self.quantity)

    def warn(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        workflow = self.workflow(work, order)
        if (
            workflow.contract.is_open
            and filed_on(order) > workflow.seller_default
            and workflow.holds(Fact.SELLER_BEHIND)
        ):
            yield LATE(contracts.TRN.name, day=day(workflow.seller_default))

    def confirmation(self, order: Order) -> Problem | None:
        ended = Contract.objects.filter(trn=contracts.TRN.of(order.values)).exclude(
            finished_on=None
        )
        if order.kind in shipments.FINAL:
            ended = ended.exclude(delivered=shipments.quantity(order))
        if ended.exists():
            return AFTER_THE_END(contracts.TRN.name)
        return (
            ONE_SIDED(contracts.IS_ONE_SIDED.name)
            if contracts.IS_ONE_SIDED.get(order.values)
            else None
        )

    def last_day(self, work: ClearingUnitOfWork, order: Order) -> date | None:
        """Returns the last day for staff's check. A later report still gets its own day."""
        if not self.confirmation(order):
            return None
        return max(self.workflow(work, order).seller_default, order.due_on)

    def may_lapse(self, work: ClearingUnitOfWork, order: Order) -> bool:
        return False

    def obstacle(self, work: ClearingUnitOfWork, order: Order) -> Problem | None:
        contract = self.workflow(work, order).contract
        is_ready = contract.is_confirmed or not contract.is_open
        return None if is_ready else NOT_CONFIRMED(contracts.TRN.name, trn=contract.trn)

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        workflow, papers = self.workflow(work, order), contracts.SHIPPING_PAPERS.get(order.values)
        # A part that follows a short final report moves that final quantity.
        trigger = Trigger.COMPLETION if workflow.contract.is_completed else self.trigger
        text = f"Документы: {papers}." if papers else ""
        workflow.deliver(self.total(workflow, order), trigger, text, filed_on(order))
        penalties.recompute(workflow)


class Shipment(Completion):
    """П-08 reports one part of a delivery, which adds to the earlier parts."""

    format = contracts.SHIPMENT
    trigger = Trigger.SHIPMENT

    def total(self, workflow: ContractWorkflow, order: Order) -> Decimal:
        return workflow.contract.delivered + shipments.quantity(order)

    def _repeated(self, order: Order) -> Problem | None:
        own = waybills.numbers(contracts.SHIPPING_PAPERS.of(order.values))
        for earlier in (
            each
            for each in live_orders_like(order)
            if journal_position(each) < journal_position(order)
        ):
            for key in waybills.numbers(contracts.SHIPPING_PAPERS.of(earlier.values)).keys() & own:
                number = earlier.document.number
                return SAME_WAYBILL(contracts.SHIPPING_PAPERS.name, waybill=own[key], number=number)
        return None

    def warn(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        """Also warns of a repeated waybill. One may cover two contracts, so that is not refused."""
        yield from super().warn(work, order)
        if repeated := self._repeated(order):
            yield repeated
        known = work.waybills_of(order.organisation_id)
        for key, typed in waybills.numbers(contracts.SHIPPING_PAPERS.of(order.values)).items():
            if known.get(key, order.trn) != order.trn:
                yield WAYBILL_ELSEWHERE(
                    contracts.SHIPPING_PAPERS.name, waybill=typed, trn=known[key]
                )

    def confirmation(self, order: Order) -> Problem | None:
        return self._repeated(order) or super().confirmation(order)

    def obstacle(self, work: ClearingUnitOfWork, order: Order) -> Problem | None:
        """Also waits for an earlier final report, since a part adds to that report's quantity."""
        for earlier in work.orders.waiting(trn=order.trn, kind__in=shipments.FINAL):
            if journal_position(earlier) < journal_position(order):
                return REPORT_FIRST(
                    contracts.TRN.name, kind=earlier.kind, number=earlier.document.number
                )
        return super().obstacle(work, order)


class ControllersCompletion(Completion):
    """К-04 is the final report П-07 from a delivery controller."""

    format = contracts.CONTROLLERS_COMPLETION
    power, senders, yields_to_controller = powers.CONTROL, (CONTROLLER,), False
    quantity = contracts.DELIVERED_QUANTITY.name

    def warn(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        yield from super().warn(work, order)
        value = figures.value_of(
            self.workflow(work, order).contract.price, contracts.DELIVERED_QUANTITY.of(order.values)
        )
        if contracts.DELIVERED_VALUE.get(order.values) not in (None, value):
            yield OTHER_VALUE(contracts.DELIVERED_VALUE.name, value=money(value))


def _report_breach(
    workflow: ContractWorkflow, order: Order, side: str | None, total: Decimal
) -> None:
    text = f"Договор нарушил {contracts.SIDES.show(side)}: {contracts.REASON.of(order.values)}"
    workflow.contract.blame = text[:2000] if side == BUYER and workflow.falls_short(total) else ""
    workflow.deliver(total, Trigger.COMPLETION, text, filed_on(order))
    penalties.recompute(workflow)


class Breach(Completion):
    """П-18 is a final report that also names the side that broke the contract."""

    format = contracts.BREACH
    evidence = "Приложите отчет, подписанный обеими сторонами."
    outlives_contract = False

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        workflow = self.workflow(work, order)
        _report_breach(
            workflow, order, contracts.VIOLATOR.of(order.values), self.total(workflow, order)
        )


class ControllersBreach(ControllersCompletion):
    """К-05 is the report П-18 from a delivery controller, who names the side in free text."""

    format = contracts.CONTROLLERS_BREACH
    outlives_contract = False

    def _violator(self, workflow: ContractWorkflow, order: Order) -> str | None:
        def key(name: str) -> str:
            return "".join(filter(str.isalnum, fold(name)))

        for side, party in ((BUYER, workflow.contract.buyer), (SELLER, workflow.contract.seller)):
            names = (party.name, party.code, party.inn, contracts.SIDES.show(side))
            if key(contracts.VIOLATOR_NAME.of(order.values)) in map(key, names):
                return side
        return None

    def check_terms(self, workflow: ContractWorkflow, order: Order) -> Iterator[Problem]:
        if self._violator(workflow, order) is None:
            yield NOT_A_SIDE(
                contracts.VIOLATOR_NAME.name,
                found=quoted(contracts.VIOLATOR_NAME.of(order.values)),
                trn=workflow.contract.trn,
            )
        yield from super().check_terms(workflow, order)

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        workflow = self.workflow(work, order)
        _report_breach(
            workflow, order, self._violator(workflow, order), self.total(workflow, order)
        )


class NonDelivery(ContractProcedure):
    """П-15 reports that farm goods were not delivered through the buyer's fault."""

    format = contracts.NON_DELIVERY
    evidence = "Приложите документы, которые подтверждают отказ покупателя."

    def is_useful(self, workflow: ContractWorkflow) -> bool:
        return (
            workflow.contract.section == "GRAIN"
            and workflow.contract.is_funded
            and not workflow.insolvency
        )

    def check_terms(self, workflow: ContractWorkflow, order: Order) -> list[Problem]:
        if workflow.contract.section != "GRAIN":
            return [
                OTHER_SECTION(
                    contracts.TRN.name, section="Сельскохозяйственная продукция и биоресурсы"
                )
            ]
        return check_undecided(workflow)

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        workflow = self.workflow(work, order)
        text = f"Товар не поставлен по вине покупателя: {contracts.REASON.of(order.values)}"
        workflow.contract.blame = text[:2000]
        workflow.record(workflow.contract.blame)


class Tanks(ContractProcedure):
    """З-01 tells the buyer that loaded tank wagons have left. It changes no obligation."""

    format = contracts.TANKS
    trn_field = contracts.CONTRACT_NUMBER.name
    evidence = "Можно приложить копии железнодорожных накладных."

    def is_useful(self, workflow: ContractWorkflow) -> bool:
        return (
            workflow.contract.section == "COMM"
            and workflow.contract.is_confirmed
            and not workflow.contract.is_completed
        )

    def check_terms(self, workflow: ContractWorkflow, order: Order) -> Iterator[Problem]:
        if workflow.contract.section != "COMM":
            yield OTHER_SECTION(self.trn_field, section="Нефтепродукты")
        yield from over_delivery(
            workflow,
            workflow.contract.dispatched + contracts.TANKS_QUANTITY.of(order.values),
            contracts.TANKS_QUANTITY.name,
        )

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        workflow, values = self.workflow(work, order), order.values
        workflow.contract.dispatched += contracts.TANKS_QUANTITY.of(values)
        text = (
            f"Выпущены груженые цистерны: {number(contracts.TANKS_QUANTITY.of(values))} т, "
            f"{contracts.DEPARTURE_STATION.of(values)} — {contracts.DESTINATION.of(values)}, "
            f"грузополучатель {contracts.CONSIGNEE.of(values)}."
        )
        workflow.record(text)
        workflow.mail_party(workflow.contract.buyer_id, text)
