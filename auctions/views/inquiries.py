"""The list of the exchange's inquiries, where staff also see the signs of abuse."""

from django.db.models import Prefetch
from django.http import HttpResponse
from django.shortcuts import render

from auctions.models import Explanation, Inquiry
from auctions.powers import BID, PROPOSE
from auctions.services import monitoring
from auctions.views.access import readers_only
from auctions.views.filters import MatchingFilter
from portal.web.access import PageRequest
from portal.web.filters import SearchFilter
from portal.web.paging import page_of
from portal.workdays import clock


class InquiryFilter(MatchingFilter):
    """Finds an inquiry by its number."""

    q = SearchFilter("Номер запроса")


@readers_only
def inquiries(request: PageRequest) -> HttpResponse:
    actor, today = request.actor, clock.today()
    answers = Prefetch("explanations", Explanation.objects.select_related("document"))
    visible = Inquiry.objects.visible_to(actor).select_related("participant__organisation")
    filters = InquiryFilter(request.GET, visible.prefetch_related(answers))
    context = {
        "filters": filters,
        "page": page_of(request, filters.rows),
        "today": today,
        "may_answer": actor.holds(BID, PROPOSE),
        "signs": monitoring.abuse_signs(today) if actor.is_staff and not filters.narrowed else (),
    }
    return render(request, "auctions/inquiries.html", context)
