"""The `scheduler` command, which looks at every duty at its interval."""

import logging
import time
from typing import Any

from django.core.management import BaseCommand
from django.db import close_old_connections

from portal.background import heartbeat
from portal.background.duties import Duty
from portal.wiring.registry import registry

log = logging.getLogger(__name__)


class Command(BaseCommand):
    help = "Wake workers for due jobs, and for work whose wake-up call was lost."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        next_turn = dict.fromkeys(registry.duties, 0.0)
        while True:
            heartbeat.beat()
            for name, duty in registry.duties.items():
                if time.monotonic() >= next_turn[name]:
                    more = _attend(duty)
                    next_turn[name] = time.monotonic() + (0 if more else duty.interval_seconds)
            time.sleep(max(0, min(next_turn.values()) - time.monotonic()))


def _attend(duty: Duty) -> bool:
    """Wakes a worker for a duty that has work, or does a step here if the broker is away.

    Returns whether the duty needs another step at once.
    """
    close_old_connections()
    try:
        if duty.pending():
            return not duty.wake() and duty.perform()
        duty.note_progress()
    except Exception:
        log.exception("Duty %s failed", duty.name)
    return False
