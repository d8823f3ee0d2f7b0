"""A participant's admission, its account with the exchange, and its petitions."""

from typing import Any

from django.db.models import Sum
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from auctions.models import Charge, Measure, Participant
from auctions.services import admission
from auctions.views.access import is_participant
from portal.parties.actors import actor_for
from portal.parties.models import Person
from portal.web.access import PageRequest, allowed_if, staff_only
from portal.web.paging import page_of
from portal.workdays import clock


def _account(request: PageRequest, found: Participant) -> dict[str, Any]:
    today, organisation = clock.today(), found.organisation
    people = Person.objects.filter(mandates__organisation=organisation).distinct()
    if not request.actor.is_staff:
        # 8.6.3: an identifier is confidential, even from colleagues.
        people = people.filter(pk=request.actor.person.pk)
    actors = filter(is_participant, (actor_for(each, organisation, today) for each in people))
    winners_fees = Charge.objects.filter(contract__customer=found).exclude(participant=found)
    return {
        "participant": found,
        "identifiers": [(each.person, admission.identifier(each)) for each in actors],
        "measures": found.measures.order_by("-id"),
        "is_barred": found.measures.barring(today).exists(),
        "page": page_of(request, found.charges.all()),
        "owed": found.charges.aggregate(sum=Sum("amount", default=0))["sum"],
        "to_collect": winners_fees.values("participant__organisation__name")
        .annotate(sum=Sum("amount"))
        .order_by("participant__organisation__name"),
    }


@allowed_if(is_participant, "Эта страница — для участников аукционов.")
def own_account(request: PageRequest) -> HttpResponse:
    found = admission.find_participant(request.actor.sender.pk)
    return render(request, "auctions/account.html", _account(request, found) if found else {})


@staff_only
def participant(request: PageRequest, id: int) -> HttpResponse:
    context = _account(request, get_object_or_404(Participant, pk=id))
    return render(request, "auctions/account.html", context)


@staff_only
def participants(request: PageRequest) -> HttpResponse:
    found = Participant.objects.select_related("organisation").annotate(owed=Sum("charges__amount"))
    context = {
        "page": page_of(request, found, "organisation_id", newest_first=False),
        "barred": set(Measure.objects.barring(clock.today()).values_list("participant", flat=True)),
    }
    return render(request, "auctions/participants.html", context)
