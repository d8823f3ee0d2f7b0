"""Checks and executes the forms that change a contract's terms: З-03, З-03А, З-04 and З-05."""

from collections.abc import Iterator
from datetime import date

from clearing.documents import contracts
from clearing.documents.contracts import DATES
from clearing.handlers.base import (
    ContractProcedure,
    check_filed_by,
    check_not_replaced,
    check_undecided,
    live_orders_like,
    sides_of,
)
from clearing.models import Contract, Order
from clearing.rules import contract_dates
from clearing.rules.contract_dates import (
    DIFFERS,
    SAME_DATES,
    TOO_LATE_TO_MOVE,
    UNCHECKED,
    Dates,
    with_settlement_moved,
)
from clearing.rules.contracts import NO_COUNTERPART, UNPAID
from clearing.rules.delivery import REPORT_FIRST
from clearing.rules.sides import BUYER, SELLER, other_side
from clearing.rules.state_machine import Trigger
from clearing.services import shipments
from clearing.services.contract_workflow import ContractWorkflow
from clearing.services.procedure import procedure_of
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.formats.problems import Problem
from portal.formats.values.formatting import day, money


def _move(workflow: ContractWorkflow, new: Dates, text: str) -> None:
    """Gives the contract new dates, and takes the transitions that follow from them."""
    contract = workflow.contract
    changes = (
        f"{field.label.lower()} — {day(after)}"
        for field, before, after in zip(DATES, contract.dates, new, strict=True)
        if before != after
    )
    workflow.record(f"{text}: {', '.join(changes)}.")
    if new.deliver_by != contract.deliver_by:
        contract.short_on = None
    contract.control_from, contract.provide_by, contract.deliver_by, contract.settle_by = new
    workflow.fire_repeatedly(Trigger.NEW_DATES)
    # The check of one-sided papers ends on the seller's default date (6.4), which has moved too.
    reports = (contracts.COMPLETION.code, contracts.SHIPMENT.code)
    for order in workflow.work.orders.waiting(trn=contract.trn, kind__in=reports):
        order.last_day = procedure_of(order.kind).last_day(workflow.work, order)
        order.save(update_fields=["last_day"])


class _Mutual(ContractProcedure):
    """The base of the forms that are executed when both sides have sent them."""

    senders = (BUYER, SELLER)

    def is_useful(self, workflow: ContractWorkflow) -> bool:
        return not workflow.insolvency

    def _theirs(self, work: ClearingUnitOfWork, order: Order) -> list[Order]:
        return [
            each
            for each in work.orders.waiting(trn=order.trn, kind=order.kind)
            if each.organisation_id != order.organisation_id
        ]

    def _matching(self, work: ClearingUnitOfWork, order: Order) -> Order | None:
        return next(iter(self._theirs(work, order)), None)

    def obstacle(self, work: ClearingUnitOfWork, order: Order) -> Problem | None:
        return (
            None
            if self._matching(work, order)
            else NO_COUNTERPART(contracts.TRN.name, trn=order.trn)
        )

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        matching = self._matching(work, order)
        assert matching is not None
        work.orders.finish(matching)


class NewDates(_Mutual):
    """З-03 moves a contract's dates, when both sides ask for the same ones (2.5)."""

    format = contracts.NEW_DATES

    def _asked(self, workflow: ContractWorkflow, order: Order) -> Dates:
        return Dates._make(
            field.get(order.values) or old
            for field, old in zip(DATES, workflow.contract.dates, strict=True)
        )

    def _last_days(self, workflow: ContractWorkflow, order: Order) -> dict[int, date]:
        contract = workflow.contract
        return contract_dates.last_days_to_move(
            contract.dates,
            self._asked(workflow, order),
            contract.default_days,
            workflow.work.schedule.shift_past_outages,
        )

    def _new(self, workflow: ContractWorkflow, order: Order) -> Dates:
        asked = self._asked(workflow, order)
        return (
            asked
            if DATES[-1].get(order.values)
            else with_settlement_moved(workflow.contract.dates, asked)
        )

    def check_terms(self, workflow: ContractWorkflow, order: Order) -> Iterator[Problem]:
        yield from check_undecided(workflow)
        named = [field for field in DATES if field.get(order.values)]
        about_same_dates = (
            other
            for other in live_orders_like(order)
            if any(field.get(other.values) for field in named)
        )
        yield from check_not_replaced(order, about_same_dates)
        asked = self._asked(workflow, order)
        if too_far := contract_dates.check_distance(workflow.contract.dates, asked, DATES):
            yield from too_far
            return
        if not (last_days := self._last_days(workflow, order)):
            yield SAME_DATES(contracts.TRN.name)
        for index, last_day in last_days.items():
            yield from check_filed_by(TOO_LATE_TO_MOVE, order, last_day, DATES[index].name)
        yield from contract_dates.check_sequence(self._new(workflow, order), last_days, DATES)

    def _matching(self, work: ClearingUnitOfWork, order: Order) -> Order | None:
        workflow = self.workflow(work, order)
        return next(
            (
                each
                for each in self._theirs(work, order)
                if self._asked(workflow, each) == self._asked(workflow, order)
            ),
            None,
        )

    def obstacle(self, work: ClearingUnitOfWork, order: Order) -> Problem | None:
        if (theirs := self._theirs(work, order)) and not self._matching(work, order):
            values = theirs[-1].values
            return DIFFERS(
                contracts.TRN.name,
                dates=", ".join(
                    f"{each.label.lower()} {day(each.get(values))}"
                    for each in DATES
                    if each.get(values)
                ),
            )
        return super().obstacle(work, order)

    def last_day(self, work: ClearingUnitOfWork, order: Order) -> date:
        """Returns the day after the limit, since the other side has the whole last day."""
        return work.schedule.shift(
            min(self._last_days(self.workflow(work, order), order).values()), 1
        )

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        super().execute(work, order)
        workflow = self.workflow(work, order)
        _move(workflow, self._new(workflow, order), "Стороны перенесли сроки")


