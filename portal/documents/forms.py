"""A format as a web form. It only shows: the pipeline's dry run does all the checking."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django import forms
from django.forms.utils import ErrorDict

from portal.formats import types
from portal.formats.declaration import Field, Format, Group, Values
from portal.formats.problems import Problem, Refusal, printable

MOST_RADIOS = 4
LONG_TEXT = 100


def texts_of(format: Format, values: Values) -> dict[str, str]:
    """Values as a person would type them."""
    return {
        field.name: (field.show if isinstance(field.type, types.Number) else field.write)(
            values[field.name]
        )
        for field in format.fields_in(values)
    }


class DeclaredForm(forms.Form):
    def __init__(
        self,
        format: Format,
        variant: Any,
        texts: Mapping[str, str],
        errors: Iterable[Problem] = (),
        suggestions: Mapping[str, Sequence[Values]] | None = None,
    ) -> None:
        super().__init__(data={})
        self.format, self.variant, self.suggestions = format, variant, suggestions or {}
        for group in format.groups_for(variant):
            for field in group.fields:
                self.fields[field.name] = _form_field(field, field.name in self.suggestions)
        self.data = {name: _shown(format.fields[name], texts.get(name, "")) for name in self.fields}
        self._errors, self.cleaned_data = ErrorDict(), {}
        for problem in errors:
            self.add_error(problem.field if problem.field in self.fields else None, problem.message)

    def _bound(self, group: Group) -> tuple[str, list[forms.BoundField]]:
        return group.title, [self[field.name] for field in group.fields]

    @property
    def common_groups(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [self._bound(group) for group in self.format.groups]

    @property
    def variant_group(self) -> tuple[str, list[forms.BoundField]] | None:
        group = self.format.variants.get(self.variant)
        return self._bound(group) if group else None

    @property
    def datalists(self) -> dict[str, list[tuple[str, str]]]:
        """For a field, each suggestion with the JSON of the other fields that it fills."""
        return {
            name: [(each[name], json.dumps(texts_of(self.format, each))) for each in found]
            for name, found in self.suggestions.items()
            if name in self.fields
        }


def _shown(field: Field, text: str) -> str:
    if text and isinstance(field.type, types.Choice):
        try:
            return str(field.type.parse(field.type.tidy(text)))
        except Refusal:
            return ""
    return printable(text)


def _form_field(field: Field, suggested: bool) -> forms.Field:
    described: dict[str, Any] = {
        "label": field.label,
        "help_text": field.hint,
        "required": field.required,
    }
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
