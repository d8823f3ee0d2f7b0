"""Serves extracts: one's own, which is downloaded at once, and those issued on a request."""

from tempfile import TemporaryFile

from django.contrib import messages
from django.db.models import QuerySet
from django.http import FileResponse, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from otcregistry import EXTRACTS, powers
from otcregistry.filters import PositionFilter
from otcregistry.forms import HandoverForm, RequestForm
from otcregistry.models import Disclosure, InformationRequest, Record
from otcregistry.reports import extract
from otcregistry.services import disclosure
from otcregistry.views.positions import readers_only
from portal.formats.problems import Refusal
from portal.parties.actors import Actor
from portal.web.access import PageRequest, allowed_if, staff_only
from portal.web.downloads import download_file
from portal.web.forms import decide
from portal.web.paging import page_of
from portal.workdays import clock


def extract_file(actor: Actor, filters: PositionFilter) -> FileResponse:
    """Returns an extract of all the visible records of the positions that pass the filters."""
    records, now = Record.objects.visible_to(actor), clock.now()
    if filters.narrowed:
        records = records.filter(position__in=filters.rows.values("position"))
    out = TemporaryFile()  # noqa: SIM115 (the response closes it)
    extract.write(out, records, actor.sender.name, now)
    return download_file(extract.filename(now), out)


@readers_only
def own_extract(request: PageRequest) -> HttpResponseBase:
    filters = PositionFilter.for_actor(request.actor, request.GET)
    if filters.errors:
        return redirect(reverse("otc-positions", query=request.GET))
    return extract_file(request.actor, filters)


extract_readers_only = allowed_if(
    lambda actor: actor.reads(EXTRACTS), "У вас нет доверенности на получение выписок."
)


def _requests(actor: Actor) -> QuerySet[InformationRequest]:
    return InformationRequest.objects.visible_to(actor).select_related(
        "disclosure__by", "contractor"
    )


@extract_readers_only
def requests(request: PageRequest) -> HttpResponse:
    visible = _requests(request.actor)
    context = {
        "waiting": visible.filter(disclosure=None).order_by("due_on"),
        "page": page_of(request, visible.exclude(disclosure=None)),
        "today": clock.today(),
        "may_request": request.actor.holds(powers.EXTRACT),
    }
    return render(request, "otc/requests.html", context)


@extract_readers_only
def request_page(request: PageRequest, id: int) -> HttpResponse:
    asked = get_object_or_404(_requests(request.actor), pk=id)
    records = disclosure.records_for(asked).count if request.actor.is_staff else None
    return render(
        request, "otc/request.html", {"asked": asked, "records": records, "today": clock.today()}
    )


@staff_only
def new_request(request: PageRequest) -> HttpResponse:
    form = RequestForm.of(request)
    if form.done_by(request.actor.person):
        messages.success(request, "Запрос зарегистрирован.")
        return redirect("otc-requests")
    return render(
        request, "form_page.html", {"title": "Запрос, полученный на бумаге", "form": form}
    )


@staff_only
@require_POST
def disclose(request: PageRequest, id: int) -> HttpResponse:
    try:
        disclosure.disclose(get_object_or_404(InformationRequest, pk=id), request.actor.person)
    except Refusal as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, "Выписка сформирована и подписана.")
    return redirect("otc-request", id)


@staff_only
def hand_over(request: PageRequest, id: int) -> HttpResponse:
    issued = get_object_or_404(Disclosure, request=id, request__requester="contractor")
    return decide(
        request,
        HandoverForm.of(request, issued=issued),
        "Выдача записана.",
        reverse("otc-request", args=[id]),
        title="Выдача выписки на носителе",
        lead=issued.request.name,
        button="Записать выдачу",
    )
