"""Caches reference data, such as keys, certificates and mandates, in each process.

Every change to that data gives one row, the stamp, a new value. Results are cached under the stamp,
so one query for it replaces a dozen and no result is ever stale.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache, wraps
from typing import Any, ParamSpec, TypeVar
from uuid import UUID

from django.db import connection

P = ParamSpec("P")
T = TypeVar("T")

_stamp: ContextVar[UUID | None] = ContextVar("stamp", default=None)


@contextmanager
def in_use() -> Iterator[None]:
    """Turns the cache on for the block.

    Cached functions answer as of the block's start, so no code inside may change their tables.
    """
    token = _stamp.set(_stamp.get() or _read_stamp())
    try:
        yield
    finally:
        _stamp.reset(token)


def _read_stamp() -> UUID | None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT value FROM reference_stamp")
        return row[0] if (row := cursor.fetchone()) else None


def cached(function: Callable[P, T]) -> Callable[P, T]:
    """Caches a function that reads only tables with the `invalidates_cache` trigger.

    Threads share its results, so callers must not change them. Outside `in_use` nothing is cached.
    """

    def as_of(stamp: UUID, *args: Any, **kwargs: Any) -> T:
        return function(*args, **kwargs)

    memory: Callable[..., T] = lru_cache(maxsize=1024)(as_of)

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        stamp = _stamp.get()
        return memory(stamp, *args, **kwargs) if stamp else function(*args, **kwargs)

    return call
