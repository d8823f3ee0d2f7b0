"""TODO: say what this module is for."""

from datetime import date

from auctions.models import Proposal
from auctions.services import scheduling
from auctions.services.proposal_decisions import accept_unanswered, decline, refusal_deadline
from portal.workdays import clock


def extend_all(day: date) -> None:
    scheduling.lock()
    # An earlier release set their jobs for a later time.
    for proposal in Proposal.objects.filter(state=Proposal.State.WAITING).order_by("id"):
        if refusal_deadline(proposal) <= clock.now():
            accept_unanswered(proposal)
    going = Proposal.objects.filter(is_series=True).exclude(ends_from__lte=day).order_by("id")
    days: set[date] = set()
    for proposal in going:
        if (
            day > proposal.day
            and not proposal.is_ended
            and not scheduling.is_commodity_admitted(proposal, day)
        ):
            decline(proposal.pk, "Товар исключен из спецификации.")
        else:
            days |= scheduling.sync_sessions(proposal)
    scheduling.publish(days, "Добавлены аукционы серий")
