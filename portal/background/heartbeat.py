"""Keeps a file fresh in a worker or the scheduler, for a container's health check."""

from pathlib import Path

from django.conf import settings

SECONDS = 10


def beat() -> None:
    if settings.HEARTBEAT_FILE:
        Path(settings.HEARTBEAT_FILE).touch()
