"""Tells PostgreSQL on whose behalf a statement writes, for the staff journal's triggers."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.db import connection, transaction

SETTING = "cabinet.action"
_WRITES = ("INSERT", "UPDATE", "DELETE", "WITH")

_paused: ContextVar[bool] = ContextVar("paused", default=False)


@contextmanager
def attributed(action: Callable[[], str]) -> Iterator[None]:
    """Labels each write inside with the text that `action` returns just before it.

    An empty text leaves that write out of the journal.
    """

    def wrapper(execute: Callable[..., Any], sql: Any, *rest: Any) -> Any:
        is_write = isinstance(sql, str) and sql.lstrip()[:6].upper().startswith(_WRITES)
        if not (is_write and not _paused.get() and (text := action())):
            return execute(sql, *rest)
        # The setting lasts a transaction, since a pooler would hand a longer one to others.
        with transaction.atomic(savepoint=False):
            _set(text)
            result = execute(sql, *rest)
            _set("")
        return result

    with connection.execute_wrapper(wrapper):
        yield


@contextmanager
def unattributed() -> Iterator[None]:
    """Leaves the writes inside out of the journal.

    It is for the portal's own work, which a request by a member of staff may happen to carry out.
    """
    token = _paused.set(True)
    try:
        yield
    finally:
        _paused.reset(token)


def _set(text: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT set_config(%s, %s, true)", [SETTING, text])
