"""Converting a mapped or fixed table into documents that its sender can sign."""

from collections.abc import Sequence
from pathlib import PurePosixPath

from portal.documents.intake.items import File, Item
from portal.documents.intake.receiving import Arrival
from portal.documents.models import Document, Status
from portal.formats.interchange import json, xml
from portal.formats.problems import Refusal, Rule
from portal.formats.writing import zip_files
from portal.web.downloads import safe_name
from portal.workdays import clock

NOTHING_MADE = Rule("conversion.empty", "В таблице нет ни одной строки без ошибок.")


def documents_file(arrival: Arrival, judged: Sequence[Document]) -> File:
    """Returns a ZIP of the rows that a dry run has passed. The same rows give the same bytes."""
    files = [
        _as_file(item, document)
        for item, document in zip(arrival.items, judged, strict=True)
        if item.is_adaptable and document.status != Status.REFUSED
    ]
    if not files:
        raise Refusal(NOTHING_MADE())
    stem = PurePosixPath(safe_name(arrival.file.name)).stem
    return File(f"{stem} (документы).zip", zip_files.write(files))


def _as_file(item: Item, document: Document) -> tuple[str, bytes]:
    assert item.kind is not None
    format, content = item.kind.format, item.content
    name = safe_name(f"{content.origin}, {document.number}")
    if content.partial:
        # XML has no way to leave a field as it is.
        texts = {name: text for name, text in content.texts.items() if name in format.fields}
        return f"{name}.json", json.write_partial(format, texts)
    values = format.read(content, clock.day_of(document.received_at)).values
    return f"{name}.xml", xml.write(format, values)
