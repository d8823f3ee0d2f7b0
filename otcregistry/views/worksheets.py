"""Serves the sheets with which a clerk sends requests about many positions at once."""

from io import BytesIO
from tempfile import TemporaryFile

from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from otcregistry import powers
from otcregistry.documents.requests import REQUESTS
from otcregistry.filters import PositionFilter
from otcregistry.models import Record
from otcregistry.reports import worksheets
from otcregistry.rules.lifecycle import Operation
from otcregistry.services import contracts
from portal.documents.channels.browser import uploads
from portal.documents.intake.items import File
from portal.formats import limits
from portal.formats.values.spelling import show_number
from portal.web.access import PageRequest, allowed_if
from portal.web.downloads import download_file, safe_name
from portal.workdays import clock

reporters_only = allowed_if(
    lambda actor: actor.holds(powers.REPORT), "У вас нет доверенности на отправку отчетов."
)


@reporters_only
def worksheet(request: PageRequest, code: str) -> HttpResponseBase:
    if code not in worksheets.INSTRUCTIONS:
        raise Http404
    filters = PositionFilter.for_actor(request.actor, request.GET)
    back = redirect(reverse("otc-positions", query=request.GET))
    if filters.errors:
        return back
    records = contracts.changeable_by(request.actor, filters.rows)
    if records[limits.SHEET_ROWS :].exists():
        most = show_number(limits.SHEET_ROWS)
        messages.warning(request, f"В таблицу войдет не больше {most} позиций. Сузьте отбор.")
        return back
    out = TemporaryFile()  # noqa: SIM115 (the response closes it)
    worksheets.write(out, Operation(code), records)
    return download_file(f"{REQUESTS[code].title} {clock.today()}.xlsx", out)


@reporters_only
@require_POST
def terminate_contract(request: PageRequest, id: int) -> HttpResponse:
    """Prepares a termination of each of a contract's positions, as one file for the check page.

    Clause 3.5 wants a report for each position.
    """
    actor = request.actor
    record = get_object_or_404(Record.objects.visible_to(actor).latest_of_each(), position__pk=id)
    records = contracts.changeable_by(actor, contracts.with_amendments(actor, record))
    if not records.exists():
        messages.warning(request, "У этого договора нет действующих позиций.")
        return redirect("otc-position", id)
    out = BytesIO()
    worksheets.write(out, Operation.REVOKE, records)
    name = safe_name(f"Расторжение договора № {record.contract_number}.xlsx")
    return redirect("upload-check", uploads.store(File(name, out.getvalue()), actor).pk)
