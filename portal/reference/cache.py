"""One query for the stamp stands in for a dozen for keys, certificates, mandates and the like."""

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
    """Inside, cached functions answer as of its start. No code inside may change their tables."""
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
    """For a function that reads only tables with the `restamps` trigger.

    Threads share its results, so callers must not change them. Outside `in_use` it just runs.
    """

    def as_of(stamp: UUID, *args: Any, **kwargs: Any) -> T:
        return function(*args, **kwargs)

    memory: Callable[..., T] = lru_cache(maxsize=1024)(as_of)

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        stamp = _stamp.get()
        return memory(stamp, *args, **kwargs) if stamp else function(*args, **kwargs)

    return call
