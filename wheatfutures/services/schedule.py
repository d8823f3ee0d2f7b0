"""What happens by the clock: decisions at midnight, pairing after 11:00, settlement after 18:00."""

from datetime import date, timedelta

from portal.banking import statements
from portal.documents import pipeline
from portal.workdays import clock, jobs
from portal.workdays.calendar import Calendar
from wheatfutures import REGULATION
from wheatfutures.models import Sale
from wheatfutures.rules.timetable import CLOSES, PAIRS
from wheatfutures.services import decisions, pairing, settling, till

_PAIRING, _SESSION = "futures.pairing", "futures.session"
_PATIENCE = timedelta(minutes=5)


def _postponed(job: str, key: str) -> bool:
    """A notice or a statement that came in time counts, even if it is still in the queue."""
    waiting = pipeline.ready().filter(
        regulation__in=(REGULATION, statements.KIND.regulation), received_at__lte=clock.now()
    )
    if is_waiting := waiting.exists():
        later = clock.now() + _PATIENCE
        jobs.schedule(job, f"{key} {later.timestamp():.0f}", later)
    return is_waiting


def catch_up(loaded: date) -> None:
    """A new price, or pairing, may have been waiting for the day that has just been loaded."""
    decisions.apply_due(Calendar.load())
    jobs.schedule(_PAIRING, loaded.isoformat(), clock.now())


@jobs.daily("futures.midnight", 0)
def _start_day(day: date) -> None:
    till.lock()
    decisions.apply_due(Calendar.load())


@jobs.daily("futures.morning", PAIRS.hour, 1)
def _pair(day: date) -> None:
    _pair_when_free("")


@jobs.handler(_PAIRING)
def _pair_when_free(key: str) -> None:
    if not _postponed(_PAIRING, ""):
        till.lock()
        pairing.pair_due(Calendar.load())


@jobs.daily("futures.evening", CLOSES.hour, 1)
def _settle(day: date) -> None:
    if Calendar.load().is_working(day) and Sale.objects.open().exists():
        _settle_when_free(day.isoformat())


@jobs.handler(_SESSION)
def _settle_when_free(key: str) -> None:
    day = key.split()[0]
    if not _postponed(_SESSION, day):
        settling.hold_session(date.fromisoformat(day))
