"""The one source of business time, which is Moscow time."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime, time

from django.conf import settings
from django.utils import timezone

from portal.formats.values.time_zone import MOSCOW
from portal.reference import cache
from portal.workdays.models import SandboxClock

_held_at: ContextVar[datetime | None] = ContextVar("held_at", default=None)


def now() -> datetime:
    """Returns the business time: a time set by `held_at`, a sandbox's time, or the real one."""
    moment = _held_at.get() or (_sandbox_time() if settings.SANDBOX else real_now())
    return moment.astimezone(MOSCOW)


def today() -> date:
    return now().date()


def real_now() -> datetime:
    """Returns the real time, for retries and time-outs that a sandbox's clock must not affect."""
    return timezone.now()


def day_of(moment: datetime) -> date:
    """Returns the date in Moscow at that moment."""
    return moment.astimezone(MOSCOW).date()


def at(day: date, hour: int = 0, minute: int = 0) -> datetime:
    """Returns that time of that day in Moscow."""
    return datetime.combine(day, time(hour, minute), MOSCOW)


@contextmanager
def held_at(moment: datetime) -> Iterator[None]:
    """Makes `now` return this time inside the block, as it returns a job's due time to the job."""
    token = _held_at.set(moment)
    try:
        yield
    finally:
        _held_at.reset(token)


def set_sandbox_time(moment: datetime, *, running: bool = False) -> None:
    if not settings.SANDBOX:
        raise RuntimeError("only a sandbox's clock can be set")
    state = {"shows": moment, "running_since": real_now() if running else None}
    if not SandboxClock.objects.update(**state):
        SandboxClock.objects.create(id=1, **state)


@cache.cached
def _sandbox_clock() -> tuple[datetime, datetime | None]:
    return SandboxClock.objects.values_list("shows", "running_since").get()


def _sandbox_time() -> datetime:
    shows, since = _sandbox_clock()
    return shows + (real_now() - since) if since else shows
