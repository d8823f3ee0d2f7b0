"""Giving numbers and dates to the rows of a table that has none.

A number is made of three digests: of the row's subject, of its values, and of its cells before any
mapping or fix. By these a row is recognised when it is sent again, and is not executed twice.
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from typing import Any

import orjson
from django.db.models import Q
from django.db.models.functions import Substr

from portal.documents.intake.items import Item
from portal.documents.kinds import Kind
from portal.documents.models import Document, DocumentQuerySet
from portal.documents.sheet_hooks import DERIVED_PREFIX, SheetHooks
from portal.formats.declaring.content import Content
from portal.formats.declaring.fields import Values
from portal.formats.problems import Rule, printable, quoted
from portal.formats.values.spelling import show_date
from portal.parties.models import Organisation

_OWN_NUMBER = "Чтобы все же отправить ее, добавьте столбец с исходящими номерами."
SENT_OTHERWISE = Rule(
    "sheet.sent_otherwise",
    "Похожая строка с другими значениями уже отправлена под номером {number}, а в этом файле ее "
    "нет. Эта строка станет новым документом. Если вы исправляли ту, отправьте корректировку.",
)
SENT_WITH_OTHER_FIXES = Rule(
    "sheet.sent_mended",
    "Эта строка уже исполнена под номером {number}, но с другими исправлениями или другим "
    f"сопоставлением. {_OWN_NUMBER}",
)
SENT_BEFORE = Rule(
    "sheet.sent_before", f"Эта строка уже исполнена, и с тех пор были изменения. {_OWN_NUMBER}"
)

# Where each digest stands in a number, which looks like ТБ-SSSSSS-VVVVVVVVVV-CCCCCCCCCC.
_SUBJECT, _VALUES, _CELLS = slice(3, 9), slice(10, 20), slice(21, 31)
# How many of the newest documents about the file's subjects are compared with its rows.
_MOST_COMPARED = 5000


@dataclass
class _Row:
    """A row with its values, and with the number that it is to get."""

    kind: Kind
    content: Content
    values: Values
    number: str


def fill(items: Sequence[Item], today: date, sender: Organisation | None = None) -> None:
    """Puts a number and a date into the rows of each file in which no row has one.

    With a `sender`, a row that it has sent before gets the number and date that it had then.
    """
    adaptable = (each for each in items if each.is_adaptable)
    for _, group in groupby(adaptable, lambda each: each.content.file):
        rows_of_file = list(group)
        kind, contents = rows_of_file[0].kind, [each.content for each in rows_of_file]
        assert kind is not None
        assert kind.sheet is not None
        number_field, date_field = kind.number_field, kind.sheet.date_field
        sent = Document.objects.holding_numbers(sender, kind.regulation) if sender else None
        if not any(each.texts.get(number_field) for each in contents):
            rows = _with_derived_numbers(rows_of_file, kind.sheet, today)
            if sent is not None:
                _recognise(rows, kind.sheet, sent, today)
            for row in rows:
                row.content.put(number_field, row.number)
        if not any(each.texts.get(date_field) for each in contents):
            numbers = [printable(each.texts.get(number_field, "")) for each in contents]
            earlier = (
                {}
                if sent is None
                else _texts_by_number(sent.filter(number__in=numbers), date_field)
            )
            for content, each in zip(contents, numbers, strict=True):
                content.put(date_field, earlier.get(each) or show_date(today))


def _texts_by_number(documents: DocumentQuerySet, name: str) -> dict[str, str]:
    found = documents.values_list("number", "packed").iterator()
    return {number: Content.unpack(bytes(packed)).texts.get(name, "") for number, packed in found}


def _digest(part: slice, *values: Any) -> str:
    packed = orjson.dumps(values, default=str, option=orjson.OPT_SORT_KEYS)
    return hashlib.sha256(packed).hexdigest().upper()[part]


def _values_of(kind: Kind, content: Content, hooks: SheetHooks, today: date) -> dict[str, Any]:
    """Returns a row's values without its number and date.

    A wrong field is given as "?", so that it does not count as an empty one.
    """
    reading = kind.format.read(content, today)
    values = {
        name: value
        for name, value in reading.values.items()
        if content.partial or value is not None
    }
    values |= {each.field: "?" for each in reading.errors if each.field}
    return {
        name: value
        for name, value in values.items()
        if name not in (kind.number_field, hooks.date_field)
    }


def _with_derived_numbers(items: Sequence[Item], hooks: SheetHooks, today: date) -> list[_Row]:
    """Derives each row's number. Two equal rows are two deals, so the second gets a suffix."""
    seen: Counter[str] = Counter()
    rows = []
    for item in items:
        assert item.kind is not None
        content, values = item.content, _values_of(item.kind, item.content, hooks, today)
        cells = sorted(ascii(each) for each in {*(item.cells or content.texts.values())} - {""})
        number = DERIVED_PREFIX + "-".join((
            _digest(_SUBJECT, values.get(hooks.subject)),
            _digest(_VALUES, item.kind.code, values, content.revision),
            _digest(_CELLS, cells),
        ))  # fmt: skip
        seen[number] += 1
        suffix = f"-{seen[number]}" if seen[number] > 1 else ""
        rows.append(_Row(item.kind, content, values, number + suffix))
    return rows


