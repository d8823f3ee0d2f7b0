"""Turns the raw changes in the journal of staff into text that people can read."""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.apps import apps
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.text import capfirst

from portal.audit import triggers
from portal.audit.models import StaffAction
from portal.banking import details
from portal.banking.models import DetailsChange
from portal.formats.values import formatting
from portal.formats.writing.display import Change
from portal.parties.models import Mandate, Organisation, Person
from portal.wiring.registry import registry

# The first of these that a row has tells people which row it is.
_NAMING = (
    "full_name", "username", "subject", "name", "filename", "url", "memo", "holder", "payee_name",
    "number", "trn", "code", "date", "bank_account", "bic", "organisation_id",
    "person_id", "user_id",
)  # fmt: skip
Values = Mapping[str, str | None]


@dataclass(frozen=True)
class Row:
    """One changed row as a page shows it. Columns with no Russian label are `technical`."""

    title: str
    operation: str
    changes: list[Change]
    technical: list[Change]


def _operation(change: Mapping[str, Any]) -> str:
    if not change["after"]:
        return "удаление"
    return "изменение" if change["before"] else "добавление"


def _shown(field: "models.Field[Any, Any] | None", text: str | None) -> str:
    """Returns a column's stored text in the form in which pages show such a value."""
    if not text or field is None:
        return text or ""
    if text.startswith(triggers.DIGEST):
        return f"отпечаток {text.removeprefix(triggers.DIGEST)[:12]}"
    if field.related_model in (Organisation, Person, Mandate):
        return str(field.related_model.objects.filter(pk=text).first() or text)
    if field.model is DetailsChange and isinstance(field, models.JSONField):
        return details.describe(json.loads(text))
    if isinstance(field, ArrayField):
        known: dict[str, Any] = registry.powers | registry.roles
        codes = filter(None, text.strip("{}").split(","))
        return ", ".join(known[each].title if each in known else each for each in codes)
    match field:
        case models.BooleanField():
            return "да" if text == "true" else "нет"
        case models.DateTimeField():
            return formatting.moment(datetime.fromisoformat(text))
        case models.DateField():
            return formatting.day(date.fromisoformat(text))
        case models.DecimalField():
            return formatting.number(Decimal(text))
    return next((str(label) for value, label in field.flatchoices if str(value) == text), text)


def _label(field: "models.Field[Any, Any] | None", column: str) -> str | None:
    """Returns the field's own Russian name or, if it has none, the one that a manifest gives."""
    name = str(field.verbose_name) if field else column
    return registry.column_labels.get(column.removesuffix("_id")) if name.isascii() else name


def describe_row(change: Mapping[str, Any]) -> Row:
    named_so = (
        each for each in apps.get_models() if triggers.label_of(each._meta) == change["model"]
    )
    model = next(named_so, None)
    fields = {each.attname: each for each in model._meta.concrete_fields} if model else {}
    before: Values = change["before"] or {}
    after: Values = change["after"] or {}
    values, named, technical = after or before, list[Change](), list[Change]()
    for column in dict.fromkeys([*(each for each in fields if each in values), *values]):
        if (before.get(column) or "") != (after.get(column) or ""):
            field = fields.get(column)
            label = _label(field, column)
            texts = (_shown(field, each.get(column)) for each in (before, after))
            (named if label else technical).append(Change(capfirst(label) or column, *texts))
    name = next(
        (_shown(fields.get(each), values[each]) for each in _NAMING if values.get(each)), ""
    )
    title = registry.table_labels.get(change["model"], change["model"])
    return Row(
        f"{title}: {name or values.get('id', '')}".rstrip(": "),
        _operation(change),
        named,
        technical,
    )


def summarise(action: StaffAction) -> list[str]:
    """Returns a line for each table and operation in an action, with the number of rows."""
    counts = Counter((each["model"], _operation(each)) for each in action.changes)
    return [
        f"{registry.table_labels.get(model, model)} — {operation}"
        + (f": {count}" if count > 1 else "")
        for (model, operation), count in counts.items()
    ]
