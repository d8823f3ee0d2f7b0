"""Duties: functions that look in the database for work to do, and are safe to call at any time.

A worker calls one when it is woken. The scheduler also calls for each at its interval, so a lost
wake-up costs only a delay; when the broker is away, the scheduler does the work itself.
For work that falls due at a set time, see `jobs.py`.
"""

import logging
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from django.conf import settings
from django.db import close_old_connections, transaction
from kombu.exceptions import OperationalError as BrokerAway
from redis import RedisError

from portal.background.models import DutyProgress
from portal.celery import app
from portal.wiring.registry import registry
from portal.workdays import clock

log = logging.getLogger(__name__)

# Does a bounded piece of work and says whether more is waiting.
DutyFunction = Callable[[], bool]


@dataclass(frozen=True)
class Duty:
    """One kind of work that workers look for, such as sending mail.

    Apps list theirs in manifests.
    """

    name: str
    step: DutyFunction
    interval_seconds: float
    # A cheap test that saves waking a worker for nothing.
    pending: Callable[[], bool]
    # Set for a duty whose step has to look for work. A step that finds none then counts as
    # progress.
    polls: bool = False

    def perform(self) -> bool:
        """Does one step, and returns whether more work is waiting."""
        if (more := self.step()) or self.polls:
            self.note_progress()
        return more

    def note_progress(self) -> None:
        """Records that the duty is not stalled. Most calls are skipped, to save writes."""
        if time.monotonic() >= _next_note.get(self.name, 0):
            _note([self.name])
            _next_note[self.name] = time.monotonic() + settings.STALL_SECONDS / 10

    def wake(self) -> bool:
        """Asks a worker to perform this duty, and returns whether the broker took the call."""
        if not settings.REDIS_URL:
            return False
        try:
            with app.producer_pool.acquire(block=True) as producer:
                assert producer.connection is not None
                # Left to itself, kombu would keep a caller waiting for seconds.
                producer.connection.ensure_connection(max_retries=0)
                perform.apply_async((self.name,), producer=producer, expires=60)
        except (BrokerAway, RedisError, OSError) as error:
            log.warning("The broker is away, so the scheduler will do %s: %s", self.name, error)
            return False
        return True

    def wake_after_commit(self) -> None:
        transaction.on_commit(self.wake)

    def finish(self) -> None:
        """Does all the waiting work in this process."""
        while self.perform():
            pass


_next_note: dict[str, float] = {}


def _note(names: Iterable[str]) -> None:
    rows = [DutyProgress(name=name, at=clock.real_now()) for name in names]
    DutyProgress.objects.bulk_create(
        rows, update_conflicts=True, unique_fields=["name"], update_fields=["at"]
    )


def start_watching() -> None:
    """Marks every duty as having just moved, so that downtime is not taken for a stall."""
    _note(registry.duties)


def stalled() -> list[str]:
    """Returns the names of the duties whose work waits and has not moved for too long."""
    now, moved = clock.real_now(), dict(DutyProgress.objects.values_list("name", "at"))
    return [
        name
        for name, duty in registry.duties.items()
        if (now - moved.get(name, now)).total_seconds()
        > settings.STALL_SECONDS + duty.interval_seconds
        and duty.pending()
    ]


@app.task(name="cabinet.perform")
def perform(name: str) -> None:
    close_old_connections()
    duty = registry.duties[name]
    # Going to the back of the broker's queue lets other duties have their turn.
    if duty.perform() and not duty.wake():
        duty.finish()
