"""Serves a participant's reports: their list, and a ZIP for a period."""

from itertools import chain
from tempfile import TemporaryFile

import django_filters
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse

from portal.documents.models import Outgoing
from portal.formats.values.spelling import show_number
from portal.market.models import SECTION_CHOICES
from portal.web.access import PageRequest, allowed_if
from portal.web.downloads import download, download_file
from portal.web.filters import DateFilter, FilterSet, SearchFilter
from portal.web.paging import page_of
from portal.web.search import Query
from tradereports import REGULATION
from tradereports.documents.formats import REPORTS
from tradereports.documents.report_file import STYLESHEET
from tradereports.reports import stylesheet
from tradereports.services import issued_reports

MOST_FILES_PACKED = 100_000

readers_only = allowed_if(
    lambda actor: actor.reads(REGULATION),
    "У вас нет полномочий на получение отчетов по итогам торгов.",
)


class ReportFilter(FilterSet):
    """Narrows reports down by date, section, kind and file name."""

    since = DateFilter("date", "gte", label="Дата торгов с")
    until = DateFilter("date", "lte", label="по")
    section = django_filters.ChoiceFilter(
        label="Секция", method="of_section", choices=SECTION_CHOICES, empty_label="Любая"
    )
    kind = django_filters.ChoiceFilter(
        label="Отчет",
        choices=[(code, each.title) for code, each in REPORTS.items()],
        empty_label="Любой",
    )
    q = SearchFilter("Номер договора или код участника")

    def of_section(self, rows: QuerySet[Outgoing], name: str, section: str) -> QuerySet[Outgoing]:
        return issued_reports.in_section(rows, section)

    def search(self, rows: QuerySet[Outgoing], name: str, text: str) -> QuerySet[Outgoing]:
        return rows.filter(Query(f"_{text}").within("filename"))


@readers_only
def reports(request: PageRequest) -> HttpResponse:
    filters = ReportFilter(request.GET, issued_reports.visible_to(request.actor).defer("content"))
    return render(
        request, "trades/reports.html", {"filters": filters, "page": page_of(request, filters.rows)}
    )


@readers_only
def archive(request: PageRequest) -> HttpResponseBase:
    """Packs the current versions, in a folder for each day with the stylesheet beside them."""
    filters = ReportFilter(
        request.GET, issued_reports.visible_to(request.actor).filter(superseded_at=None)
    )
    if not 0 < filters.rows.count() <= MOST_FILES_PACKED:
        messages.warning(
            request,
            f"В архив входит от 1 до {show_number(MOST_FILES_PACKED)} отчетов. Измените условия.",
        )
        return redirect(reverse("trade-reports", query=request.GET))
    found = filters.rows.order_by("id").values_list("date", "filename", "content")
    days, style = filters.rows.values_list("date", flat=True).distinct(), stylesheet.render()
    out = TemporaryFile()  # noqa: SIM115 (the response closes it)
    files = ((f"{day}/{name}", content) for day, name, content in found.iterator(chunk_size=200))
    issued_reports.pack(out, chain(files, ((f"{day}/{STYLESHEET}", style) for day in days)))
    return download_file("Отчеты по итогам торгов.zip", out)


def report_template(request: HttpRequest) -> HttpResponse:
    return download(STYLESHEET, stylesheet.render())
