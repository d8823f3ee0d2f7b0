"""Writing many rows in one statement whose text does not depend on their number.

`bulk_create` and `bulk_update` compile SQL for every value, which costs several times more than
PostgreSQL takes to store it. Here the rows travel as one JSON parameter. Values must be plain:
no expressions, and no field with a conversion of its own.
"""

import json
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import cache

from django.db import connection
from django.db.models import Model


def insert(rows: Sequence[Model]) -> None:
    """Inserts rows of one model in their order, and gives each its primary key."""
    if not rows:
        return
    statement, columns = _insert(type(rows[0]))
    with connection.cursor() as cursor:
        cursor.execute(statement, [_as_json(rows, columns)])
        for row, (key,) in zip(rows, cursor.fetchall(), strict=True):
            row.pk, row._state.adding, row._state.db = key, False, connection.alias


def update(rows: Sequence[Model], columns: Sequence[str]) -> None:
    if not rows:
        return
    table = connection.ops.quote_name(rows[0]._meta.db_table)
    changes = ", ".join(f'"{column}" = new."{column}"' for column in columns)
    statement = (
        f"UPDATE {table} SET {changes} FROM json_populate_recordset(NULL::{table}, %s) AS new "
        f"WHERE {table}.id = new.id AND {table}.id = ANY(%s)"
    )
    with connection.cursor() as cursor:
        cursor.execute(statement, [_as_json(rows, ["id", *columns]), [row.pk for row in rows]])


@cache
def _insert(model: type[Model]) -> tuple[str, list[str]]:
    table = connection.ops.quote_name(model._meta.db_table)
    columns = [field.attname for field in model._meta.concrete_fields if not field.primary_key]
    names = ", ".join(map(connection.ops.quote_name, columns))
    source = f"SELECT {names} FROM json_populate_recordset(NULL::{table}, %s)"
    return f"INSERT INTO {table} ({names}) {source} RETURNING id", columns


def _as_json(rows: Sequence[Model], columns: Sequence[str]) -> str:
    plain = [{column: getattr(row, column) for column in columns} for row in rows]
    return json.dumps(plain, ensure_ascii=False, default=_as_text)


def _as_text(value: object) -> str:
    if isinstance(value, bytes | memoryview):
        return "\\x" + value.hex()
    if isinstance(value, date | Decimal):
        return str(value)
    raise TypeError(f"{type(value).__name__} is not a plain value")
