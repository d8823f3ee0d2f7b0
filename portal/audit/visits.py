"""The log of who viewed or exported what."""

from collections.abc import Callable
from urllib.parse import unquote

import django_filters
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render

from portal.audit.models import Visit
from portal.books import bulk
from portal.formats.interchange import soap
from portal.formats.problems import printable
from portal.parties.actors import Actor
from portal.web import failures
from portal.web.access import PageRequest, staff_only
from portal.web.filters import DayOfTimeFilter, FilterSet
from portal.web.paging import page_of
from portal.workdays import clock


class VisitMiddleware:
    """Logs each read that a view allowed after asking who the reader is."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        response = self.get_response(request)
        is_file = "attachment" in response.get("Content-Disposition", "")
        is_export = is_file or request.path.startswith(f"/{soap.PATH}")
        actor: Actor | None = getattr(request, "reader", None)
        if actor and response.status_code == 200 and (request.method == "GET" or is_export):
            try:
                visit = Visit(
                    at=clock.now(),
                    person_id=actor.person.pk,
                    organisation_id=actor.organisation.pk if actor.organisation else None,
                    path=printable(unquote(request.get_full_path()), 500),
                    is_export=is_export,
                )
                bulk.insert([visit])
            except (OperationalError, InterfaceError):
                # What cannot be logged is not shown.
                return failures.unavailable(request)
        return response


class VisitFilter(FilterSet):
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
