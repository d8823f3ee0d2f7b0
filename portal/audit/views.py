"""The staff's pages for the journal of staff and for the log of visits."""

import json

import django_filters
from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from portal.audit.descriptions import describe_row, summarise
from portal.audit.models import StaffAction, Visit
from portal.parties.models import Person
from portal.web.access import PageRequest, staff_only
from portal.web.downloads import download
from portal.web.filters import DayOfTimeFilter, FilterSet, SearchFilter
from portal.web.paging import page_of
from portal.wiring.registry import registry

MOST_ROWS = 100


class ActionFilter(FilterSet):
    """Filters the journal of staff by value, author, table and date."""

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
    context = {"filters": filters, "page": page, "rows": [(each, summarise(each)) for each in page]}
    return render(request, "audit/actions.html", context)


@staff_only
def action(request: PageRequest, number: int) -> HttpResponse:
    found = get_object_or_404(StaffAction, chain_number=number)
    context = {
        "action": found,
        "rows": list(map(describe_row, found.changes[:MOST_ROWS])),
        "left_out": len(found.changes[MOST_ROWS:]),
    }
    return render(request, "audit/action.html", context)


@staff_only
def action_file(request: PageRequest, number: int) -> HttpResponse:
    found = get_object_or_404(StaffAction, chain_number=number)
    content = json.dumps(found.sealed_facts(), ensure_ascii=False, indent=1)
    return download(f"Действие {number}.json", content.encode())


class VisitFilter(FilterSet):
    """Filters the log of visits by person, address, sort of visit and date."""

    person = django_filters.CharFilter("person__username", "iexact", label="Имя для входа")
    path = django_filters.CharFilter(lookup_expr="icontains", label="Часть адреса")
    is_export = django_filters.ChoiceFilter(
        label="Действие", choices=[(True, "Выгрузка"), (False, "Просмотр")], empty_label="Любое"
    )
    since = DayOfTimeFilter("at", "gte", label="С")
    until = DayOfTimeFilter("at", "lte", label="по")


@staff_only
def visits(request: PageRequest) -> HttpResponse:
    filters = VisitFilter(request.GET, Visit.objects.select_related("person", "organisation"))
    return render(
        request, "audit/visits.html", {"filters": filters, "page": page_of(request, filters.rows)}
    )