class Termination(_Mutual):
    """З-05 ends a contract by agreement of both sides."""

    format = contracts.TERMINATION

    def check_terms(self, workflow: ContractWorkflow, order: Order) -> list[Problem]:
        return check_undecided(workflow)

    def obstacle(self, work: ClearingUnitOfWork, order: Order) -> Problem | None:
        debt = self.workflow(work, order).contract.debt
        if debt:
            return UNPAID(contracts.TRN.name, amount=money(debt))
        for report in work.orders.waiting(
            trn=order.trn, kind__in=shipments.KINDS, needs_staff=True
        ):
            return REPORT_FIRST(contracts.TRN.name, kind=report.kind, number=report.document.number)
        return super().obstacle(work, order)

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        super().execute(work, order)
        self.workflow(work, order).fire(
            Trigger.TERMINATION, "Стороны прекратили договор по соглашению."
        )


class Postponement(ContractProcedure):
    """З-03А puts off a delivery because of restrictions, whose papers staff check (2.5)."""

    format = contracts.POSTPONEMENT
    evidence = (
        "Приложите заверенные документы о конвенционных запрещениях или ограничениях "
        "(пп. 2.5, 2.8)."
    )
    needs_evidence = True

    def confirmation(self, order: Order) -> Problem:
        return UNCHECKED(contracts.RESTRICTIONS.name)

    def last_day(self, work: ClearingUnitOfWork, order: Order) -> date:
        """Returns the last day for staff's check."""
        return max(self.workflow(work, order).seller_default, order.due_on)

    def is_useful(self, workflow: ContractWorkflow) -> bool:
        return (
            not (workflow.insolvency or workflow.contract.is_completed)
            and workflow.work.today <= workflow.seller_default
        )

    def check_terms(self, workflow: ContractWorkflow, order: Order) -> Iterator[Problem]:
        yield from (
            *check_undecided(workflow),
            *check_filed_by(TOO_LATE_TO_MOVE, order, workflow.seller_default),
        )
        field, old = contracts.NEW_DELIVERY_DATE, workflow.contract.deliver_by
        yield from contract_dates.check_postponement(field.name, old, field.of(order.values))

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        workflow = self.workflow(work, order)
        old = workflow.contract.dates
        new = with_settlement_moved(
            old, old._replace(deliver_by=contracts.NEW_DELIVERY_DATE.of(order.values))
        )
        papers = contracts.RESTRICTIONS.of(order.values)
        _move(workflow, new, f"Продавец перенес поставку из-за ограничений ({papers})")


class Waiver(ContractProcedure):
    """З-04 gives up the penalty that its sender would receive."""

    format = contracts.WAIVER
    trn_field, senders, for_gas = contracts.CONTRACT_NUMBER.name, (BUYER, SELLER), True

    def is_current(self, contract: Contract) -> bool:
        return contract.is_in_work

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        workflow = self.workflow(work, order)
        for side in set(sides_of(workflow.contract, order.organisation_id)) & set(self.senders):
            setattr(workflow.contract, f"{side}_waives", True)
            workflow.record(
                f"{contracts.SIDES.show(side).capitalize()} отказался от получения неустойки."
            )
            if workflow.insolvency and workflow.insolvency.side == other_side(side):
                workflow.lift_penalty()
