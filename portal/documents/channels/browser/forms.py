"""A format as a web form. The form only shows values and errors; a dry run does the checking."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django import forms
from django.forms.utils import ErrorDict

from portal.formats.declaring import types
from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format, Group, Listing
from portal.formats.declaring.fields import Field, Values
from portal.formats.problems import Problem, Refusal, printable

MOST_RADIOS = 4
LONG_TEXT = 100
LONGEST_TEXT = 20_000
# A longer list is sent as a file.
MOST_ROWS = 80

Options = Mapping[str, Sequence[tuple[str, str]]]
BoundGroup = tuple[str, list[forms.BoundField]]


def texts_of(format: Format, values: Values) -> dict[str, str]:
    """Returns values as a person would type them."""
    return {field.name: _as_typed(field, values[field.name]) for field in format.fields_in(values)}


def _as_typed(field: Field, value: Any) -> str:
    return field.show(value) if isinstance(field.type, types.Number) else field.write(value)


def content_of(format: Format, values: Values) -> Content:
    """Returns the content of a form that is filled in with these values."""
    items = {
        each.name: [content_of(each.format, row) for row in values.get(each.name, ())]
        for each in format.lists
    }
    return Content(texts_of(format, values), typed=True, items=items)


def posted(format: Format, data: Mapping[str, Any], earlier: Mapping[str, str]) -> Content:
    """Returns what a posted form holds, without its empty rows.

    The fields that the form does not show keep their `earlier` texts.
    """
    content = Content({**earlier, **_texts(format, data, "")}, typed=True)
    for listing in format.lists:
        rows = (
            _texts(listing.format, data, f"{listing.name}.{index}.") for index in range(MOST_ROWS)
        )
        content.items[listing.name] = [
            Content(row, typed=True) for row in rows if any(row.values())
        ]
    return content


def _texts(format: Format, data: Mapping[str, Any], prefix: str) -> dict[str, str]:
    names = (name for name in format.fields if prefix + name in data)
    return {name: data[prefix + name][:LONGEST_TEXT].strip() for name in names}


class DeclaredForm(forms.Form):
    """A Django form whose fields come from a format, and whose errors come from a dry run."""

    def __init__(
        self,
        format: Format,
        variant: Any,
        texts: Mapping[str, str],
        errors: Iterable[Problem] = (),
        suggestions: Mapping[str, Sequence[Values]] | None = None,
        *,
        items: Mapping[str, Sequence[Content]] | None = None,
        options: Options | None = None,
        grow: str = "",
    ) -> None:
        """Builds the fields of one variant. `grow` names a list that gets one more empty row."""
        super().__init__(data={})
        self.format, self.variant, self.suggestions = format, variant, suggestions or {}
        self._options, self._row_counts = options or {}, {}
        self._texts: dict[str, str] = {}
        for group in format.groups_for(variant):
            self._add(group, texts, "")
        for listing in format.lists:
            rows = [row.texts for row in (items or {}).get(listing.name, ())]
            if not rows or grow == listing.name:
                rows.append({})
            self._row_counts[listing.name] = min(len(rows), MOST_ROWS)
            for index, row in enumerate(rows[:MOST_ROWS]):
                self._add(listing.row, row, f"{listing.name}.{index}.")
        self.data, self._errors, self.cleaned_data = self._texts, ErrorDict(), {}
        for problem in errors:
            name = f"{problem.item}.{problem.field}" if problem.item else problem.field
            self.add_error(name if name in self.fields else None, problem.message)

    def _add(self, group: Group, texts: Mapping[str, str], prefix: str) -> None:
        for field in group.fields:
            text = self._texts[prefix + field.name] = _shown(field, texts.get(field.name, ""))
            if options := self._options.get(field.name):
                # A value that is no longer offered stays in the list, since an error names it.
                known = not text or text in dict(options)
                choices = [("", "Не выбрано"), *options, *([] if known else [(text, text)])]
                made: forms.Field = forms.ChoiceField(choices=choices, **_described(field))
            else:
                made = _form_field(field, field.name in self.suggestions)
            self.fields[prefix + field.name] = made

    def _bound(self, group: Group, prefix: str = "") -> BoundGroup:
        return group.title, [self[prefix + field.name] for field in group.fields]

    @property
    def lists(self) -> list[tuple[Listing, list[BoundGroup]]]:
        return [
            (each, [self._bound(each.row, f"{each.name}.{n}.") for n in range(count)])
            for each, count in zip(self.format.lists, self._row_counts.values(), strict=True)
        ]

    @property
    def common_groups(self) -> list[BoundGroup]:
        return [self._bound(group) for group in self.format.groups]

    @property
    def variant_group(self) -> BoundGroup | None:
        group = self.format.variants.get(self.variant)
        return self._bound(group) if group else None

    @property
    def datalists(self) -> dict[str, list[tuple[str, str]]]:
        """Returns each field's suggestions, each with the JSON of all the fields that it fills."""
        return {
            name: [(each[name], json.dumps(texts_of(self.format, each))) for each in found]
            for name, found in self.suggestions.items()
            if any(key.rpartition(".")[2] == name for key in self.fields)
        }


def _shown(field: Field, text: str) -> str:
    if text and isinstance(field.type, types.Choice):
        try:
            return str(field.type.parse(field.type.tidy(text)))
        except Refusal:
            return ""
    return printable(text)


def _described(field: Field) -> dict[str, Any]:
    return {"label": field.label, "help_text": field.hint, "required": field.required}


def _form_field(field: Field, suggested: bool) -> forms.Field:
    described = _described(field)
    match field.type:
        case types.Choice(labels=labels):
            choices = [(code, label[0].upper() + label[1:]) for code, label in labels.items()]
            if field.required and len(choices) <= MOST_RADIOS:
                return forms.ChoiceField(choices=choices, widget=forms.RadioSelect, **described)
            return forms.ChoiceField(choices=[("", "Не выбрано"), *choices], **described)
        case types.Date():
            attrs = {"class": "short", "placeholder": "ДД.ММ.ГГГГ"}
        case types.Number(signed=False, mark=None):
            attrs = {"class": "short", "inputmode": "decimal"}
        case types.Number():
            attrs = {"class": "short"}
        case types.Text(limit=limit) if limit >= LONG_TEXT:
            attrs = {}
        case _:
            attrs = {"class": "medium"}
    if suggested:
        attrs["list"] = f"suggested-{field.name}"
    return forms.CharField(widget=forms.TextInput(attrs), **described)
