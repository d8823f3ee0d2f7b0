"""Trying something for real, and keeping none of it."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction


@contextmanager
def rolled_back() -> Iterator[None]:
    """Locks taken inside are freed at its end. Numbers drawn from a sequence are not given back."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
