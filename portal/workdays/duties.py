"""Duties: functions that look in the database for work to do, and are safe to call at any time.

A worker calls one when it is woken. The scheduler also calls for each at its interval, so a lost
wake-up costs only a delay; when the broker is away, the scheduler does the work itself.
"""

import logging
from collections.abc import Callable
from dataclasses import dataclass

from django.conf import settings
from django.db import close_old_connections, transaction
from kombu.exceptions import OperationalError as BrokerAway
from redis import RedisError

from portal.celery import app

log = logging.getLogger(__name__)

# Does a bounded piece of work and says whether more is waiting.
Step = Callable[[], bool]


@dataclass(frozen=True)
class Duty:
    name: str
    step: Step
    interval_seconds: float
    # A cheap test that saves waking a worker for nothing.
    pending: Callable[[], bool]

    def wake(self) -> bool:
        """Whether the broker took the call."""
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
        while self.step():
            pass


DUTIES: dict[str, Duty] = {}


def register(name: str, step: Step, *, every: float, pending: Callable[[], bool]) -> Duty:
    DUTIES[name] = Duty(name, step, every, pending)
    return DUTIES[name]


@app.task(name="cabinet.perform")
def perform(name: str) -> None:
    close_old_connections()
    duty = DUTIES[name]
    # Going to the back of the broker's queue lets other duties have their turn.
    if duty.step() and not duty.wake():
        duty.finish()
