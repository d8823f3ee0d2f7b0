"""The daily job that adds the next auctions of each series to the schedule (3.1.2)."""

from datetime import date

from auctions.models import Proposal
from auctions.services import proposal_decisions, scheduling
from portal.workdays import clock


def extend_all(day: date) -> None:
    """Schedules the coming auctions of every series, and ends those whose commodity is excluded."""
    scheduling.lock()
    _accept_overdue_proposals()
    running = Proposal.objects.filter(is_series=True).exclude(ends_from__lte=day).order_by("id")
    days: set[date] = set()
    for proposal in running:
        is_under_way = day > proposal.day and not proposal.is_ended
        if is_under_way and not scheduling.is_commodity_admitted(proposal, day):
            proposal_decisions.decline(proposal.pk, "Товар исключен из спецификации.")
        else:
            days |= scheduling.sync_sessions(proposal)
    scheduling.publish(days, "Добавлены аукционы серий")


def _accept_overdue_proposals() -> None:
    """Catches up on waiting proposals whose own jobs an earlier release set for a later time."""
    for proposal in Proposal.objects.filter(state=Proposal.State.WAITING).order_by("id"):
        if proposal_decisions.refusal_deadline(proposal) <= clock.now():
            proposal_decisions.accept_unanswered(proposal)
