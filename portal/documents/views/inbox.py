"""The outgoing journal, and what was issued as a page, a file or a copy."""

import django_filters
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.cache import never_cache

from portal.documents import search
from portal.documents.exports import copies
from portal.documents.models import Document, Outgoing
from portal.web.access import PageRequest, signed_in
from portal.web.downloads import download
from portal.web.filters import DateFilter, FilterSet, SearchFilter
from portal.web.paging import page_of
from portal.web.search import Query
from portal.wiring.registry import registry


class OutgoingFilter(FilterSet):
    """The filters of the outgoing journal."""

    q = SearchFilter("Номер или код документа")
    kind = django_filters.ChoiceFilter(
        label="Вид документа",
        choices=lambda: [(code, kind.title) for code, kind in registry.outgoing_kinds.items()],
        empty_label="Любой",
    )
    since = DateFilter("date", "gte", label="Выдан с")
    until = DateFilter("date", "lte", label="по")

    def search(self, rows: QuerySet[Outgoing], name: str, text: str) -> QuerySet[Outgoing]:
        return rows.filter(search.of_outgoing(Query(text)))


@signed_in
def inbox(request: PageRequest) -> HttpResponse:
    visible = Outgoing.objects.visible_to(request.actor).select_related("principal")
    filters = OutgoingFilter(request.GET, visible.defer("content"))
    context = {"filters": filters, "page": page_of(request, filters.rows, by=filters.dated_by)}
    return render(request, "documents/inbox.html", context)


def _outgoing(request: PageRequest, id: int) -> Outgoing:
    """Returns an issued document that the caller may see. A public one needs no sign-in."""
    actor = request.reader = request.actor
    visible = Outgoing.objects.visible_to(actor) if actor else Outgoing.objects.public()
    return get_object_or_404(visible, pk=id)


@signed_in
def outgoing(request: PageRequest, id: int) -> HttpResponse:
    issued = _outgoing(request, id)
    same = Outgoing.objects.filter(
        date=issued.date, principal=issued.principal_id, filename=issued.filename
    )
    context = {
        "outgoing": issued,
        "document": Document.objects.visible_to(request.actor)
        .filter(answer=issued)
        .order_by("id")
        .first(),
        "versions": same.exclude(pk=id)
        .exclude(fingerprint="")
        .defer("content")
        .order_by("version"),
        **copies.as_issued(issued),
    }
    return render(request, "documents/outgoing.html", context)


@never_cache
def outgoing_file(request: PageRequest, id: int) -> HttpResponse:
    found = _outgoing(request, id)
    return download(found.filename, bytes(found.content))


@never_cache
def outgoing_copy(request: PageRequest, id: int, ending: str) -> HttpResponse:
    found = _outgoing(request, id)
    if registry.outgoing_kinds[found.kind].tree is None:
        raise Http404
    make = copies.report_as_pdf if ending == "pdf" else copies.report_as_xlsx
    return download(f"{found.filename.removesuffix('.xml')}.{ending}", make(found))


@signed_in
def outgoing_signature(request: PageRequest, id: int) -> HttpResponse:
    found = _outgoing(request, id)
    if not found.signature:
        raise Http404
    return download(f"{found.filename}.sig", bytes(found.signature))
