"""The pages of participants' admission and of their accounts with the exchange."""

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


def _account_context(request: PageRequest, participant: Participant) -> dict[str, Any]:
    today, organisation = clock.today(), participant.organisation
    people = Person.objects.filter(mandates__organisation=organisation).distinct()
    if not request.actor.is_staff:
        # An identifier is confidential, even from colleagues (8.6.3).
        people = people.filter(pk=request.actor.person.pk)
    actors = filter(is_participant, (actor_for(each, organisation, today) for each in people))
    winners_fees = Charge.objects.filter(contract__customer=participant).exclude(
        participant=participant
    )
    return {
        "participant": participant,
        "identifiers": [(each.person, admission.identifier(each)) for each in actors],
        "measures": participant.measures.order_by("-id"),
        "is_barred": participant.measures.barring(today).exists(),
        "page": page_of(request, participant.charges.all()),
        "owed": participant.charges.aggregate(sum=Sum("amount", default=0))["sum"],
        "to_collect": winners_fees.values("participant__organisation__name")
        .annotate(sum=Sum("amount"))
        .order_by("participant__organisation__name"),
    }


@allowed_if(is_participant, "Эта страница — для участников аукционов.")
def own_account(request: PageRequest) -> HttpResponse:
    admitted = admission.find_participant(request.actor.sender.pk)
    return render(
        request, "auctions/account.html", _account_context(request, admitted) if admitted else {}
    )


@staff_only
def participant(request: PageRequest, id: int) -> HttpResponse:
    context = _account_context(request, get_object_or_404(Participant, pk=id))
    return render(request, "auctions/account.html", context)


@staff_only
def participants(request: PageRequest) -> HttpResponse:
    with_debts = Participant.objects.select_related("organisation").annotate(
        owed=Sum("charges__amount")
    )
    context = {
        "page": page_of(request, with_debts, "organisation_id", newest_first=False),
        "barred": set(Measure.objects.barring(clock.today()).values_list("participant", flat=True)),
    }
    return render(request, "auctions/participants.html", context)
