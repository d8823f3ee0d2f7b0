"""The form on which a sender says how to read its own table.

Its parts depend on one another: the columns decide which words there are to match, and the words
decide which variants' fields are needed. So it is built anew, in that order, for each request.
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from django import forms
from django.forms.utils import ErrorDict

from portal.documents.channels.browser.table_mapping import ForeignTable
from portal.formats.declaring.declaration import Group, value_of
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice
from portal.formats.problems import Refusal, printable, quoted
from portal.formats.reading.tables import guessing, mapping
from portal.formats.values.spelling import fold

# The most words for one column, and fields for the whole form. Further words refuse their rows.
_MOST_WORDS, _MOST_FIELDS = 60, 900


class ColumnRow(NamedTuple):
    """A column of the table, with some of its cells and the input that picks its field."""

    title: str
    samples: list[str]
    target: forms.BoundField


class MissingRow(NamedTuple):
    """A field that has no column, with the inputs for a constant or for another field's column."""

    field: Field
    constant: forms.BoundField
    source: forms.BoundField


class MappingForm(forms.Form):
    """Asks which field each column holds, what the missing fields are, and what each word means."""

    def __init__(
        self, foreign: ForeignTable, guess: mapping.Mapping, posted: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(data={})
        self._foreign, self._guess, self._posted = foreign, guess, posted or {}
        self._format, self._keys = foreign.kind.format, mapping.column_keys(foreign.header)
        self._texts: dict[str, str] = {}
        self._problems: list[tuple[str, str]] = []
        self.mapping = mapping.Mapping(header=foreign.header)
        self.columns: list[ColumnRow] = []
        self.missing: dict[str, list[MissingRow]] = {}
        self.words: dict[str, list[forms.BoundField]] = {}
        self.data, self._errors, self.cleaned_data = self._texts, ErrorDict(), {}
        self._add_columns()
        for group in self._format.groups:
            self._add_group(group, foreign.rows)
        for variant, rows in self._rows_by_variant().items():
            self._add_group(self._format.variants[variant], rows)

    @property
    def has_new_fields(self) -> bool:
        """Says whether the posted choices have brought in fields that the sender has not seen."""
        return any(name not in self._posted for name in self.fields)

    def is_valid(self) -> bool:
        for name, message in self._problems:
            self.add_error(name, message)
        return not self._problems

    def _add(self, name: str, label: str, initial: str, choices: Sequence[Any] = ()) -> str:
        """Adds an input and returns its text.

        A posted text that is not a choice counts as empty.
        """
        text = printable(self._posted.get(name, initial).strip())
        made = forms.ChoiceField(choices=choices) if choices else forms.CharField()
        if isinstance(made, forms.ChoiceField) and not made.valid_value(text):
            text = ""
        made.label, made.required = label, False
        # What is typed while the page asks for its dependent parts must outlive their arrival.
        made.widget.attrs |= {"aria-label": label, "hx-preserve": "true"}
        self.fields[name], self._texts[name] = made, text
        return text

    def _guessed_target(self, key: str) -> Field:
        return next(self._format.fields[n] for n, at in self._guess.columns.items() if at == key)

    def _add_columns(self) -> None:
        """Adds an input for each column.

        The sender picks a label, and the column then fills the field of that label in every
        variant.
        """
        by_label: dict[str, list[Field]] = {}
        for field in self._format.fields.values():
            by_label.setdefault(field.label, []).append(field)
        targets: list[Any] = [("", "Пропустить")]
        for group in (*self._format.groups, *self._format.variants.values()):
            if offered := [each for each in group.fields if by_label[each.label][0] is each]:
                targets.append((group.title, [(each.name, each.label) for each in offered]))
        for index, (title, key) in enumerate(zip(self._foreign.header, self._keys, strict=True)):
            if not key:
                continue
            is_guessed = key in self._guess.columns.values()
            initial = by_label[self._guessed_target(key).label][0].name if is_guessed else ""
            name = f"column-{index}"
            target = self._add(name, f"Столбец {quoted(title)}", initial, targets)
            if target in self.mapping.columns:
                self._problems.append((name, "Это поле уже выбрано для другого столбца."))
            elif target:
                fields = by_label[self._format.fields[target].label]
                self.mapping.columns.update({each.name: key for each in fields})
            samples = [printable(each, 60) for each in self._foreign.samples[index]]
            self.columns.append(ColumnRow(title, samples, self[name]))

    def _add_group(self, group: Group, rows: Sequence[Sequence[str]]) -> None:
        derived = (self._foreign.kind.number_field, self._foreign.hooks.date_field)
        for field in group.fields:
            is_borrowed = field.name not in self.mapping.columns
            if is_borrowed and field.name not in derived:
                self.missing.setdefault(group.title, []).append(self._add_missing(field))
            if key := self.mapping.columns.get(field.name):
                index = self._keys.index(key)
                self._add_words(field, index, (row[index] for row in rows), is_borrowed)

    def _add_missing(self, field: Field) -> MissingRow:
        name, source_name = f"constant-{field.name}", f"source-{field.name}"
        initial = self._guess.constants.get(field.name, "")
        constant = self._add(name, field.label, initial, _choices(field, "Не выбрано"))
        titled = zip(self._keys, self._foreign.header, strict=True)
        sources = [("", "—"), *((key, printable(title, 60)) for key, title in titled if key)]
        label = f"{field.label}: взять из столбца"
        key = self._guess.columns.get(field.name, "")
        # If the guess gave this field a column of its own, the sender has taken that column away.
        is_released = key and self._guessed_target(key).label == field.label
        source = self._add(source_name, label, "" if is_released else key, sources)
        if constant and source:
            self._problems.append((name, "Оставьте либо значение, либо столбец."))
        elif source:
            self.mapping.columns[field.name] = source
        elif constant:
            self.mapping.constants[field.name] = constant
            self._require_valid(name, field, constant)
        elif field.required:
            self._problems.append((name, "Укажите значение или выберите столбец."))
        return MissingRow(field, self[name], self[source_name])

    def _require_valid(self, name: str, field: Field, text: str) -> None:
        try:
            field.type.parse(field.type.tidy(text))
        except Refusal as refusal:
            self._problems.append((name, str(refusal)))

    def _add_words(self, field: Field, index: int, cells: Iterable[str], borrowed: bool) -> None:
        """Adds an input for each word of a column that has to be translated.

        That is any word for a code, and a text that is borrowed from another field's column and
        does not fit, as «АИ-92» stands for the octane number 92.
        """
        words = dict(self._guess.words.get(field.name, {}))
        found = {fold(printable(each)): printable(each) for each in dict.fromkeys(cells) if each}
        if not isinstance(field.type, Choice):
            found = {k: w for k, w in found.items() if borrowed and not guessing.is_valid(field, w)}
        title = f"{self._foreign.header[index]} → {field.label}"
        for key, word in list(found.items())[:_MOST_WORDS]:
            # Variants share most of their lists, and a word of such a list is asked once.
            asked = f"{index} {field.label} {_choices(field, '')} {key}"
            name = f"word-{hashlib.sha256(asked.encode()).hexdigest()[:16]}"
            if name not in self.fields and len(self.fields) < _MOST_FIELDS:
                initial = words.get(key) or guessing.word(field, word)
                self._add(name, printable(word, 100), initial, _choices(field, "Не выбрано"))
                self.words.setdefault(title, []).append(self[name])
            if text := self._texts.get(name):
                words[key] = text
                self._require_valid(name, field, text)
            else:
                words.pop(key, None)
        if words:
            self.mapping.words[field.name] = words

    def _rows_by_variant(self) -> dict[Any, list[Sequence[str]]]:
        if (selector := self._format.selector) is None:
            return {}
        key = self.mapping.columns.get(selector.name)
        index = self._keys.index(key) if key else None
        words = self.mapping.words.get(selector.name, {})
        constant = self.mapping.constants.get(selector.name)
        found: dict[Any, list[Sequence[str]]] = {}
        for row in self._foreign.rows:
            text = constant if index is None else words.get(fold(row[index]), row[index])
            found.setdefault(value_of(selector, text), []).append(row)
        # Constants that were given for a variant stay, though this file may have no row of it.
        for variant, group in self._format.variants.items():
            if any(each.name in self._guess.constants for each in group.fields):
                found.setdefault(variant, [])
        return {each: found[each] for each in self._format.variants if each in found}


def _choices(field: Field, blank: str) -> list[tuple[str, str]]:
    if not isinstance(field.type, Choice):
        return []
    labels = field.type.labels.items()
    return [("", blank), *((str(code), label[0].upper() + label[1:]) for code, label in labels)]
