"""Staff find the start price where a proposal gives a rule for it (Appendix 1, item 16)."""

from decimal import Decimal

from django.db import transaction

from auctions.models import Proposal, Session
from auctions.services import messages, refusals, scheduling
from portal.formats.problems import Refusal
from portal.formats.spelling import show_number
from portal.workdays import clock


def may_set(proposal: Proposal) -> bool:
    """A series needs only its first price."""
    sessions, now = proposal.sessions, clock.now()
    if not (proposal.terms.price_rule and sessions.unopened(now).exists()):
        return False
    opened = sessions.listed().filter(starts_at__lte=now, is_suspended=False)
    return not opened.exclude(state=Session.State.VOID).exists()


@transaction.atomic
def set_price(proposal_id: int, price: Decimal) -> None:
    scheduling.lock()
    proposal = Proposal.objects.get(pk=proposal_id)
    if not may_set(proposal):
        raise Refusal(refusals.DECIDED())
    if problem := next(proposal.terms.priced(price).problems(), None):
        raise Refusal(problem)
    proposal.price_by_rule = price
    proposal.save()
    scheduling.publish(scheduling.lay_out(proposal), "Определена стартовая цена")
    text = f"По указанному вами порядку определена стартовая цена: {show_number(price, 2)} ₽."
    messages.tell(proposal.customer, str(proposal), text)
