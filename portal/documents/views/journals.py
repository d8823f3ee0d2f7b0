"""The incoming journal, and the pages of its documents and files."""

from typing import Any

import django_filters
from django.db.models import Count, Q, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from portal.documents import kinds, search
from portal.documents.exports import batch_results, copies
from portal.documents.intake import receiving
from portal.documents.intake.items import File
from portal.documents.models import Attachment, Document, Status, Submission
from portal.documents.processing import approvals
from portal.web.access import PageRequest, signed_in
from portal.web.downloads import download
from portal.web.filters import DayOfTimeFilter, FilterSet, SearchFilter
from portal.web.paging import page_of
from portal.web.search import Query
from portal.wiring.registry import registry


class DocumentFilter(FilterSet):
    """The filters of the incoming journal."""

    q = SearchFilter("Исходящий или входящий номер")
    kind = django_filters.ChoiceFilter(
        label="Вид документа",
        choices=lambda: [(code, kind.name) for code, kind in registry.kinds.items()],
        empty_label="Любой",
    )
    status = django_filters.ChoiceFilter(label="Итог", choices=Status.choices, empty_label="Любой")
    since = DayOfTimeFilter("received_at", "gte", label="Получен с")
    until = DayOfTimeFilter("received_at", "lte", label="по")

    def search(self, rows: QuerySet[Document], name: str, text: str) -> QuerySet[Document]:
        return rows.filter(search.of_documents(Query(text)))


@signed_in
def documents(request: PageRequest) -> HttpResponse:
    visible = Document.objects.visible_to(request.actor).select_related("sender").defer("packed")
    filters = DocumentFilter(request.GET, visible)
    context = {"filters": filters, "page": page_of(request, filters.rows, by=filters.dated_by)}
    return render(request, "documents/documents.html", context)


def _document(request: PageRequest, id: int) -> Document:
    visible = Document.objects.visible_to(request.actor)
    related = visible.select_related(
        "submission", "sender", "principal", "person", "answer", "certificate"
    )
    return get_object_or_404(related.defer("submission__content", "answer__content"), pk=id)


@signed_in
def document(request: PageRequest, id: int) -> HttpResponse:
    sent = _document(request, id)
    kind, submission = sent.declaration, sent.submission_id
    sees_file = _submissions(request).filter(pk=submission).exists()
    context = {
        "document": sent,
        "tables": copies.lists_as_sent(sent),
        "progress": kind.form_hooks.progress(request.actor, sent)
        if kind and not sent.awaits_approval
        else "",
        "may_decide": sent.awaits_approval
        and approvals.waiting_for(request.actor).filter(pk=id).exists(),
        "attachments": sent.submission.attachments.defer("content").order_by("id")
        if sees_file
        else [],
        "facts": copies.facts(sent),
        "sections": copies.as_sent(sent),
        "may_resend": kind in kinds.forms_for(request.actor),
        "sees_file": sees_file,
        "in_batch": sent.submission.size > 1,
    }
    return render(request, "documents/document.html", context)


@signed_in
def document_copy(request: PageRequest, id: int) -> HttpResponse:
    return download(f"Документ {id}.pdf", copies.pdf(_document(request, id)))


@signed_in
def document_answer(request: PageRequest, id: int) -> HttpResponse:
    answer = _document(request, id).answer
    if answer is None:
        raise Http404
    return download(answer.filename, bytes(answer.content))


def _submissions(request: PageRequest) -> QuerySet[Submission]:
    return Submission.objects.visible_to(request.actor).defer("content", "signature")


@signed_in
def submission(request: PageRequest, id: int) -> HttpResponse:
    file = get_object_or_404(_submissions(request), pk=id)
    rows = file.documents.order_by("id")
    counts = rows.aggregate(
        total=Count("id"),
        queued=Count("id", filter=Q(status=Status.QUEUED)),
        refused=Count("id", filter=Q(status=Status.REFUSED)),
        repeats=Count("repeat_of"),
    )
    decided = counts["total"] - counts["queued"]
    shown = rows.filter(status=Status.REFUSED) if "refused" in request.GET else rows
    context: dict[str, Any] = {
        **counts,
        "submission": file,
        "decided": decided,
        "new": decided - counts["refused"] - counts["repeats"],
        "page": page_of(request, shown, newest_first=False),
        "is_table": batch_results.is_table(rows[0]),
    }
    return render(request, "documents/submission.html", context)


@signed_in
def submission_file(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(_submissions(request), pk=id)
    return download(found.filename, bytes(found.content))


@signed_in
def attachment(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Attachment, pk=id, submission__in=_submissions(request))
    return download(found.filename, bytes(found.content))


@signed_in
def submission_signature(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(_submissions(request).exclude(signature=b""), pk=id)
    return download(f"{found.filename}.sig", bytes(found.signature))


@signed_in
def submission_notices(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(_submissions(request), pk=id)
    return download(f"Уведомления по файлу {id}.zip", batch_results.notices(found.documents.all()))


@signed_in
def submission_marked(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(_submissions(request), pk=id)
    rows = found.documents.order_by("id")
    if not batch_results.is_table(rows[0]):
        raise Http404
    file = File(found.filename, bytes(found.content), bytes(found.signature))
    arrival = receiving.Arrival.of(file, tables=receiving.table_reader(found.sender))
    return download(*batch_results.workbook(arrival, rows.iterator()))
