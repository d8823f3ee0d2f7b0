"""Numbers and dates for the rows of a table that has none.

A number is made of three digests: of the row's subject, of its values, and of its cells before any
mapping or mend. By these a row is known again, and is not executed twice.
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
SENT_MENDED = Rule(
    "sheet.sent_mended",
    "Эта строка уже исполнена под номером {number}, но с другими исправлениями или другим "
    f"сопоставлением. {_OWN_NUMBER}",
)
SENT_BEFORE = Rule(
    "sheet.sent_before", f"Эта строка уже исполнена, и с тех пор были изменения. {_OWN_NUMBER}"
)

_SUBJECT, _VALUES, _CELLS = slice(3, 9), slice(10, 20), slice(21, 31)
# How many of the newest documents about the file's subjects are compared with its rows.
_MOST_COMPARED = 5000


@dataclass
class _Row:
    kind: Kind
    content: Content
    values: Values
    number: str


def fill(items: Sequence[Item], today: date, sender: Organisation | None = None) -> None:
    """With a sender, a row that it has sent before gets the number and date that it had then."""
    adaptable = (each for each in items if each.is_adaptable)
    for _, group in groupby(adaptable, lambda each: each.content.file):
        own = list(group)
        kind, contents = own[0].kind, [each.content for each in own]
        assert kind is not None
        assert kind.sheet is not None
        number, dated = kind.number_field, kind.sheet.date_field
        sent = Document.objects.holding_numbers(sender, kind.regulation) if sender else None
        if not any(each.texts.get(number) for each in contents):
            rows = _derived(own, kind.sheet, today)
            if sent is not None:
                _recognise(rows, kind.sheet, sent, today)
            for row in rows:
                row.content.put(number, row.number)
        if not any(each.texts.get(dated) for each in contents):
            numbers = [printable(each.texts.get(number, "")) for each in contents]
            earlier = {} if sent is None else _texts(sent.filter(number__in=numbers), dated)
            for content, each in zip(contents, numbers, strict=True):
                content.put(dated, earlier.get(each) or show_date(today))


def _texts(documents: DocumentQuerySet, name: str) -> dict[str, str]:
    found = documents.values_list("number", "packed").iterator()
    return {number: Content.unpack(bytes(packed)).texts.get(name, "") for number, packed in found}


def _digest(part: slice, *values: Any) -> str:
    packed = orjson.dumps(values, default=str, option=orjson.OPT_SORT_KEYS)
    return hashlib.sha256(packed).hexdigest().upper()[part]


def _read(kind: Kind, content: Content, hooks: SheetHooks, today: date) -> dict[str, Any]:
    """Less the number and the date. A wrong field must not count as an empty one."""
    reading = kind.format.read(content, today)
    values = {
        k: value for k, value in reading.values.items() if content.partial or value is not None
    }
    values |= {each.field: "?" for each in reading.errors if each.field}
    return {
        k: value for k, value in values.items() if k not in (kind.number_field, hooks.date_field)
    }


def _derived(items: Sequence[Item], hooks: SheetHooks, today: date) -> list[_Row]:
    """Two equal rows of one file are two deals, so the second gets a number of its own."""
    seen: Counter[str] = Counter()
    rows = []
    for item in items:
        assert item.kind is not None
        content, values = item.content, _read(item.kind, item.content, hooks, today)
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
    derived = sent.filter(number__startswith=DERIVED_PREFIX)
    alike = derived.annotate(
        values_part=_part_of_number(_VALUES), cells_part=_part_of_number(_CELLS)
    ).filter(
        Q(values_part__in={row.number[_VALUES] for row in rows})
        | Q(cells_part__in={row.number[_CELLS] for row in rows})
    )
    ids = dict(alike.order_by("id").values_list("number", "id"))
    fresh = _match([row for row in rows if row.number not in ids], rows, ids, _VALUES)
    reports = [row for row in fresh if row.kind.code == hooks.mapped_code]
    own_numbers = [row.number for row in reports]
    unknown = _match(reports, rows, ids, _CELLS)
    for row, own in zip(reports, own_numbers, strict=True):
        if row.number != own:
            row.content.errors.append(SENT_MENDED(number=quoted(row.number)))
            row.number = own
    requests = {
        ids[row.number]: row
        for row in rows
        if row.number in ids and row.kind.code != hooks.mapped_code
    }
    named = {id: row.values.keys() for id, row in requests.items()}
    for id in hooks.superseded(named):
        requests[id].content.errors.append(SENT_BEFORE())
    if unknown:
        _warn_of_similar(
            unknown, hooks, derived.exclude(number__in=[r.number for r in rows]), today
        )


def _part_of_number(part: slice) -> Substr:
    return Substr("number", part.start + 1, part.stop - part.start)


def _match(wanted: list[_Row], rows: list[_Row], ids: dict[str, int], part: slice) -> list[_Row]:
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


def _likenesses(values: Values, hooks: SheetHooks) -> set[str]:
    """Two rows share one if they have the same identity, or differ in just one field of it."""
    whole = slice(None)
    identity = [values.get(name) for name in (hooks.subject, *hooks.identity)]
    but_one = (_digest(whole, name, {**values, name: None}) for name in hooks.identity)
    return {_digest(whole, identity), *but_one}


def _warn_of_similar(
    rows: list[_Row], hooks: SheetHooks, absent: DocumentQuerySet, today: date
) -> None:
    """A row that was changed after it had been executed would be executed a second time."""
    kind, earlier = rows[0].kind, dict[str, str]()
    about = absent.annotate(subject=_part_of_number(_SUBJECT)).filter(
        kind=kind.code, subject__in={row.number[_SUBJECT] for row in rows}
    )
    for number, packed in about.order_by("-id").values_list("number", "packed")[:_MOST_COMPARED]:
        values = _read(kind, Content.unpack(bytes(packed)), hooks, today)
        earlier |= dict.fromkeys(_likenesses(values, hooks), number)
    for row in rows if earlier else ():
        if shared := _likenesses(row.values, hooks) & earlier.keys():
            row.content.warnings.append(SENT_OTHERWISE(number=quoted(earlier[min(shared)])))
