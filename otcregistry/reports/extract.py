"""Writes the extract of Appendix 06: a row for each record, with its values as reported."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from typing import IO, Any

from django.db import transaction
from django.db.models import QuerySet

from otcregistry.documents import common, sheets
from otcregistry.documents.codes import PRODUCT_TYPES
from otcregistry.documents.extracts import EXTRACT_TITLE
from otcregistry.documents.products import VARIANTS
from otcregistry.documents.requests import REPORT, REQUESTS
from otcregistry.models import COLUMNS, Record
from otcregistry.rules.products import Product
from portal.formats.declaring.types import Number
from portal.formats.values.time_zone import MOSCOW
from portal.formats.writing import streaming_xlsx

_GENERAL = {
    **sheets.ORIGINS,
    "parent_id": "Уникальный идентификационный номер Товарной позиции, "
    "в которую вносятся изменения",
    "position_id": "Уникальный идентификационный номер Товарной позиции",
    "number": sheets.RECORD.label,
}
# Appendix 06 leaves this one out, so it goes last and shifts none of the listed columns.
_OMITTED = REPORT.fields["MazutSolidTemperature"]
_PRODUCTS = {**PRODUCT_TYPES.labels, Product.LPG: "Сжиженный углеводородный газ"}
_TITLES = {
    common.CONTRACT: "Сведения о реквизитах внебиржевого договора "
    "(дополнительного соглашения и/или Дополнительного документа)",
    common.PARTIES: "Сведения о сторонах по внебиржевому договору",
    common.GOODS: "Основные параметры Товарной позиции",
} | {
    group: f"Дополнительные параметры Товарной позиции для типа товара «{_PRODUCTS[product]}»"
    for product, group in VARIANTS.items()
}
_FIELDS = [
    (title, field)
    for group, title in _TITLES.items()
    for field in group.without("ParentOTCContractID", _OMITTED.name).fields
] + [(_TITLES[VARIANTS[Product.MAZUT]], _OMITTED)]

HEADER = [*_GENERAL.values(), *(field.label for _, field in _FIELDS)]
_GROUPS = ["Общие сведения"] * len(_GENERAL) + [title for title, _ in _FIELDS]
_SELECTED = [*_GENERAL, *(COLUMNS[field.name] for _, field in _FIELDS if field.name in COLUMNS)]
# For each product type, this gives its own fields: the column's index, the field's name, and
# whether a string there is a decimal.
_DETAILS = {
    product: [
        (index, field.name, isinstance(field.type, Number))
        for index, (_, field) in enumerate(_FIELDS, len(_GENERAL))
        if field in group.fields
    ]
    for product, group in VARIANTS.items()
}


def rows(records: QuerySet[Record]) -> Iterator[list[tuple[int, Any]]]:
    """Yields each record's filled cells, as pairs of a column's index and a value."""
    ordered = records.order_by("position", "number").values_list(*_SELECTED, "details")
    product_column = _SELECTED.index("product_type")
    for *values, details in ordered.iterator(chunk_size=2000):
        received_at, operation, recorded_at = values[:3]
        values[:3] = (
            received_at.astimezone(MOSCOW),
            REQUESTS[operation].title,
            recorded_at.astimezone(MOSCOW),
        )
        row = [(index, value) for index, value in enumerate(values) if value is not None]
        for index, name, numeric in _DETAILS.get(values[product_column], ()):
            if (value := details[name]) is not None:
                is_decimal = numeric and isinstance(value, str) and value != "N"
                row.append((index, Decimal(value) if is_decimal else value))
        yield row


@transaction.atomic
def write(out: IO[bytes], records: QuerySet[Record], requester: str, moment: datetime) -> int:
    """Writes the extract as a workbook, and returns the number of records in it."""
    titles = [
        [(0, EXTRACT_TITLE)],
        [(0, "Дата формирования"), (1, f"{moment:%d.%m.%Y %H:%M:%S}")],
        [(0, "По запросу"), (1, requester)],
        # A group's title stands above its first column only.
        [(index, title) for index, title in enumerate(_GROUPS) if _GROUPS[index - 1] != title],
    ]
    return streaming_xlsx.write(out, "Выписка", titles, HEADER, rows(records))


def filename(moment: datetime) -> str:
    return f"Выписка из реестра {moment:%Y-%m-%d}.xlsx"
