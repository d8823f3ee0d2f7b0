"""Prints an incoming form with its values, its amounts in words and the service marks."""

from decimal import Decimal

from clearing.documents.incoming import DOCUMENT_DATE, ISSUER, ISSUER_NAME, REF
from clearing.models import Order
from portal.documents.models import Document, Status
from portal.formats.declaring.declaration import Format
from portal.formats.declaring.fields import Values
from portal.formats.declaring.types import Number
from portal.formats.values.formatting import day, moment
from portal.formats.values.words import quantity_in_words, roubles_in_words
from portal.formats.writing import display
from portal.web import printing

_HEAD = (REF.name, DOCUMENT_DATE.name)


def _rows(format: Format, values: Values) -> list[tuple[str, str]]:
    rows = []
    for section in display.sections(format, values):
        for name, label, text in section.rows:
            type, value = format.fields[name].type, values[name]
            if isinstance(type, Number) and isinstance(value, Decimal):
                text += f" ({(roubles_in_words if type.money else quantity_in_words)(value)})"
            rows.append((name, label, text))
    return [(label, text) for name, label, text in rows if name not in _HEAD or not format.markup]


def _marks(document: Document) -> list[tuple[str, str]]:
    """Returns the clearing house's marks. On a draft they are blank, to be filled in by hand."""
    marks = dict.fromkeys(
        (
            "Вх. №",
            "Дата приема",
            "Принял",
            "Дата исполнения",
            "№ операции",
            "Исполнил",
            "№ платежного поручения",
        ),
        "",
    )
    if document.pk:
        marks |= {
            "Вх. №": str(document.pk),
            "Дата приема": moment(document.received_at),
            "Принял": str(document.submission.registered_by or "автоматически"),
        }
    if document.pk and document.status == Status.EXECUTED:
        first = Document.objects.get(pk=document.repeat_of_id or document.pk)
        confirmed = Order.objects.filter(document=first).exclude(confirmed_by=None).first()
        marks |= {
            "Дата исполнения": moment(first.decided_at),
            "№ операции": ", ".join(
                map(str, first.postings.order_by("id").values_list("id", flat=True)[:50])
            ),
            "Исполнил": str(confirmed.confirmed_by if confirmed else "автоматически"),
            "№ платежного поручения": ", ".join(
                each.number for each in first.payouts.order_by("id")[:50]
            ),
        }
    return list(marks.items())


def order(document: Document, values: Values) -> bytes:
    assert document.declaration is not None
    format = document.declaration.format
    issuer = {
        ISSUER.name: ISSUER.get(values) or document.principal.code,
        ISSUER_NAME.name: document.principal.name,
    }
    data = {
        "code": "" if format.code.isascii() else format.code,
        "title": format.title,
        "number": REF.get(values),
        "date": day(DOCUMENT_DATE.get(values) or document.received_at),
        "rows": _rows(format, {**values, **issuer}),
        "items": [
            (each.row.title, _rows(each.format, row))
            for each in format.lists
            for row in each.rows(values)
        ],
        "signer": str(document.person),
        "is_recalled": document.status == Status.RECALLED,
        "marks": _marks(document),
    }
    return printing.to_pdf("clearing_order.typ", data)
