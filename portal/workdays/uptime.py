"""Knowing when the portal was down. Every web process beats a pulse in the database."""

import logging
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from threading import Event, Thread

from django.db import close_old_connections, transaction

from portal.workdays import clock
from portal.workdays.models import Pulse

log = logging.getLogger(__name__)

BEAT_SECONDS = 2
# A shorter silence may be only a busy machine.
LONGEST_SILENCE = timedelta(seconds=15)

# Each is told the business times between which the portal was down, perhaps more than once.
listeners: list[Callable[[datetime, datetime], None]] = []
_serving = Event()


@transaction.atomic
def report_outage(*, certain: bool = False) -> None:
    """Tells the listeners if the pulse has stopped. It is `certain` when everything starts anew."""
    last = Pulse.objects.first()
    if last and (certain or clock.real_now() - last.beat_at > LONGEST_SILENCE):
        for listener in listeners:
            listener(last.business_time, clock.now())


def was_up_at(moment: datetime) -> bool:
    """Whether a web process is known to have lived until that business time."""
    return _serving.is_set() or not Pulse.objects.filter(business_time__lt=moment).exists()


def beat() -> None:
    report_outage()
    now = {"beat_at": clock.real_now(), "business_time": clock.now()}
    if not Pulse.objects.update(**now):
        Pulse.objects.bulk_create([Pulse(id=1, **now)], ignore_conflicts=True)


def keep_beating() -> None:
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
