"""Counting the attempts at a piece of work that ended with the death of their process.

An attempt commits a row before it starts, and deletes that row in its own transaction. So a row
that stays, and that nobody has locked, was left by a process that died.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.db import transaction

from portal.background.models import Attempt
from portal.workdays import clock

# After so many deaths the work is parked for staff.
MOST_DEATHS = 3
KILLED = "Процесс аварийно завершается"

# A younger row may be that of an attempt which is only about to lock it.
_SETTLED_AFTER = timedelta(seconds=1)


@contextmanager
def counted(subject: str) -> Iterator[int]:
    """Runs one attempt in a transaction, and yields how many earlier attempts at it died."""
    now = clock.real_now()
    own = Attempt.objects.filter(pk=Attempt.objects.create(subject=subject, started_at=now).pk)
    try:
        with transaction.atomic():
            own.delete()
            earlier = Attempt.objects.filter(subject=subject, started_at__lt=now - _SETTLED_AFTER)
            yield len(earlier.select_for_update(skip_locked=True))
    except BaseException:
        own.delete()
        raise


def forget(subject: str) -> None:
    """Clears the dead attempts of work that has been parked, so that a retry starts afresh."""
    rows = Attempt.objects.filter(subject=subject).select_for_update(skip_locked=True)
    Attempt.objects.filter(pk__in=[each.pk for each in rows]).delete()
