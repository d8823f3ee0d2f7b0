"""Runs the steps of the operational day, and opens every unit of work that writes.

All clearing work takes turns under one lock, and first takes the steps that are due.
"""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import partial

from django.db import InterfaceError, OperationalError, transaction

from clearing import REGULATION
from clearing.documents.orders import RECALL, RECALLED_REF
from clearing.models import Contract, Order, StepTaken
from clearing.rules.state_machine import Trigger
from clearing.rules.timetable import DAYS_OF_WAITING, Step
from clearing.services import daily_reports, execution, funds, notices
from clearing.services.contract_workflow import ContractWorkflow
from clearing.services.procedure import procedure_of
from clearing.services.schedule import Schedule, ScheduledStep
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.background import jobs
from portal.banking.models import Payment
from portal.database import locks
from portal.database.attribution import unattributed
from portal.documents.processing import pipeline
from portal.ledger import reading
from portal.workdays import clock

log = logging.getLogger(__name__)

STEP_JOB, DAY_OFF_JOB = "clearing.step", "clearing.gas"
_CRASH_NOTE = (
    "Сбой при исполнении. Попытки продолжаются; "
    "работники клиринговой организации видят это поручение."
)
_LAST_PLACE = 10_000
# A control's passes, each in the order of its own priorities.
_PASSES: dict[Trigger, Callable[[Contract], int | None]] = {
    Trigger.CONTROL: lambda contract: contract.priority,
    Trigger.BUYER_TRANSPORT: lambda contract: contract.buyer_priority,
    Trigger.SELLER_TRANSPORT: lambda contract: contract.seller_priority,
}


def begin_work() -> ClearingUnitOfWork:
    """Takes the lock and the due steps, and returns a unit of work.

    The caller must be in a transaction, and must end with `finish_work`.
    """
    schedule = Schedule()
    return ClearingUnitOfWork(catch_up(schedule), days=schedule)


def finish_work(work: ClearingUnitOfWork) -> None:
    """Saves a unit of work, issues the notices that it gave cause for, and mails them."""
    work.save()
    notices.issue_pending(work)
    work.issuer.mail()


@contextmanager
def unit_of_work(cause: str = "") -> Iterator[ClearingUnitOfWork]:
    """Opens a unit of work in a transaction, and saves it at the end. `cause` keys postings."""
    with transaction.atomic():
        work = begin_work()
        with work.because(cause):
            yield work
        finish_work(work)


@unattributed()
def catch_up(days: Schedule | None = None) -> ScheduledStep:
    """Takes the lock and each missed step, at its own time. Schedules and returns the next."""
    locks.hold(locks.CLEARING)
    days, now = days or Schedule(), clock.now()
    scheduled = days.next_step()
    while scheduled.at <= now:
        _take_step(days, scheduled)
        scheduled = days.step_after(scheduled.day, scheduled.step)
    jobs.schedule(STEP_JOB, scheduled.at.isoformat(), scheduled.at)
    return scheduled


def take_due_steps(key: str) -> None:
    catch_up()


def begin_day(day: date) -> None:
    """Starts the chain of steps, and finds a day that the calendar has made a working one."""
    catch_up()
    if not (schedule := Schedule()).calendar.is_working(day):
        jobs.schedule(DAY_OFF_JOB, day.isoformat(), schedule.step_on(day, Step.GAS).at)


def control_on_day_off(key: str) -> None:
    """Controls the collateral of day-ahead gas on a day off, since gas flows every day (6.15)."""
    with unit_of_work(f"gas/{key}") as work:
        due = Contract.objects.open().filter(is_day_ahead=True, is_confirmed=False)
        _StepRunner(work, set()).control_gas(
            work.track(due.select_related("insolvency").order_by("trn"))
        )


class _Crashed(Exception):
    """Says which order or contract raised an error during a step."""

    def __init__(self, subject: Order | Contract) -> None:
        self.subject = subject


def _take_step(schedule: Schedule, scheduled: ScheduledStep) -> None:
    if scheduled.step is Step.CLOSE or _has_work(scheduled.day):
        _run_step(schedule, scheduled)
    StepTaken.objects.create(
        day=scheduled.day, step=scheduled.step, at=scheduled.at, last_entry=reading.last_entry_id()
    )


def _has_work(day: date) -> bool:
    due = Order.objects.waiting().filter(due_on__lte=day)
    return Contract.objects.in_work().exists() or due.exists()


def _run_step(schedule: Schedule, scheduled: ScheduledStep) -> None:
    """Runs a step. If an order or a contract crashes, it runs the step again without that one."""
    left_out: set[Order | Contract] = set()
    while True:
        try:
            with transaction.atomic(), clock.held_at(scheduled.at):
                _StepRunner(ClearingUnitOfWork(scheduled, days=schedule), left_out).take()
        except _Crashed as crash:
            log.exception("%r is left out of the step %s", crash.subject, scheduled)
            left_out.add(crash.subject)
        else:
            break
    if orders := [each.pk for each in left_out if isinstance(each, Order)]:
        Order.objects.filter(pk__in=orders).update(note=_CRASH_NOTE, needs_staff=True)


