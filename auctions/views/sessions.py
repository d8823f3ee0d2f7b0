"""The list of coming and past mini-sessions."""

from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import render

from auctions.models import Announcement, Session
from auctions.services import closing
from auctions.views.access import readers_only
from auctions.views.filters import MatchingFilter
from portal.web.access import PageRequest
from portal.web.filters import DateFilter, SearchFilter
from portal.web.paging import PAGE_SIZE, page_of
from portal.workdays import clock


class SessionFilter(MatchingFilter):
    """Filters the mini-sessions by a search and by the day."""

    q = SearchFilter("Номер, товар или заказчик")
    day = DateFilter(label="Дата торгов")


@readers_only
def sessions(request: PageRequest) -> HttpResponse:
    closing.close_overdue(Session.objects.all())
    now, listed = clock.now(), Session.objects.listed().whole()
    filters = SessionFilter(request.GET, listed)
    coming = list(
        filters.rows.filter(state=Session.State.SCHEDULED).order_by("starts_at")[: 4 * PAGE_SIZE]
    )
    page = page_of(request, filters.rows.exclude(state=Session.State.SCHEDULED))
    context = {
        "filters": filters,
        "page": page,
        "coming": [(each, each.status_at(now)) for each in coming],
        "past": [(each, each.state) for each in page],
        "announcements": Announcement.objects.filter(day=now.date()).order_by("-id"),
        "is_demo": settings.DEMO,
    }
    return render(request, "auctions/sessions.html", context)
