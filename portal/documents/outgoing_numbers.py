"""Numbers and dates for the rows of a table that has none.

A number is derived from the row's values, so the same row sent again is a repeat.
"""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby
from typing import Any

import orjson
from django.db.models.functions import Left

from portal.documents.items import Item
from portal.documents.kinds import Kind
from portal.documents.models import Document
from portal.formats.content import Content
from portal.formats.problems import Rule, printable, quoted
from portal.formats.spelling import show_date
from portal.parties.models import Organisation

SENT_OTHERWISE = Rule(
    "sheet.sent_otherwise",
    "Похожая строка с другими значениями уже отправлена под номером {number}, а в этом файле ее "
    "нет. Эта строка станет новым документом. Если вы исправляли ту, отправьте корректировку.",
)

_PREFIX = "ТБ-"
# The prefix, and the digest of the fields that stay the same when a row is mended.
_STEM = len(_PREFIX) + 8

Row = tuple[Kind, Content]


def fill(items: Sequence[Item], today: date, sender: Organisation | None = None) -> None:
    """With a sender, a row that it has sent before also gets the date that it had then."""
    rows = [(each.kind, each.content) for each in items if each.kind and each.is_adaptable]
    for _, group in groupby(rows, lambda row: (row[1].file, row[0].sheet)):
        own = list(group)
        kind = own[0][0]
        assert kind.sheet is not None
        number, dated = kind.number_field, kind.sheet.date_field
        if not any(content.texts.get(number) for _, content in own):
            for (_, content), derived in zip(own, _derived(own, today), strict=True):
                content.put(number, derived)
            if sender:
                _warn_of_mended(own, sender)
        if not any(content.texts.get(dated) for _, content in own):
            earlier = _earlier_dates(own, sender, dated) if sender else {}
            for _, content in own:
                content.put(dated, earlier.get(content.texts[number]) or show_date(today))


def _digest(*parts: Any) -> str:
    packed = orjson.dumps(parts, default=str, option=orjson.OPT_SORT_KEYS)
    return hashlib.sha256(packed).hexdigest().upper()


def _derived(rows: Sequence[Row], today: date) -> Iterator[str]:
    """Two equal rows of one file are two deals, so the second gets a number of its own."""
    seen: Counter[str] = Counter()
    for kind, content in rows:
        assert kind.sheet is not None
        reading, header = (
            kind.format.read(content, today),
            (kind.number_field, kind.sheet.date_field),
        )
        values = {
            name: value
            for name, value in reading.values.items()
            if name not in header and (content.partial or value is not None)
        }
        wrong = sorted({each.field or "" for each in reading.errors}.difference(header))
        stem = _digest(kind.code, [values.get(name) for name in kind.sheet.identity])
        number = f"{_PREFIX}{stem}"[:_STEM]
        number += "-" + _digest(values, wrong, content.revision)[:12]
        seen[number] += 1
        yield number if seen[number] == 1 else f"{number}-{seen[number]}"


def _earlier_dates(rows: Sequence[Row], sender: Organisation, name: str) -> dict[str, str]:
    kind = rows[0][0]
    sent = Document.objects.holding_numbers(sender, kind.regulation)
    sent = sent.filter(number__in=[printable(each.texts[kind.number_field]) for _, each in rows])
    return {
        number: Content.unpack(bytes(packed)).texts.get(name, "")
        for number, packed in sent.values_list("number", "packed").iterator()
    }


def _warn_of_mended(rows: Sequence[Row], sender: Organisation) -> None:
    """A row that was changed after it had been executed would be executed a second time."""
    kind = rows[0][0]
    assert kind.sheet is not None
    ours = {
        content.texts[kind.number_field]: content
        for each, content in rows
        if each.code == kind.sheet.mapped_code
    }
    sent = Document.objects.holding_numbers(sender, kind.regulation)
    alike = sent.filter(number__startswith=_PREFIX).annotate(stem=Left("number", _STEM))
    numbers = set(
        alike.filter(stem__in={each[:_STEM] for each in ours}).values_list("number", flat=True)
    )
    absent = {each[:_STEM]: each for each in sorted(numbers - ours.keys())}
    for number, content in ours.items():
        if number not in numbers and (other := absent.get(number[:_STEM])):
            content.warnings.append(SENT_OTHERWISE(number=quoted(other)))
