"""The pages of sent orders, of the forms to send, and of the reports that came back."""

import django_filters
from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse
from django.shortcuts import render

from clearing import REGULATION
from clearing.documents import orders as forms
from clearing.documents.issued import FORMS
from clearing.handlers.procedures import GROUPS
from clearing.models import Order
from clearing.search import orders_like
from clearing.views.access import may_order, readers_only
from portal.documents import kinds
from portal.documents.models import Document, Outgoing
from portal.documents.views.inbox import OutgoingFilter
from portal.documents.views.journals import DocumentFilter
from portal.web.access import PageRequest
from portal.web.filters import SearchFilter
from portal.web.paging import page_of
from portal.web.search import Query
from portal.wiring.registry import registry


class OrderFilter(DocumentFilter):
    """Filters the list of sent documents."""

    q = SearchFilter("Номер документа или договора")
    kind = django_filters.ChoiceFilter(
        label="Форма",
        choices=lambda: [
            (code, kind.name)
            for code, kind in registry.kinds.items()
            if kind.regulation == REGULATION
        ],
        empty_label="Любая",
    )

    def search(self, rows: QuerySet[Document], name: str, text: str) -> QuerySet[Document]:
        return rows.filter(orders_like(Query(text)))


@readers_only
def orders(request: PageRequest) -> HttpResponse:
    sent = Document.objects.visible_to(request.actor).filter(regulation=REGULATION)
    waiting = Prefetch("orders", Order.objects.waiting().order_by("id"), "waiting")
    filters = OrderFilter(
        request.GET, sent.select_related("sender").defer("packed").prefetch_related(waiting)
    )
    context = {
        "filters": filters,
        "page": page_of(request, filters.rows),
        "may_order": may_order(request.actor),
    }
    return render(request, "clearing/orders.html", context)


@readers_only
def new(request: PageRequest) -> HttpResponse:
    """Lists, by group, the forms that the person may send."""
    allowed, groups = kinds.forms_for(request.actor), {}
    for title, procedures in GROUPS.items():
        codes = {procedure.format.code for procedure in procedures}
        if offered := [kind for kind in allowed if kind.code in codes]:
            groups[title] = offered
    return render(request, "clearing/new.html", {"groups": groups})


class ReportFilter(OutgoingFilter):
    """Filters the list of issued reports."""

    kind = django_filters.ChoiceFilter(
        label="Форма",
        choices=lambda: [(code, registry.outgoing_kinds[code].title) for code in sorted(FORMS)],
        empty_label="Любая",
    )


@readers_only
def reports(request: PageRequest) -> HttpResponse:
    issued = (
        Outgoing.objects.visible_to(request.actor)
        .filter(kind__in=FORMS)
        .select_related("principal")
    )
    filters = ReportFilter(request.GET, issued.defer("content"))
    request_form = registry.kinds[forms.REPORT_REQUEST.code]
    context = {
        "filters": filters,
        "page": page_of(request, filters.rows),
        "may_ask": request.actor.holds(*request_form.powers),
    }
    return render(request, "clearing/reports.html", context)
