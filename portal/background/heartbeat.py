"""A file that a worker or the scheduler keeps fresh, for a container's health check."""

from pathlib import Path

from django.conf import settings

SECONDS = 10


def beat() -> None:
    if settings.HEARTBEAT_FILE:
        Path(settings.HEARTBEAT_FILE).touch()
