"""The staff's main page of the auctions, and the page of a session's transaction journal."""

from itertools import groupby

from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from auctions.models import Delivery, Petition, Proposal, Session
from auctions.rules import timetable
from auctions.services import closing, proposal_decisions, replay, suspension
from portal.formats.values.time_zone import MOSCOW
from portal.web.access import PageRequest, staff_only
from portal.web.paging import page_of
from portal.workdays import clock


def _remark(session: Session, others: list[Session]) -> str:
    """Describes a flaw in the session's time that may be a ground to decline it (3.1.5)."""
    if session.is_finished or session.is_suspended:
        return ""
    spans = (
        (each.starts_at, each.ends_at)
        for each in others
        if each != session and not each.is_finished
    )
    if any(timetable.overlap((session.starts_at, session.ends_at), each) for each in spans):
        return "Идет одновременно с другой мини-сессией"
    is_late = session.ends_at.astimezone(MOSCOW).time() > timetable.USUALLY_CLOSES
    return f"Заканчивается после {timetable.USUALLY_CLOSES:%H:%M}" if is_late else ""


@staff_only
def overview(request: PageRequest) -> HttpResponse:
    """Shows the days ahead, all that waits for staff's decision, and failed deliveries."""
    closing.close_overdue(Session.objects.all())
    now, days = clock.now(), []
    ahead = (
        Session.objects.listed().whole().filter(day__gte=now.date()).order_by("day", "starts_at")
    )
    for day, group in groupby(ahead, lambda each: each.day):
        sessions = list(group)
        has_void = any(each.state == Session.State.VOID for each in sessions)
        days.append(
            {
                "day": day,
                "rows": [(each, each.status_at(now), _remark(each, sessions)) for each in sessions],
                "may_suspend": not all(each.is_finished for each in sessions),
                "may_resume": any(each.is_suspended for each in sessions)
                or (has_void and suspension.repeatable(day)),
            }
        )
    waiting = Proposal.objects.filter(state=Proposal.State.WAITING).order_by("id")
    later = Delivery.objects.filter(contract=OuterRef("contract"), id__gt=OuterRef("id"))
    failed = Delivery.objects.filter(~Exists(later), is_delivered=False).order_by("-id")
    context = {
        "days": days,
        "waiting": [
            (each, proposal_decisions.last_day_to_refuse(each))
            for each in waiting.select_related("customer__organisation", "document")
        ],
        "petitions": Petition.objects.waiting()
        .select_related("participant__organisation")
        .order_by("due_on"),
        "undelivered": failed.select_related(
            "contract__winner__organisation", "contract__customer__organisation"
        )[:10],
    }
    return render(request, "auctions/desk.html", context)


@staff_only
def journal(request: PageRequest, id: int) -> HttpResponse:
    """Shows a session's bids in the order of their chain, and verifies them by replaying it."""
    session = get_object_or_404(Session.objects.whole(), pk=id)
    bids = session.bids.select_related("participant__organisation", "person")
    context = {
        "session": session,
        "discrepancies": list(replay.discrepancies(session)),
        "digest": bytes(session.digest).hex(),
        "page": page_of(request, bids, "chain_number", newest_first=False),
    }
    return render(request, "auctions/journal.html", context)
