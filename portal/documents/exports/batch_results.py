"""What the sender of a batch gets back: its own workbook marked up, and all the notices."""

import re
import zipfile
from collections.abc import Iterable
from io import BytesIO

from django.db import transaction
from django.db.models import QuerySet

from portal.documents.intake.receiving import Arrival
from portal.documents.models import Document, Status
from portal.formats.writing import marked_workbook
from portal.web.downloads import safe_name

_SUFFIXES = re.compile(r"( \(итоги\))?(\.[a-z][a-z0-9]{1,3})*$", re.IGNORECASE)


def is_table(document: Document) -> bool:
    """Says whether a document is a row of the uploaded file itself, not of a file in an archive."""
    content = document.content
    return bool(content.row) and not content.file


@transaction.atomic
def workbook(arrival: Arrival, documents: Iterable[Document]) -> tuple[str, bytes]:
    """Returns the name and bytes of the sender's workbook, with each row's outcome beside it."""
    signed = arrival.items[0].signed
    data = signed.content if signed else arrival.file.content
    (read,) = arrival.tables.found.values()
    book, tables = [sheet for sheet, _ in read], [found for _, found in read if found]
    marks: dict[tuple[str, int], marked_workbook.Mark] = {}
    for mark in map(_mark, documents):
        # One edited row may give two documents.
        first = marks.setdefault((mark.sheet, mark.row), mark)
        marks[mark.sheet, mark.row] = mark if first is mark else first.joined(mark)
    stem = _SUFFIXES.sub("", arrival.file.name)
    return f"{stem} (итоги).xlsx", marked_workbook.mark_up(data, book, tables, list(marks.values()))


def _mark(document: Document) -> marked_workbook.Mark:
    content = document.content
    columns = {name: at for name, at in zip(content.texts, content.places, strict=True) if at}
    errors, warnings = document.labelled_errors, document.labelled_warnings
    passed_trial = (
        document.pk is None and document.status != Status.REFUSED and not document.is_repeat
    )
    return marked_workbook.Mark(
        sheet=content.sheet,
        row=content.row,
        outcome="Ошибок нет" if passed_trial else document.outcome,
        figure=document.result_text,
        remarks="\n".join(
            f"{each['label']}: {each['message']}" if each["label"] else each["message"]
            for each in errors + warnings
        ),
        wrong={columns[each["field"]] for each in errors if each["field"] in columns},
        doubtful={columns[each["field"]] for each in warnings if each["field"] in columns},
    )


@transaction.atomic
def notices(documents: QuerySet[Document]) -> bytes:
    """Returns a ZIP of the signed answers to these documents."""
    answered = documents.exclude(answer=None).order_by("id")
    files = answered.values_list("number", "answer__filename", "answer__content")
    archive, names = BytesIO(), set()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as out:
        for number, filename, content in files.iterator():
            if (name := safe_name(f"{number} {filename}")) not in names:
                names.add(name)
                out.writestr(name, bytes(content))
    return archive.getvalue()
