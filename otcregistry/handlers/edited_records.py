"""The requests in an extract, or another sheet of records, that a clerk has edited."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from otcregistry.documents import common, sheets
from otcregistry.documents.requests import REPORT
from otcregistry.models import COLUMNS, Record
from otcregistry.rules import sheet_rows
from otcregistry.rules.access import RECORD_UNKNOWN
from otcregistry.rules.corrections import CHANGED_SINCE, MOVED_ON
from otcregistry.rules.lifecycle import Operation
from portal.documents.sheet_hooks import Row
from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import value_of
from portal.formats.declaring.fields import Field, Values
from portal.formats.declaring.types import TaxNumber
from portal.formats.problems import Problem, quoted
from portal.formats.reading.tables import row_reader
from portal.parties.actors import Actor

_EDITABLE = (Operation.CORRECT, Operation.TRANSPORT)
_ALWAYS = sheet_rows.REQUEST_FIELDS | {sheets.REQUEST.name}
_LABELS = Counter(each.label for each in REPORT.fields.values())
_SHARED = {name for name, each in REPORT.fields.items() if _LABELS[each.label] > 1}
_AT_ONCE = 2000


def requests_in(found: Sequence[Row], actor: Actor) -> list[list[Row]]:
    seen: set[tuple[Any, ...]] = set()
    parts = (found[start : start + _AT_ONCE] for start in range(0, len(found), _AT_ONCE))
    return list(chain.from_iterable(_requests(part, actor, seen) for part in parts))


def _requests(found: Sequence[Row], actor: Actor, seen: set[Any]) -> Iterator[list[Row]]:
    ids = [_position_of(row) for row in found]
    records: dict[int, dict[int, Record]] = {}
    if any(ids):
        visible = Record.objects.visible_to(actor).filter(position__in=set(filter(None, ids)))
        for record in visible.order_by("number"):
            records.setdefault(record.position_id, {})[record.number] = record
    for row, id in zip(found, ids, strict=True):
        # A position that the sender may not see is for the handler to refuse.
        if id is None or id not in records or row.code not in _EDITABLE:
            yield [row]
        elif copied := records[id].get(value_of(sheets.RECORD, row.content.revision) or 0):
            yield _edits(row.content, copied, records[id][max(records[id])], seen)
        else:
            found_number = quoted(row.content.revision)
            row.content.errors.append(RECORD_UNKNOWN(id=id, found=found_number))
            yield [row]


def _position_of(row: Row) -> int | None:
    texts = row.content.texts
    row.content.revision = texts.get(sheet_rows.RECORD, "")
    id: int | None = (
        value_of(common.POSITION_ID, texts.get(sheet_rows.ID)) if row.content.revision else None
    )
    return id


def differs(field: Field, text: str, value: Any) -> bool:
    """Whether a cell says anything other than the value did when it was written to a sheet."""
    written = field.write(value)
    if text.split() == written.split() or {text, written} <= {"", *row_reader.DASHES}:
        return False
    if isinstance(field.type, TaxNumber) and text and f"0{text}" == written:
        return False
    read = value_of(field, text)
    return read is None or read not in (value, value_of(field, written))


def _edits(content: Content, copied: Record, latest: Record, seen: set[Any]) -> list[Row]:
    before, texts = copied.values, content.texts
    wrong = {each.field for each in content.errors}
    edited = {
        name
        for name, value in before.items()
        if name in wrong or (name in texts and differs(REPORT.fields[name], texts[name], value))
    }
    # Such a cell also looks empty if its column is deleted, and another product's is read for it.
    emptied = {name for name in edited & _SHARED if not texts.get(name) and name not in wrong}
    if not (edited - emptied).difference(COLUMNS):
        edited -= emptied
    # An extract has a row for each record of a position, and a clerk may mend them all alike.
    cells = {(copied.position_id, name, texts.get(name)) for name in edited}
    if None not in wrong and cells <= seen:
        return []
    seen |= cells
    corrected = edited - sheet_rows.TRANSPORT
    requests = []
    if corrected or not edited:
        requests.append(Row(Operation.CORRECT, content.only(_ALWAYS | corrected)))
    if edited & sheet_rows.TRANSPORT:
        requests.append(Row(Operation.TRANSPORT, content.only(_ALWAYS | sheet_rows.TRANSPORT)))
    if moved := _moved_on(texts.keys() - edited, copied, latest):
        labels = dict.fromkeys(quoted(REPORT.fields[name].label) for name in moved)
        requests[0].content.warnings.append(MOVED_ON(labels=", ".join(labels)))
    for code, own in requests:
        own.partial = code == Operation.CORRECT
        # A transport report gives both of its fields, and must not bring an old one back.
        for name in moved.keys() & own.texts.keys():
            own.put(name, REPORT.fields[name].write(moved[name]))
        own.warnings += _outdated(edited & own.texts.keys(), copied, latest, own.texts)
    if len(requests) > 1 and (number := texts.get("ENumber")):
        requests[1].content.put("ENumber", f"{number}-Т")
    return requests


def _moved_on(names: set[str], copied: Record, latest: Record) -> Values:
    """The present values of those of these fields that have changed since."""
    before, now = (each.values for each in (copied, latest)) if copied is not latest else ({}, {})
    return {name: value for name, value in now.items() if name in names and value != before[name]}


def _outdated(names: set[str], copied: Record, latest: Record, texts: Values) -> Iterator[Problem]:
    for name, value in _moved_on(names, copied, latest).items():
        if differs(field := REPORT.fields[name], texts[name], value):
            yield CHANGED_SINCE(name, number=copied.number, now=quoted(field.show(value)))
