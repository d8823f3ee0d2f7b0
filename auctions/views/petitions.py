"""The list of petitions, and the page of one."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from auctions.models import Petition
from auctions.powers import BID, PROPOSE
from auctions.views.access import readers_only
from portal.web.access import PageRequest
from portal.web.paging import page_of


@readers_only
def petitions(request: PageRequest) -> HttpResponse:
    visible = Petition.objects.visible_to(request.actor).select_related("participant__organisation")
    context = {
        "page": page_of(request, visible),
        "may_send": request.actor.holds(BID, PROPOSE),
        "may_propose": request.actor.holds(PROPOSE),
    }
    return render(request, "auctions/petitions.html", context)


@readers_only
def petition(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Petition.objects.visible_to(request.actor), pk=id)
    return render(request, "auctions/petition.html", {"petition": found})
