"""Serves staff's pages for documents on media and for maintenance."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from otcregistry import REGULATION
from otcregistry.forms import MaintenanceForm, MediaForm
from otcregistry.services import maintenance_windows, reception
from portal.documents.models import Downtime
from portal.documents.views.sending import redirect_to_outcome
from portal.web.access import PageRequest, staff_only
from portal.web.paging import page_of
from portal.workdays import clock


@staff_only
def media(request: PageRequest) -> HttpResponse:
    form = MediaForm.of(request)
    if form.done_by(request.actor.person):
        return redirect_to_outcome(form.submission)
    return render(request, "otc/media.html", {"form": form, "is_open": reception.is_open()})


@staff_only
def maintenance(request: PageRequest) -> HttpResponse:
    form = MaintenanceForm.of(request)
    if form.done_by(request.actor.person):
        messages.success(request, "Работы объявлены на всех страницах портала.")
        return redirect("otc-maintenance")
    page = page_of(request, Downtime.objects.filter(regulation=REGULATION))
    return render(request, "otc/maintenance.html", {"form": form, "page": page, "now": clock.now()})


@staff_only
@require_POST
def call_off(request: PageRequest, id: int) -> HttpResponse:
    maintenance_windows.call_off(get_object_or_404(Downtime, pk=id, regulation=REGULATION))
    return redirect("otc-maintenance")