def _recognise(rows: list[_Row], hooks: SheetHooks, sent: DocumentQuerySet, today: date) -> None:
    """Compares the rows with what was sent before, to find repeats and rows that are suspect."""
    derived = sent.filter(number__startswith=DERIVED_PREFIX)
    ids = _ids_of_alike(rows, derived)
    # A row with an earlier one's values takes its number, and so becomes a repeat.
    fresh = _reuse_numbers([row for row in rows if row.number not in ids], rows, ids, _VALUES)
    reports = [row for row in fresh if row.kind.code == hooks.mapped_code]
    unknown = _refuse_same_cells(reports, rows, ids)
    _refuse_superseded(rows, hooks, ids)
    if unknown:
        absent = derived.exclude(number__in=[row.number for row in rows])
        _warn_of_similar(unknown, hooks, absent, today)


def _ids_of_alike(rows: list[_Row], sent: DocumentQuerySet) -> dict[str, int]:
    """Returns, by number, the ids of the sent documents that have some row's values or cells."""
    alike = sent.annotate(
        values_part=_part_of_number(_VALUES), cells_part=_part_of_number(_CELLS)
    ).filter(
        Q(values_part__in={row.number[_VALUES] for row in rows})
        | Q(cells_part__in={row.number[_CELLS] for row in rows})
    )
    return dict(alike.order_by("id").values_list("number", "id"))


def _refuse_same_cells(reports: list[_Row], rows: list[_Row], ids: dict[str, int]) -> list[_Row]:
    """Refuses the reports whose cells were once executed with other values. Returns the rest."""
    own_numbers = [row.number for row in reports]
    rest = _reuse_numbers(reports, rows, ids, _CELLS)
    for row, own_number in zip(reports, own_numbers, strict=True):
        if row.number != own_number:
            row.content.errors.append(SENT_WITH_OTHER_FIXES(number=quoted(row.number)))
            row.number = own_number
    return rest


def _refuse_superseded(rows: list[_Row], hooks: SheetHooks, ids: dict[str, int]) -> None:
    """Refuses the rows that repeat a request whose effect has since been changed or undone."""
    requests = {
        ids[row.number]: row
        for row in rows
        if row.number in ids and row.kind.code != hooks.mapped_code
    }
    fields_set = {id: row.values.keys() for id, row in requests.items()}
    for id in hooks.superseded(fields_set):
        requests[id].content.errors.append(SENT_BEFORE())


def _part_of_number(part: slice) -> Substr:
    return Substr("number", part.start + 1, part.stop - part.start)


def _reuse_numbers(
    wanted: list[_Row], rows: list[_Row], ids: dict[str, int], part: slice
) -> list[_Row]:
    """Gives rows the earlier numbers that have the same part and no row yet. Returns the rest."""
    taken, free, rest = {row.number for row in rows}, defaultdict(list), []
    for number in ids:
        if number not in taken:
            free[number[part]].append(number)
    for row in wanted:
        if free[row.number[part]]:
            row.number = free[row.number[part]].pop(0)
        else:
            rest.append(row)
    return rest


def _similarity_keys(values: Values, hooks: SheetHooks) -> set[str]:
    """Returns keys by which similar rows are found.

    Two rows share a key if they have the same identity, or differ in just one field of it.
    """
    whole = slice(None)
    identity = [values.get(name) for name in (hooks.subject, *hooks.identity)]
    but_one = (_digest(whole, name, {**values, name: None}) for name in hooks.identity)
    return {_digest(whole, identity), *but_one}


def _warn_of_similar(
    rows: list[_Row], hooks: SheetHooks, absent: DocumentQuerySet, today: date
) -> None:
    """Warns of a row that looks like an executed one that is `absent` from the file.

    A row that was changed after it had been executed would be executed a second time.
    """
    kind, earlier = rows[0].kind, dict[str, str]()
    about = absent.annotate(subject=_part_of_number(_SUBJECT)).filter(
        kind=kind.code, subject__in={row.number[_SUBJECT] for row in rows}
    )
    for number, packed in about.order_by("-id").values_list("number", "packed")[:_MOST_COMPARED]:
        values = _values_of(kind, Content.unpack(bytes(packed)), hooks, today)
        earlier |= dict.fromkeys(_similarity_keys(values, hooks), number)
    if not earlier:
        return
    for row in rows:
        if shared := _similarity_keys(row.values, hooks) & earlier.keys():
            row.content.warnings.append(SENT_OTHERWISE(number=quoted(earlier[min(shared)])))
