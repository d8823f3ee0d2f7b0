"""Reads and writes many rows with one fixed statement, for code where the ORM is too slow.

`bulk_create` and `bulk_update` compile SQL for every value, which costs several times more than
PostgreSQL takes to store it. Here the rows travel as one JSON parameter. Values must be plain:
no expressions, and no field with a conversion of its own.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import cache
from typing import Any, TypeVar

import orjson
import psycopg
from django.db import connection
from django.db.backends.utils import CursorWrapper
from django.db.models import JSONField, Model
from django.db.models.base import ModelState

_ROWS_A_STATEMENT = 1000

Row = TypeVar("Row", bound=Model)


def new(model: type[Row], **columns: Any) -> Row:
    """Returns the same as `model(**columns)` several times faster, but sends no `post_init`."""
    fixed, computed = _defaults(model)
    if not columns.keys() <= fixed.keys():
        return model(**columns)
    row = model.__new__(model)
    vars(row).update(fixed, _state=ModelState())
    vars(row).update({name: default() for name, default in computed.items()}, **columns)
    return row


@cache
def _defaults(model: type[Model]) -> tuple[dict[str, Any], dict[str, Callable[[], Any]]]:
    fields = [each for each in model._meta.concrete_fields if not each.generated]
    # The mark of having no default is a class, and so is callable too.
    computed = {f.attname: f.get_default for f in fields if f.has_default() and callable(f.default)}
    return {each.attname: each.get_default() for each in fields}, computed


def select(model: type[Row], where: str, parameters: Sequence[Any]) -> list[Row]:
    """Returns the rows that match an SQL condition.

    It is for queries that are made for every document, which the ORM would take longer to compile
    than PostgreSQL to run.
    """
    statement, names, in_json = _select(model)
    with connection.cursor() as cursor:
        cursor.execute(f"{statement} WHERE {where}", parameters)
        rows = [list(row) for row in cursor.fetchall()]
    for row in rows:
        for index in in_json:
            row[index] = row[index] and orjson.loads(row[index])
    return [model.from_db(connection.alias, names, row) for row in rows]


@cache
def _select(model: type[Model]) -> tuple[str, list[str], list[int]]:
    fields, quote = model._meta.concrete_fields, connection.ops.quote_name
    names = [field.attname for field in fields]
    in_json = [index for index, field in enumerate(fields) if isinstance(field, JSONField)]
    return (
        f"SELECT {', '.join(map(quote, names))} FROM {quote(model._meta.db_table)}",
        names,
        in_json,
    )


@contextmanager
def pipelined() -> Iterator[None]:
    """Sends the statements inside without waiting for each, so that Python works meanwhile.

    A statement is waited for only when its rows are read. Counts of changed rows are unknown
    inside, and a statement's error may be raised by a later one.
    """
    with connection.wrap_database_errors, connection.connection.pipeline():
        yield


def insert(rows: Sequence[Model], *, at_once: bool = False, keyed: bool = True) -> None:
    """Inserts rows of one model in their order, and gives each its primary key.

    `at_once` is for a table whose trigger must see all the rows in one statement. Rows that
    are not `keyed` get no key, and so are not waited for when `pipelined`.
    """
    if not rows:
        return
    statement, columns = _insert(type(rows[0]))
    with _binding_cursor() as cursor:
        size = len(rows) if at_once else _ROWS_A_STATEMENT
        for start in range(0, len(rows), size):
            part = rows[start : start + size]
            cursor.execute(statement, [_as_json(part, columns)])
            if keyed:
                for row, (key,) in zip(part, cursor.fetchall(), strict=True):
                    row.pk, row._state.adding, row._state.db = key, False, connection.alias


def update(rows: Sequence[Model], columns: Sequence[str]) -> None:
    """Saves these columns of rows of one model, in one statement."""
    if not rows:
        return
    table = connection.ops.quote_name(rows[0]._meta.db_table)
    changes = ", ".join(f'"{column}" = new."{column}"' for column in columns)
    statement = (
        f"UPDATE {table} SET {changes} FROM json_populate_recordset(NULL::{table}, %s) AS new "
        f"WHERE {table}.id = new.id AND {table}.id = ANY(%s)"
    )
    with _binding_cursor() as cursor:
        cursor.execute(statement, [_as_json(rows, ["id", *columns]), [row.pk for row in rows]])


def _binding_cursor() -> CursorWrapper:
    """Returns a cursor that sends parameters apart from the statement.

    Django's own would escape megabytes of JSON into the statement, only for the server to undo
    that.
    """
    connection.close_if_health_check_failed()
    connection.ensure_connection()
    return CursorWrapper(psycopg.Cursor(connection.connection), connection)


@cache
def _insert(model: type[Model]) -> tuple[str, list[str]]:
    table = connection.ops.quote_name(model._meta.db_table)
    fields = model._meta.concrete_fields
    columns = [each.attname for each in fields if not (each.primary_key or each.generated)]
    names = ", ".join(map(connection.ops.quote_name, columns))
    source = f"SELECT {names} FROM json_populate_recordset(NULL::{table}, %s)"
    return f"INSERT INTO {table} ({names}) {source} RETURNING id", columns


def _as_json(rows: Sequence[Model], columns: Sequence[str]) -> str:
    plain = [{column: values[column] for column in columns} for values in map(vars, rows)]
    return orjson.dumps(plain, default=_as_text).decode()


def _as_text(value: object) -> str:
    if isinstance(value, bytes | memoryview):
        return "\\x" + value.hex()
    if isinstance(value, Decimal):
        return str(value)
    raise TypeError(f"{type(value).__name__} is not a plain value")
