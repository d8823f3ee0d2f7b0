"""Work that falls due at a business time. A job is a row; its handler sees its own due time."""

import logging
from collections.abc import Callable
from datetime import date, datetime, timedelta

from django.db import transaction
from django.db.models import Q, QuerySet

from portal.database.attribution import unattributed
from portal.workdays import attempts, clock, duties, locks
from portal.workdays.models import Job

log = logging.getLogger(__name__)

ATTEMPTS = 3
RETRY_AFTER = timedelta(seconds=10)

Handler = Callable[[str], None]
_handlers: dict[str, Handler] = {}
_daily: dict[str, tuple[int, int]] = {}
# Of the jobs that people wait for, by name.
TITLES: dict[str, str] = {}


def handler(name: str, title: str = "") -> Callable[[Handler], Handler]:
    """Registers the function that is called with the key of each job of this name."""
    if title:
        TITLES[name] = title

    def register(function: Handler) -> Handler:
        _handlers[name] = function
        return function

    return register


def daily(
    name: str, hour: int, minute: int = 0
) -> Callable[[Callable[[date], None]], Callable[[date], None]]:
    """Registers a function that is called once for every calendar day, missed days included."""

    def register(function: Callable[[date], None]) -> Callable[[date], None]:
        _handlers[name] = lambda key: function(date.fromisoformat(key))
        _daily[name] = (hour, minute)
        return function

    return register


def schedule(name: str, key: str, due_at: datetime) -> None:
    """Scheduling the same name and key again changes nothing."""
    Job.objects.bulk_create([Job(name=name, key=key, due_at=due_at)], ignore_conflicts=True)


def start_daily_jobs() -> None:
    for name in _daily:
        if not Job.objects.filter(name=name).exists():
            _schedule_daily(name, clock.today())


def _schedule_daily(name: str, day: date) -> None:
    schedule(name, day.isoformat(), clock.at(day, *_daily[name]))


def parked() -> QuerySet[Job]:
    return Job.objects.filter(done=False, attempts__gte=ATTEMPTS)


def due(by: datetime) -> QuerySet[Job]:
    rested = Q(retry_at=None) | Q(retry_at__lte=clock.real_now())
    waiting = Job.objects.filter(rested, done=False, attempts__lt=ATTEMPTS, due_at__lte=by)
    return waiting.order_by("due_at", "id")


def run_next(by: datetime | None = None) -> bool:
    """Runs the earliest due job, if there is one. Jobs never run side by side."""
    return _run_next(by or clock.now(), locks.hold)


@unattributed()
def _run_next(by: datetime, lock: Callable[[int], bool]) -> bool:
    while id := due(by).values_list("id", flat=True).first():
        with attempts.counted(subject := f"job {id}") as deaths:
            if not lock(locks.JOBS):
                return False
            # Another process may have run it while we waited.
            if (job := due(by).first()) is None or job.pk != id:
                continue
            if job.name in _daily:
                _schedule_daily(job.name, date.fromisoformat(job.key) + timedelta(1))
            if deaths < attempts.MOST_DEATHS:
                _run(job)
            else:
                log.error("Job %s kills its process, and is parked", job)
                job.attempts, job.failure = ATTEMPTS, attempts.KILLED
                attempts.forget(subject)
            job.save()
            return True
    return False


def _run(job: Job) -> None:
    try:
        with transaction.atomic(), clock.held_at(job.due_at):
            _handlers[job.name](job.key)
    except Exception as error:
        log.exception("Job %s failed", job)
        job.attempts += 1
        job.retry_at, job.failure = clock.real_now() + RETRY_AFTER, type(error).__name__
    else:
        job.done = True


def _run_next_unless_busy() -> bool:
    return _run_next(clock.now(), locks.try_hold)


DUTY = duties.register(
    "jobs", _run_next_unless_busy, every=1, pending=lambda: due(clock.now()).exists()
)