class _StepRunner:
    """Does one step's work: due orders, the control of collateral, deadlines and reports."""

    def __init__(self, work: ClearingUnitOfWork, left_out: set[Order | Contract]) -> None:
        self.work, self.step, self.left_out = work, work.step.step, left_out
        self.orders = self._due_orders()

    @contextmanager
    def _guarded(self, subject: Order | Contract) -> Iterator[None]:
        try:
            yield
        except (OperationalError, InterfaceError):
            raise
        except Exception as error:
            raise _Crashed(subject) from error

    def take(self) -> None:
        work, step = self.work, self.step
        contracts = work.track(
            Contract.objects.in_work().select_related("insolvency").order_by("trn")
        )
        with work.because(f"step/{work.day}/{step}"):
            self._try_orders(with_funds=step is Step.CUT_OFF)
            if step.is_control or step is Step.GAS:
                self._control([each for each in contracts if step.is_control or each.is_day_ahead])
            # A notice may have waited for that control, and a report for that notice.
            self._try_orders(with_funds=False, lapsing=step is Step.CLOSE)
            self._each(contracts, ContractWorkflow.follow_clock)
        if step is Step.CLOSE:
            self._return_unclaimed()
        work.save()
        if step is Step.CLOSE:
            daily_reports.issue(work, contracts)
        finish_work(work)

    def control_gas(self, contracts: Sequence[Contract]) -> None:
        self._control(contracts)
        self._each(contracts, ContractWorkflow.follow_clock)

    def _due_orders(self) -> list[Order]:
        due = self.work.orders.waiting(due_on__lte=self.work.day)
        recalled = self._recalls_in_queue() if due else set()
        return [
            each
            for each in due
            if each not in self.left_out
            and (each.document.sender_id, each.document.number) not in recalled
        ]

    def _try_orders(self, *, with_funds: bool, lapsing: bool = False) -> None:
        """Tries the due orders until none of them moves. Those of 6.5 get only one try a day."""
        trying = [
            each
            for each in self.orders
            if each.is_waiting and (with_funds or not procedure_of(each.kind).at_cut_off)
        ]
        while trying:
            self._try(trying, lapsing=False)
            if all(each.is_waiting for each in trying):
                break
            trying = [
                each
                for each in trying
                if each.is_waiting and not procedure_of(each.kind).at_cut_off
            ]
        if lapsing:
            self._try([each for each in trying if each.last_day], lapsing=True)

    def _recalls_in_queue(self) -> set[tuple[int, str]]:
        """Returns the sender and number of each document whose recall is not judged yet.

        A recall that came in time must not lose to the step.
        """
        queued = pipeline.ready().filter(kind=RECALL.code, received_at__lte=self.work.now)
        return {(each.sender_id, RECALL.peek(each.content, RECALLED_REF.name)) for each in queued}

    def _try(self, orders: Sequence[Order], *, lapsing: bool) -> None:
        for order in orders:
            is_last = order.last_day is not None and order.last_day <= self.work.day
            is_last &= lapsing or procedure_of(order.kind).at_cut_off
            if order.is_waiting:
                with self._guarded(order):
                    execution.attempt(self.work, order, is_last=is_last)

    def _control(self, contracts: Sequence[Contract]) -> None:
        """Makes the passes of a control of collateral, each in the order of its own priorities."""
        for trigger, place in _PASSES.items():
            queue = [each for each in contracts if each.state_machine.has_row(each.status, trigger)]
            queue.sort(key=lambda each: (place(each) or _LAST_PLACE, each.provide_by, each.trn))
            self.work.ledger.load_reservations([str(each.trn) for each in queue])
            self._each(queue, partial(ContractWorkflow.fire_repeatedly, trigger=trigger))
        for each in contracts:
            if (
                not each.is_controlled
                and each.control_from <= self.work.today
                and each not in self.left_out
            ):
                each.is_controlled = True
                self.work.mark_changed(each)

    def _each(
        self, contracts: Sequence[Contract], move: Callable[[ContractWorkflow], None]
    ) -> None:
        for each in contracts:
            if each not in self.left_out:
                with self._guarded(each):
                    move(ContractWorkflow(self.work, each))

    def _return_unclaimed(self) -> None:
        """Returns the held payments whose request has not come in three working days (2.4)."""
        work = self.work
        execution.pair_requests(work)
        for payment in Payment.objects.filter(
            state=Payment.State.HELD, account__book=REGULATION
        ).order_by("id"):
            is_due = (
                work.schedule.shift(clock.day_of(payment.arrived_at), DAYS_OF_WAITING) <= work.day
            )
            if is_due and payment.party_id not in work.unread:
                funds.send_back(work, payment, "Запрос не принят за три рабочих дня (п. 2.4)")
