"""The exchange's decisions on proposals: agreeing to a day off, and declining (3.1.5, 3.1.6)."""

from datetime import date, datetime, timedelta

from django.db import transaction
from django.db.models import Q

from auctions.models import Participant, Proposal, Session
from auctions.rules import timetable
from auctions.rules.proposals import DECIDED, DECLINED, REFUSAL_LATE
from auctions.rules.timetable import NO_BREAK
from auctions.services import messages, scheduling
from portal.background import jobs
from portal.documents.issuing import signing
from portal.documents.models import Document, Outgoing, Status
from portal.formats.problems import Refusal
from portal.formats.values.spelling import show_date
from portal.workdays import clock
from portal.workdays.calendar import Calendar

UNANSWERED_JOB = "auctions.unanswered"


def last_day_to_refuse(proposal: Proposal) -> date:
    """Returns the last day to refuse a proposal for a day off. 3.1.6 counts calendar days."""
    return clock.day_of(proposal.document.received_at) + timedelta(1)


def refusal_deadline(proposal: Proposal, calendar: Calendar | None = None) -> datetime:
    """Returns the moment when the right to refuse a day off ends. It ignores `calendar`."""
    return clock.at(last_day_to_refuse(proposal) + timedelta(1))


def needs_technical_ground(proposal: Proposal) -> bool:
    """Says whether the proposal is for a day off that it is too late to refuse as such."""
    if proposal.state == Proposal.State.WAITING:
        return clock.now() >= refusal_deadline(proposal)
    return proposal.day >= clock.today() and not Calendar.load().is_working(proposal.day)


def track_waiting(proposal: Proposal, unsaved: Document | None, calendar: Calendar) -> None:
    """Plans the end of a proposal's wait for staff, or recalls its document if it was withdrawn.

    Only a proposal for a day off waits. `unsaved` is its document, if the pipeline is still judging
    that and will save it.
    """
    if proposal.state == Proposal.State.WAITING:
        proposal.document = unsaved or proposal.document
        jobs.schedule(UNANSWERED_JOB, str(proposal.pk), refusal_deadline(proposal, calendar))
    elif proposal.is_ended:
        document = unsaved or proposal.document
        if document.status == Status.ACCEPTED:
            document.status, document.decided_at = Status.RECALLED, clock.now()
            signing.conclude([] if unsaved else [document])


def accept_if_still_waiting(key: str) -> None:
    """Runs as the job at a proposal's `refusal_deadline`. The key is the proposal's id."""
    scheduling.lock()
    if (proposal := Proposal.objects.get(pk=int(key))).state == Proposal.State.WAITING:
        accept_unanswered(proposal)


def accept_unanswered(proposal: Proposal) -> None:
    """Accepts a proposal that staff did not refuse in time, unless 2.10.2 forbids its day.

    3.1.6 gives the exchange only a right to refuse, so its silence is consent.
    """
    try:
        approve(proposal.pk)
    except Refusal as refusal:
        day = show_date(proposal.day)
        decline(proposal.pk, f"Провести торги {day} нельзя (п. 2.10.2). {refusal.problem.message}")


@transaction.atomic
def approve(proposal_id: int) -> None:
    """Agrees to an auction on a day off, schedules it and notifies the customer."""
    scheduling.lock()
    proposal = Proposal.objects.get(pk=proposal_id)
    if proposal.state != Proposal.State.WAITING:
        raise Refusal(DECIDED())
    year, calendar = proposal.day.year, Calendar.load()
    traded = Session.objects.listed().filter(day__year=year).values_list("day", flat=True)
    taken = {proposal.day, *traded}
    # A series may come on any working day.
    if not timetable.has_break(year, lambda day: day in taken or calendar.is_working(day)):
        raise Refusal(NO_BREAK(year=year))
    proposal.state = Proposal.State.ACCEPTED
    proposal.save()
    scheduling.publish(
        scheduling.sync_sessions(proposal), "Биржа согласилась на торги в нерабочий день"
    )
    text = f"Биржа проведет аукцион в нерабочий день {show_date(proposal.day)}."
    notice = messages.notify(proposal.customer, str(proposal), text)
    _conclude(proposal.document, Status.EXECUTED, notice)


def may_decline(proposal: Proposal) -> bool:
    """Says whether the proposal has an auction that has not opened, or may yet get one."""
    goes_on = proposal.state == Proposal.State.WAITING or proposal.is_series
    return (goes_on and not proposal.is_ended) or proposal.sessions.unopened(clock.now()).exists()


@transaction.atomic
def decline(proposal_id: int, reason: str, since: date | None = None) -> None:
    """Cancels the proposal's unopened auctions from `since` or today, and notifies the customer."""
    scheduling.lock()
    proposal = Proposal.objects.get(pk=proposal_id)
    if not may_decline(proposal):
        raise Refusal(DECIDED())
    proposal.state, proposal.reason = Proposal.State.DECLINED, reason[:1000]
    proposal.ends_from = min(
        max(proposal.day, since or clock.today()), proposal.ends_from or date.max
    )
    proposal.save()
    scheduling.publish(scheduling.sync_sessions(proposal), "Биржа отклонила предложение")
    problem = DECLINED(reason=reason)
    text = f"{problem.message} Аукционы не проводятся с {show_date(proposal.ends_from)}."
    notice = messages.notify(proposal.customer, str(proposal), text)
    proposal.document.errors = [problem.as_json()]
    _conclude(proposal.document, Status.REFUSED, notice)


@transaction.atomic
def decline_by_staff(proposal_id: int, reason: str, *, is_technical: bool) -> None:
    """Declines a proposal at staff's request.

    Once it is too late to refuse a day off (3.1.6), staff must state that the auction is
    technically impossible (3.1.5).
    """
    scheduling.lock()
    proposal = Proposal.objects.get(pk=proposal_id)
    if is_technical:
        reason = f"Провести аукцион технически невозможно (п. 3.1.5). {reason}"
    elif may_decline(proposal) and needs_technical_ground(proposal):
        raise Refusal(REFUSAL_LATE())
    decline(proposal_id, reason)


def decline_all(customer: Participant, reason: str, until: date | None = None) -> None:
    """Declines each of the customer's proposals that has an auction to come before `until`.

    A series ends for good, and does not resume on that day.
    """
    live = customer.proposals.filter(Q(is_series=True) | Q(day__gte=clock.today()))
    for proposal in live.filter(day__lt=until or date.max).order_by("id"):
        if may_decline(proposal):
            decline(proposal.pk, reason)


def _conclude(document: Document, status: Status, notice: Outgoing) -> None:
    """Gives the proposal's document its final status, if it was still waiting for one."""
    if document.status == Status.ACCEPTED:
        document.status, document.decided_at = status, notice.issued_at
        signing.conclude([document])
