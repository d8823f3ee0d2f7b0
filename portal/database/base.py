"""The backend's connection class, which Django finds by this module's name."""

import select
from typing import Any

import psycopg
from django.db.backends.postgresql import base


def _is_silent(connection: psycopg.Connection[Any]) -> bool:
    """Checks that the server has sent nothing. An idle one speaks only to close the connection."""
    incoming = select.poll()
    incoming.register(connection.fileno(), select.POLLIN)
    return not incoming.poll(0)


class DatabaseWrapper(base.DatabaseWrapper):
    """Notices dead connections without a trip to the server, and is safe behind a pooler."""

    def is_usable(self) -> bool:
        if self.connection is None or self.connection.closed:
            return False
        return (not self.errors_occurred and _is_silent(self.connection)) or super().is_usable()

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        connection = super().get_new_connection(conn_params)
        while self.pool and not _is_silent(connection):
            connection.close()
            self.pool.putconn(connection)
            connection = super().get_new_connection(conn_params)
        return connection

    def chunked_cursor(self) -> Any:
        """Lets `iterator()` stream only in a transaction, since a pooler may lose other cursors."""
        return super().chunked_cursor() if self.in_atomic_block else self.cursor()
