"""The list of proposals, the page of one, and its filled-in paper forms."""

import django_filters
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from auctions.documents.proposals import BLANKS, PROPOSAL
from auctions.models import Proposal
from auctions.powers import PROPOSE
from auctions.rules import deadlines
from auctions.services import pricing, proposal_decisions
from auctions.services.proposals import deadlines_of, next_day, values_of
from auctions.views.access import readers_only
from auctions.views.filters import MatchingFilter
from portal.formats.writing import blank_template, display, office
from portal.web.access import PageRequest
from portal.web.downloads import download
from portal.web.filters import DateFilter, SearchFilter
from portal.web.paging import PAGE_SIZE, page_of
from portal.workdays import clock
from portal.workdays.calendar import Calendar


class ProposalFilter(MatchingFilter):
    """Filters the proposals by a search, by their state and by the day."""

    q = SearchFilter("Номер или товар")
    state = django_filters.ChoiceFilter(
        label="Состояние", choices=Proposal.State.choices, empty_label="Любое"
    )
    day = DateFilter(label="Дата аукциона")


@readers_only
def proposals(request: PageRequest) -> HttpResponse:
    visible = Proposal.objects.visible_to(request.actor).select_related("customer__organisation")
    # Saved links name the search box `number`.
    asked = {"q": request.GET.get("number", ""), **request.GET.dict()}
    filters = ProposalFilter(asked, visible.prefetch_related("revisions"))
    context = {
        "filters": filters,
        "page": page_of(request, filters.rows),
        "may_propose": request.actor.holds(PROPOSE),
    }
    return render(request, "auctions/proposals.html", context)


@readers_only
def proposal(request: PageRequest, id: int) -> HttpResponse:
    shown, now = get_object_or_404(Proposal.objects.visible_to(request.actor), pk=id), clock.now()
    day = next_day(shown, deadlines.LATE)
    in_time = now <= deadlines.deadline(day, deadlines.LATE, Calendar.load())
    is_open = in_time and not shown.is_ended
    sessions = shown.sessions.whole().order_by("-starts_at")[:PAGE_SIZE]
    context = {
        "proposal": shown,
        "sections": display.sections(PROPOSAL, values_of(shown))[1:],
        "sessions": [(each, each.status_at(now)) for each in sessions],
        "deadlines": deadlines_of(shown) if is_open else (),
        "may_propose": request.actor.holds(PROPOSE),
        "is_open": is_open,
        "may_decline": request.actor.is_staff and proposal_decisions.may_decline(shown),
        "may_price": request.actor.is_staff and pricing.may_set_price(shown),
        "may_reprice": request.actor.is_staff and pricing.next_to_reprice(shown),
        "price_decisions": shown.price_decisions.order_by("id"),
    }
    return render(request, "auctions/proposal.html", context)


@readers_only
def filled_blank(request: PageRequest, id: int, code: str) -> HttpResponse:
    shown = get_object_or_404(Proposal.objects.visible_to(request.actor), pk=id)
    blank = next((each for format, each in BLANKS.items() if format.code == code), None)
    if blank is None:
        raise Http404
    paper = blank_template.paper(blank, values_of(shown))
    return download(f"{paper.title}.docx", office.as_docx(paper))
