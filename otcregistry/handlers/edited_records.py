"""Finds the requests in an extract, or another sheet of records, that a clerk has edited."""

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
_ALWAYS_SENT = sheet_rows.REQUEST_FIELDS | {sheets.REQUEST.name}
_LABELS = Counter(each.label for each in REPORT.fields.values())
# These fields of different product types have one title, and so share a column.
_SHARING_A_COLUMN = {name for name, each in REPORT.fields.items() if _LABELS[each.label] > 1}
_ROWS_A_QUERY = 2000


def requests_in(found: Sequence[Row], actor: Actor) -> list[list[Row]]:
    """Returns the requests that each row asks for.

    A row that copies a record asks only for what was edited in it, which may be nothing. Any other
    row is one request as it stands.
    """
    seen: set[tuple[Any, ...]] = set()
    parts = (found[start : start + _ROWS_A_QUERY] for start in range(0, len(found), _ROWS_A_QUERY))
    return list(chain.from_iterable(_requests(part, actor, seen) for part in parts))


def _requests(rows: Sequence[Row], actor: Actor, seen: set[Any]) -> Iterator[list[Row]]:
    ids = [_position_of(row) for row in rows]
    records: dict[int, dict[int, Record]] = {}
    if any(ids):
        visible = Record.objects.visible_to(actor).filter(position__in=set(filter(None, ids)))
        for record in visible.order_by("number"):
            records.setdefault(record.position_id, {})[record.number] = record
    for row, id in zip(rows, ids, strict=True):
        # A position that the sender may not see is for the handler to refuse.
        if id is None or id not in records or row.code not in _EDITABLE:
            yield [row]
        elif copied := records[id].get(value_of(sheets.RECORD, row.content.revision) or 0):
            yield _requests_for_edits(row.content, copied, records[id][max(records[id])], seen)
        else:
            found_number = quoted(row.content.revision)
            row.content.errors.append(RECORD_UNKNOWN(id=id, found=found_number))
            yield [row]


def _position_of(row: Row) -> int | None:
    """Returns the position whose record the row copies, and notes that record's number on it."""
    texts = row.content.texts
    row.content.revision = texts.get(sheet_rows.RECORD, "")
    if not row.content.revision:
        return None
    id: int | None = value_of(common.POSITION_ID, texts.get(sheet_rows.ID))
    return id


def differs(field: Field, text: str, value: Any) -> bool:
    """Tells whether a cell was edited since this value was written to it."""
    written = field.write(value)
    if text.split() == written.split() or {text, written} <= {"", *row_reader.DASHES}:
        return False
    if isinstance(field.type, TaxNumber) and text and f"0{text}" == written:
        return False
    read = value_of(field, text)
    return read is None or read not in (value, value_of(field, written))


def _requests_for_edits(
    content: Content, copied: Record, latest: Record, seen: set[Any]
) -> list[Row]:
    """Turns the edited cells of a copied record into a correction, a transport price or both.

    `seen` collects the edits of the rows so far, so that the same edit is not asked for twice.
    """
    before, texts = copied.values, content.texts
    unreadable = {each.field for each in content.errors}
    edited = {
        name
        for name, value in before.items()
        if name in unreadable
        or (name in texts and differs(REPORT.fields[name], texts[name], value))
    }
    # A shared cell also looks empty when its column is deleted and another product's is read for
    # it. So it counts as cleared only if another of the product's own fields is edited too.
    emptied = {
        name
        for name in edited & _SHARING_A_COLUMN
        if not texts.get(name) and name not in unreadable
    }
    if not (edited - emptied).difference(COLUMNS):
        edited -= emptied
    # An extract has a row for each record of a position, and a clerk may edit them all alike.
    cells = {(copied.position_id, name, texts.get(name)) for name in edited}
    is_row_refused = None in unreadable
    if not is_row_refused and cells <= seen:
        return []
    seen |= cells
    corrected = edited - sheet_rows.TRANSPORT
    requests = []
    if corrected or not edited:
        requests.append(Row(Operation.CORRECT, content.only(_ALWAYS_SENT | corrected)))
    if edited & sheet_rows.TRANSPORT:
        requests.append(Row(Operation.TRANSPORT, content.only(_ALWAYS_SENT | sheet_rows.TRANSPORT)))
    if changed_since := _changed_since(texts.keys() - edited, copied, latest):
        labels = dict.fromkeys(quoted(REPORT.fields[name].label) for name in changed_since)
        requests[0].content.warnings.append(MOVED_ON(labels=", ".join(labels)))
    for code, request in requests:
        request.partial = code == Operation.CORRECT
        # A transport report gives both of its fields, and must not bring an old one back.
        for name in changed_since.keys() & request.texts.keys():
            request.put(name, REPORT.fields[name].write(changed_since[name]))
        request.warnings += _warn_of_outdated(
            edited & request.texts.keys(), copied, latest, request.texts
        )
    if len(requests) > 1 and (number := texts.get(common.E_NUMBER.name)):
        requests[1].content.put(common.E_NUMBER.name, f"{number}-Т")
    return requests


def _changed_since(names: set[str], copied: Record, latest: Record) -> Values:
    """Returns the latest values of the named fields that have changed since the copied record."""
    if copied is latest:
        return {}
    before, now = copied.values, latest.values
    return {name: value for name, value in now.items() if name in names and value != before[name]}


def _warn_of_outdated(
    names: set[str], copied: Record, latest: Record, texts: Values
) -> Iterator[Problem]:
    """Warns of each edit that overwrites a change made since the row was copied."""
    for name, value in _changed_since(names, copied, latest).items():
        if differs(field := REPORT.fields[name], texts[name], value):
            yield CHANGED_SINCE(name, number=copied.number, now=quoted(field.show(value)))
