"""What happens by the clock: decisions at midnight, then pairing and settlement at their hours."""

import uuid
from datetime import date, datetime, timedelta

from django.db.models import Q

from portal.banking import statements
from portal.documents import pipeline
from portal.workdays import clock, jobs
from portal.workdays.models import Job
from wheatfutures import REGULATION
from wheatfutures.models import Contract, DeliveryCalendar, Sale
from wheatfutures.services import decisions, pairing, settling, till

# At most one of each a day, under its date.
_MORNING, _EVENING = "futures.morning", "futures.evening"
# The same work, when it had to wait.
_PAIRING, _SESSION = "futures.pairing", "futures.session"
_UNPAID = "futures.unpaid"
_PATIENCE, _MINUTE = timedelta(minutes=5), timedelta(minutes=1)


@jobs.daily("futures.midnight", 0)
def _start_day(day: date) -> None:
    till.lock()
    calendar = DeliveryCalendar.load()
    decisions.apply_due(calendar)
    pairing.expire_due(calendar)
    plan_today()


def catch_up(loaded: date) -> None:
    """A new price, pairing or a fine may have been waiting for the day that is now loaded."""
    decisions.apply_due(DeliveryCalendar.load())
    jobs.schedule(_PAIRING, loaded.isoformat(), clock.now())
    after_statement()
    plan_today()


def plan_today() -> None:
    """A day with no contract at its end and no delivery under way gets no jobs."""
    calendar, today = DeliveryCalendar.load(), clock.today()
    unpaired = Contract.objects.exclude(state=Contract.State.PAIRED)
    if any(each.timetable(calendar).last_day <= today for each in unpaired):
        _plan(_MORNING, calendar.hours.pairs(today))
    if Sale.objects.open().exists():
        _plan(_EVENING, calendar.hours.closes(today))


def _plan(job: str, deadline: datetime) -> None:
    """For a minute after the deadline, which may have moved since the job was first planned."""
    key, due_at = deadline.date().isoformat(), deadline + _MINUTE
    if due_at > clock.now():
        jobs.schedule(job, key, due_at)
        if not Job.objects.filter(name=job, key=key, done=False).update(due_at=due_at):
            # It has run, and then the hour was put off because of an outage.
            jobs.schedule(job, f"{key} {due_at.timestamp():.0f}", due_at)


def after_statement() -> None:
    if Sale.objects.open().filter(Q(paid_at=None) | Q(cancelled_on__isnull=False)).exists():
        jobs.schedule(_UNPAID, uuid.uuid4().hex, clock.now())


def _postponed(job: str, key: str) -> bool:
    """A notice or a statement that came in time counts, even if it is still in the queue."""
    waiting = pipeline.ready().filter(
        regulation__in=(REGULATION, statements.KIND.regulation), received_at__lte=clock.now()
    )
    if is_waiting := waiting.exists():
        later = clock.now() + _PATIENCE
        jobs.schedule(job, f"{key} {later.timestamp():.0f}", later)
    return is_waiting


@jobs.handler(_MORNING, "Фьючерсы: подбор пар для поставки")
@jobs.handler(_PAIRING)
def _pair(key: str) -> None:
    if not _postponed(_PAIRING, ""):
        till.lock()
        pairing.pair_due(DeliveryCalendar.load())


@jobs.handler(_EVENING, "Фьючерсы: вечерние расчеты по поставкам")
@jobs.handler(_SESSION)
def _settle(key: str) -> None:
    day, calendar = date.fromisoformat(key.split()[0]), DeliveryCalendar.load()
    is_due = calendar.is_working(day) and calendar.hours.closes(day) < clock.now()
    if is_due and not _postponed(_SESSION, day.isoformat()):
        settling.hold_session(day)


@jobs.handler(_UNPAID)
def _end_unpaid(key: str) -> None:
    if not _postponed(_UNPAID, ""):
        settling.end_waiting()
