"""Runs jobs: work that falls due at a business time.

A job is a row in the database. While its handler runs, the clock shows the job's due time.
Each app lists its jobs in its `manifest.py`, with the times of the daily ones.
"""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Self

from django.db import transaction
from django.db.models import Q, QuerySet

from portal.background import attempts
from portal.background.duties import Duty
from portal.background.models import Job
from portal.database import locks
from portal.database.attribution import unattributed
from portal.wiring.registry import registry
from portal.workdays import clock

log = logging.getLogger(__name__)

ATTEMPTS = 3
RETRY_AFTER = timedelta(seconds=10)

JobFunction = Callable[[str], None]


@dataclass(frozen=True)
class JobType:
    """Says what to do when a job of this name falls due. `handle` is given the job's key."""

    name: str
    handle: JobFunction
    # A job that people wait for has a title, under which a sandbox's clock page lists it.
    title: str = ""
    daily_at: time | None = None

    @classmethod
    def daily(cls, name: str, handle: Callable[[date], None], at: time) -> Self:
        """Declares a job that runs once for every calendar day, missed days included."""
        return cls(name, lambda key: handle(date.fromisoformat(key)), daily_at=at)


def schedule(name: str, key: str, due_at: datetime) -> None:
    """Schedules a job of the `JobType` with this name, whose handler will be given `key`.

    Scheduling the same name and key again changes nothing, even if `due_at` differs.
    """
    Job.objects.bulk_create([Job(name=name, key=key, due_at=due_at)], ignore_conflicts=True)


def start_daily_jobs() -> None:
    """Schedules today's run of each daily job that has never been scheduled."""
    for name, type in registry.jobs.items():
        if type.daily_at is not None and not Job.objects.filter(name=name).exists():
            _schedule_daily(name, clock.today(), type.daily_at)


def _schedule_daily(name: str, day: date, at: time) -> None:
    schedule(name, day.isoformat(), clock.at(day, at.hour, at.minute))


def parked() -> QuerySet[Job]:
    """Returns the jobs that have failed too often, and wait for staff."""
    return Job.objects.filter(done=False, attempts__gte=ATTEMPTS)


def due(by: datetime) -> QuerySet[Job]:
    """Returns the jobs that are due by that time and may be tried now, earliest first."""
    may_retry = Q(retry_at=None) | Q(retry_at__lte=clock.real_now())
    waiting = Job.objects.filter(may_retry, done=False, attempts__lt=ATTEMPTS, due_at__lte=by)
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
            if (type := registry.jobs.get(job.name)) and type.daily_at is not None:
                next_day = date.fromisoformat(job.key) + timedelta(1)
                _schedule_daily(job.name, next_day, type.daily_at)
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
            registry.jobs[job.name].handle(job.key)
    except Exception as error:
        log.exception("Job %s failed", job)
        job.attempts += 1
        job.retry_at, job.failure = clock.real_now() + RETRY_AFTER, type(error).__name__
    else:
        job.done = True


def _run_next_unless_busy() -> bool:
    return _run_next(clock.now(), locks.try_hold)


DUTY = Duty(
    "jobs", _run_next_unless_busy, interval_seconds=1, pending=lambda: due(clock.now()).exists()
)
