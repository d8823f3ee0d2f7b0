"""The pages of the staff journal."""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import django_filters
from django.apps import apps
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.text import capfirst

from portal.audit import triggers
from portal.audit.models import StaffAction
from portal.banking import details
from portal.banking.models import DetailsChange
from portal.formats.values import formatting
from portal.formats.writing.display import Change
from portal.parties.models import Mandate, Organisation, Person
from portal.web.access import PageRequest, staff_only
from portal.web.downloads import download
from portal.web.filters import DayOfTimeFilter, FilterSet, SearchFilter
from portal.web.paging import page_of
from portal.wiring.registry import registry

MOST_ROWS = 100
# The first of these that a row has tells people which row it is.
_NAMING = (
    "full_name", "username", "subject", "name", "filename", "url", "memo", "holder", "payee_name",
    "number", "trn", "code", "date", "bank_account", "bic", "organisation_id",
    "person_id", "user_id",
)  # fmt: skip
Values = Mapping[str, str | None]


@dataclass(frozen=True)
class Row:
    title: str
    operation: str
    changes: list[Change]
    technical: list[Change]


def _operation(change: Mapping[str, Any]) -> str:
    if not change["after"]:
        return "удаление"
    return "изменение" if change["before"] else "добавление"


def _shown(field: "models.Field[Any, Any] | None", text: str | None) -> str:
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


def _row(change: Mapping[str, Any]) -> Row:
    model = {triggers.label_of(each._meta): each for each in apps.get_models()}.get(change["model"])
    fields = {each.attname: each for each in model._meta.concrete_fields} if model else {}
    before: Values = change["before"] or {}
    after: Values = change["after"] or {}
    values, named, technical = after or before, list[Change](), list[Change]()
    for column in dict.fromkeys([*(each for each in fields if each in values), *values]):
        if (before.get(column) or "") != (after.get(column) or ""):
            field = fields.get(column)
            own = str(field.verbose_name) if field else column
            label = registry.column_labels.get(column.removesuffix("_id")) if own.isascii() else own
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


def _summary(action: StaffAction) -> list[str]:
    counts = Counter((each["model"], _operation(each)) for each in action.changes)
    return [
        f"{registry.table_labels.get(model, model)} — {operation}"
        + (f": {count}" if count > 1 else "")
        for (model, operation), count in counts.items()
    ]


class ActionFilter(FilterSet):
    q = SearchFilter("Значение: название, номер, счет")
    person = django_filters.ModelChoiceFilter(
        label="Кто", queryset=Person.objects.filter(is_staff=True), empty_label="Любой"
    )
    model = django_filters.ChoiceFilter(
        label="Что",
        choices=lambda: sorted(registry.table_labels.items(), key=lambda each: each[1]),
        empty_label="Любое",
        method="of_model",
    )
    since = DayOfTimeFilter("at", "gte", label="С")
    until = DayOfTimeFilter("at", "lte", label="по")

    def search(self, rows: QuerySet[StaffAction], name: str, text: str) -> QuerySet[StaffAction]:
        return rows.alias(text=Cast("changes", TextField())).filter(text__icontains=text)

    def of_model(self, rows: QuerySet[StaffAction], name: str, label: str) -> QuerySet[StaffAction]:
        return rows.filter(changes__contains=[{"model": label}])


@staff_only
def actions(request: PageRequest) -> HttpResponse:
    filters = ActionFilter(request.GET, StaffAction.objects.select_related("person"))
    page = page_of(request, filters.rows, "chain_number")
    context = {"filters": filters, "page": page, "rows": [(each, _summary(each)) for each in page]}
    return render(request, "audit/actions.html", context)


@staff_only
def action(request: PageRequest, number: int) -> HttpResponse:
    found = get_object_or_404(StaffAction, chain_number=number)
    context = {
        "action": found,
        "rows": list(map(_row, found.changes[:MOST_ROWS])),
        "left_out": len(found.changes[MOST_ROWS:]),
    }
    return render(request, "audit/action.html", context)


@staff_only
def action_file(request: PageRequest, number: int) -> HttpResponse:
    found = get_object_or_404(StaffAction, chain_number=number)
    content = json.dumps(found.sealed_facts(), ensure_ascii=False, indent=1)
    return download(f"Действие {number}.json", content.encode())
