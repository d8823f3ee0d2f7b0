"""Writes positions to a sheet that a clerk edits and sends back as requests about them."""

from collections.abc import Iterator
from typing import IO, Any

from django.db import transaction
from django.db.models import QuerySet

from otcregistry.documents import common, sheets
from otcregistry.documents.requests import CORRECTION, REPORT, REQUESTS
from otcregistry.models import Record
from otcregistry.rules.lifecycle import Operation
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice
from portal.formats.writing import streaming_xlsx

_CAPTIONS = (
    "ContractNumber", "ContractDate", "AppendixNumber", "PurchaserName", "Product", "Amount",
    "Price",
)  # fmt: skip
_EDIT = "Строки без изменений портал пропустит."
_END = "Удалите строки тех позиций, которые должны остаться: документ получит каждая строка."
INSTRUCTIONS = {
    Operation.CORRECT: f"Исправьте нужные ячейки и загрузите файл. {_EDIT}",
    Operation.TRANSPORT: f"Заполните два последних столбца и загрузите файл. {_EDIT}",
    Operation.REVOKE: _END,
    Operation.DELETE: _END,
}


def _fields(operation: Operation, records: QuerySet[Record]) -> list[Field]:
    if operation != Operation.CORRECT:
        to_fill_in = common.TRANSPORT.fields if operation == Operation.TRANSPORT else ()
        return [*(REPORT.fields[name] for name in _CAPTIONS), *to_fill_in]
    products = set(records.order_by().values_list("product_type", flat=True).distinct())
    groups = (
        *CORRECTION.groups,
        *(group for product, group in REPORT.variants.items() if product in products),
    )
    fields = (field for group in groups for field in group.fields)
    return [common.PRODUCT_TYPE, *(each for each in fields if each.name in CORRECTION.keeps)]


def _rows(records: QuerySet[Record], columns: dict[Field, int]) -> Iterator[list[tuple[int, Any]]]:
    for record in records.order_by("position").iterator(chunk_size=2000):
        values = record.values
        cells = {
            index: field.show(value) if isinstance(field.type, Choice) else value
            for field, index in columns.items()
            if (value := values.get(field.name)) is not None
        }
        yield [(0, record.position_id), (1, record.number), *sorted(cells.items())]


@transaction.atomic
def write(out: IO[bytes], operation: Operation, records: QuerySet[Record]) -> None:
    """Writes the sheet for one operation. `records` must have one record for each position.

    Product types share a column where their fields have the same title.
    """
    fields = _fields(operation, records)
    header = [common.POSITION_ID.label, sheets.RECORD.label]
    header += dict.fromkeys(each.label for each in fields)
    columns = {each: header.index(each.label) for each in fields}
    heading = [[(0, REQUESTS[operation].title)], [(0, INSTRUCTIONS[operation])]]
    streaming_xlsx.write(out, "Позиции", heading, header, _rows(records, columns))
