"""The button that opens a practice auction, which only a demo has."""

from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from auctions.services import practice
from auctions.views.access import readers_only
from portal.formats.problems import Refusal
from portal.web.access import PageRequest


@readers_only
@require_POST
def open_auction(request: PageRequest) -> HttpResponse:
    if not settings.DEMO:
        raise Http404
    try:
        return redirect("auction", practice.open_auction().pk)
    except Refusal as refusal:
        messages.error(request, f"Учебный аукцион не открылся. {refusal}")
        return redirect("auctions")
