"""Runs what happens by the clock: decisions at midnight, then pairing and settlement."""

import uuid
from datetime import date, datetime, timedelta

from django.db.models import Q

from portal.background import jobs
from portal.background.models import Job
from portal.banking import statements
from portal.documents.processing import pipeline
from portal.workdays import clock
from wheatfutures import REGULATION
from wheatfutures.models import Contract, DeliveryCalendar, Sale
from wheatfutures.services import decisions, pairing, settling, unit_of_work

# Each of these two is scheduled at most once a day, with the date as its key.
PAIRING_JOB, SETTLEMENT_JOB = "futures.morning", "futures.evening"
# These do the same work when it has had to wait.
POSTPONED_PAIRING_JOB, POSTPONED_SETTLEMENT_JOB = "futures.pairing", "futures.session"
UNPAID_JOB = "futures.unpaid"
_RETRY_AFTER, _MINUTE = timedelta(minutes=5), timedelta(minutes=1)


def start_day(day: date) -> None:
    """Carries out the decisions that take effect today, and plans the day's jobs."""
    unit_of_work.lock()
    calendar = DeliveryCalendar.load()
    decisions.apply_due(calendar)
    pairing.expire_due(calendar)
    plan_today()


def after_day_loaded(loaded: date) -> None:
    """Resumes the new prices, pairing and penalties that may have waited for this trading day."""
    decisions.apply_due(DeliveryCalendar.load())
    jobs.schedule(POSTPONED_PAIRING_JOB, loaded.isoformat(), clock.now())
    after_statement()
    plan_today()


def plan_today() -> None:
    """Schedules today's pairing if a contract has ended, and settlement if a sale is open."""
    calendar, today = DeliveryCalendar.load(), clock.today()
    unpaired = Contract.objects.exclude(state=Contract.State.PAIRED)
    if any(each.timetable(calendar).last_day <= today for each in unpaired):
        _plan(PAIRING_JOB, calendar.hours.pairs(today))
    if Sale.objects.open().exists():
        _plan(SETTLEMENT_JOB, calendar.hours.closes(today))


def _plan(job: str, deadline: datetime) -> None:
    """Schedules a job for a minute after the deadline, or moves it if the deadline has moved."""
    key, due_at = deadline.date().isoformat(), deadline + _MINUTE
    if due_at > clock.now():
        jobs.schedule(job, key, due_at)
        if not Job.objects.filter(name=job, key=key, done=False).update(due_at=due_at):
            # It has run, and then the hour was put off because of an outage.
            jobs.schedule(job, f"{key} {due_at.timestamp():.0f}", due_at)


def after_statement() -> None:
    """Schedules another look at the unpaid and cancelled sales, which may wait for the bank."""
    if Sale.objects.open().filter(Q(paid_at=None) | Q(cancelled_on__isnull=False)).exists():
        jobs.schedule(UNPAID_JOB, uuid.uuid4().hex, clock.now())


def _postpone_if_queued(job: str, key: str) -> bool:
    """Schedules the job for later if documents are in the queue, and tells whether it did.

    A notice or a statement that came in time counts, even if it is not processed yet.
    """
    waiting = pipeline.ready().filter(
        regulation__in=(REGULATION, statements.KIND.regulation), received_at__lte=clock.now()
    )
    if is_waiting := waiting.exists():
        later = clock.now() + _RETRY_AFTER
        jobs.schedule(job, f"{key} {later.timestamp():.0f}", later)
    return is_waiting


def pair_deliveries(key: str) -> None:
    """Runs the job that pairs the expired contracts."""
    if not _postpone_if_queued(POSTPONED_PAIRING_JOB, ""):
        unit_of_work.lock()
        pairing.pair_due(DeliveryCalendar.load())


def settle_deliveries(key: str) -> None:
    """Runs the job of the evening's settlement. Its key starts with the day to settle."""
    day, calendar = date.fromisoformat(key.split()[0]), DeliveryCalendar.load()
    is_due = calendar.is_working(day) and calendar.hours.closes(day) < clock.now()
    if is_due and not _postpone_if_queued(POSTPONED_SETTLEMENT_JOB, day.isoformat()):
        settling.run_evening_settlement(day)


def end_unpaid(key: str) -> None:
    """Runs the job that ends the sales which waited only for the bank."""
    if not _postpone_if_queued(UNPAID_JOB, ""):
        settling.settle_waiting_sales()
