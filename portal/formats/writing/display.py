"""A document's values as people read them, on a page or on paper."""

from typing import NamedTuple

from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format
from portal.formats.declaring.fields import Values
from portal.formats.problems import printable


class Row(NamedTuple):
    """One field, with its value as text."""

    name: str
    label: str
    text: str


class Section(NamedTuple):
    """The filled fields of one group."""

    title: str
    rows: list[Row]


class Table(NamedTuple):
    """One of a document's lists."""

    title: str
    header: list[str]
    rows: list[list[str]]


class Change(NamedTuple):
    """A field's value before and after a correction."""

    label: str
    before: str
    after: str


def sections(format: Format, values: Values, content: Content | None = None) -> list[Section]:
    """Returns the filled fields by group.

    With `content`, a field that could not be read is shown as it was sent.
    """
    found = []
    for group in (*format.groups, *format.variants.values()):
        if group not in format.groups and not any(each.name in values for each in group.fields):
            continue
        rows = []
        for field in group.fields:
            sent = printable(content.texts.get(field.name, ""), 600) if content else ""
            if text := field.show(values[field.name]) if field.name in values else sent:
                rows.append(Row(field.name, field.label, text))
        if rows:
            found.append(Section(group.title, rows))
    return found


def tables(format: Format, values: Values, content: Content | None = None) -> list[Table]:
    """Returns a document's lists, without their empty columns."""
    found = []
    for listing in format.lists:
        rows = []
        for index, row in enumerate(values.get(listing.name, ())):
            sent = content.items[listing.name][index] if content else None
            shown = sections(listing.format, row, sent)
            rows.append({each.name: each.text for section in shown for each in section.rows})
        if used := [each for each in listing.row.fields if any(each.name in row for row in rows)]:
            texts = [[row.get(each.name, "") for each in used] for row in rows]
            found.append(Table(listing.title, [each.label for each in used], texts))
    return found


def changes(format: Format, before: Values, after: Values) -> list[Change]:
    return [
        Change(field.label, field.show(before[field.name]), field.show(after[field.name]))
        for field in format.fields_in(after)
        if field.name in before and before[field.name] != after[field.name]
    ]
