"""A dry run's rows as the portal read them, and the cells that their sender can fix."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from portal.documents.models import Document
from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import value_of
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice
from portal.formats.problems import printable
from portal.formats.writing import display
from portal.workdays import clock

# In the name of a cell's input, this stands between the field's name and the row's origin.
AT = "@"


class Cell(NamedTuple):
    """The input for fixing one cell.

    With `options` it is a list, whose first entry changes nothing.
    """

    name: str
    label: str
    text: str
    options: list[tuple[str, str]]


class Shown(NamedTuple):
    """A cell as the check page shows it."""

    text: str = ""
    # The class of a cell with an error or a warning.
    state: str = ""


@dataclass
class Row:
    """One row of an uploaded table on the check page."""

    document: Document

    @cached_property
    def content(self) -> Content:
        return self.document.content

    @property
    def is_fixable(self) -> bool:
        kind = self.document.declaration
        return bool(kind and kind.sheet and self.content.row)

    @property
    def wrong_cells(self) -> list[Cell]:
        problems = (*self.document.errors, *self.document.warnings)
        return self._cells({each["field"] for each in problems})

    @property
    def all_cells(self) -> list[Cell]:
        kind, texts = self.document.declaration, self.content.texts
        assert kind is not None
        groups = kind.format.groups_for(kind.format.likeliest_variant(texts))
        names = {field.name for group in groups for field in group.fields}
        return self._cells(names & texts.keys() if self.content.partial else names)

    def _cells(self, names: Collection[str]) -> list[Cell]:
        kind, content = self.document.declaration, self.content
        if not (self.is_fixable and kind and kind.layout and kind.sheet):
            return []
        places = dict(zip(content.texts, content.places, strict=True))
        derived = {each for each in (kind.number_field, kind.sheet.date_field) if not places[each]}
        return [
            self._cell(field)
            for name, field in kind.layout.titles.fields.items()
            if name in names and name not in derived
        ]

    def _cell(self, field: Field) -> Cell:
        text, options = printable(self.content.texts.get(field.name, "")), []
        if isinstance(field.type, Choice):
            value = value_of(field, text)
            others = [(str(code), label) for code, label in field.type.labels.items()]
            options = [(text, field.show(value) or text or "Не выбрано"), *others]
            options += [("", "Не указывать")] if text and not field.required else []
        return Cell(f"{field.name}{AT}{self.content.origin}", field.label, text, options)

    @cached_property
    def shown(self) -> dict[str, Shown]:
        """Returns, by label, each value as it was read, or the text that could not be read."""
        kind, document = self.document.declaration, self.document
        if kind is None:
            return {}
        values = kind.format.read(self.content, clock.day_of(document.received_at)).values
        states = {each["field"]: "doubtful" for each in document.warnings}
        states |= {each["field"]: "refused" for each in document.errors}
        return {
            row.label: Shown(row.text, states.get(row.name, ""))
            for section in display.sections(kind.format, values, self.content)
            for row in section.rows
        } | {field.label: Shown(text, states.get(field.name, "")) for field, text in self.captions}

    @cached_property
    def captions(self) -> list[tuple[Field, str]]:
        """Returns the cells that show what the row is about, though its document lacks them."""
        kind, content = self.document.declaration, self.content
        if not (kind and kind.sheet and kind.layout):
            return []
        fields = (each for each in kind.layout.beside if each.name in kind.sheet.captions)
        return [(f, printable(text)) for f in fields if (text := content.texts.get(f.name))]

    @property
    def changes(self) -> list[display.Change]:
        kind, found = self.document.declaration, (self.document.result or {}).get("changes", ())
        if kind is None:
            return []
        before, after = (
            kind.format.load({each["field"]: each[side] for each in found})
            for side in ("before", "after")
        )
        return display.changes(kind.format, before, after)


def grid(rows: Sequence[Row]) -> tuple[list[str], list[tuple[Row, list[Shown]]]]:
    """Returns the labels of the fields that any row fills, and each row's cells under them."""
    kinds = dict.fromkeys(filter(None, (row.document.declaration for row in rows)))
    used = {label for row in rows for label in row.shown}
    every = (field.label for kind in kinds for field in kind.format.fields.values())
    captions = (field.label for row in rows for field, _ in row.captions)
    labels = [label for label in dict.fromkeys((*every, *captions)) if label in used]
    return labels, [(row, [row.shown.get(label, Shown()) for label in labels]) for row in rows]
