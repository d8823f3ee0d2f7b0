"""Runs code against the real database, and keeps none of its changes."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction


@contextmanager
def rolled_back() -> Iterator[None]:
    """Runs the block in a transaction that is always rolled back.

    Locks taken inside are freed at its end. Numbers drawn from a sequence are not given back.
    """
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
