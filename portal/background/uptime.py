"""Finds out when the portal was down, from a pulse that web processes write to the database."""

import logging
import time
from dataclasses import dataclass
from datetime import datetime, timedelta
from threading import Event, Lock, Thread
from typing import Self

from django.db import close_old_connections, transaction
from django.dispatch import Signal

from portal.background.models import Outage, Pulse
from portal.workdays import clock

log = logging.getLogger(__name__)

BEAT_SECONDS = 2
# A shorter silence may be only a busy machine.
LONGEST_SILENCE = timedelta(seconds=15)
# After an outage people need as long as it lasted, up to this, to do what they could not.
_MOST_TO_CATCH_UP = timedelta(hours=1)

# It is sent with `since` and `until`, the business times between which the portal was down.
# One outage may be reported more than once.
outage_found = Signal()
_serving, _starting = Event(), Lock()


@dataclass(frozen=True)
class Outages:
    """The spans of business time in which the portal was down."""

    spans: tuple[tuple[datetime, datetime], ...] = ()

    @classmethod
    def load(cls) -> Self:
        """Returns the recorded outages, and any that is still going on and not yet recorded."""
        spans = list(Outage.objects.values_list("since", "until"))
        if since := _silent_since():
            spans.append((since, clock.now()))
        return cls(tuple(spans))

    def disrupt(self, deadline: datetime) -> bool:
        """Checks whether the portal was down at the deadline, or came back just before it."""
        return any(
            since < deadline <= until + min(until - since, _MOST_TO_CATCH_UP)
            for since, until in self.spans
        )


def _silent_since(*, certain: bool = False) -> datetime | None:
    last = Pulse.objects.first()
    is_silent = last and (certain or clock.real_now() - last.beat_at > LONGEST_SILENCE)
    return last.business_time if last and is_silent else None


@transaction.atomic
def report_outage(*, certain: bool = False) -> None:
    """Records an outage if the pulse has stopped. One is `certain` when everything starts anew."""
    if since := _silent_since(certain=certain):
        now = clock.now()
        if now > since:
            Outage.objects.bulk_create([Outage(since=since, until=now)], ignore_conflicts=True)
            Outage.objects.filter(since=since, until__lt=now).update(until=now)
        outage_found.send(Outage, since=since, until=now)


def skip_to(moment: datetime) -> None:
    """Moves the pulse with a sandbox's clock, so that the skipped time is not an outage."""
    Pulse.objects.update(business_time=moment)


def was_up_at(moment: datetime) -> bool:
    """Checks whether a web process is known to have lived until that business time."""
    return _serving.is_set() or not Pulse.objects.filter(business_time__lt=moment).exists()


def beat() -> None:
    report_outage()
    now = {"beat_at": clock.real_now(), "business_time": clock.now()}
    if not Pulse.objects.update(**now):
        Pulse.objects.bulk_create([Pulse(id=1, **now)], ignore_conflicts=True)


def keep_beating() -> None:
    """Starts the thread that records this process's pulse, unless it runs already."""
    with _starting:
        if not _serving.is_set():
            _serving.set()
            Thread(target=_beat_for_ever, name="pulse", daemon=True).start()


def _beat_for_ever() -> None:
    while True:
        try:
            beat()
        except Exception as error:
            log.warning("The pulse was not recorded: %r", error)
        close_old_connections()
        time.sleep(BEAT_SECONDS)
