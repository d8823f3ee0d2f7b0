"""Sets a start price by a proposal's rule (Appendix 1, item 16), or in a series (3.1.3)."""

from decimal import Decimal

from django.db import transaction

from auctions.models import Contract, Proposal, Session
from auctions.rules.proposals import DECIDED, NO_NEXT_AUCTION
from auctions.services import messages, scheduling
from portal.formats.problems import Refusal
from portal.formats.values.spelling import show_date, show_number
from portal.parties.models import Person
from portal.workdays import clock


def may_set_price(proposal: Proposal) -> bool:
    """Says whether staff may still enter the price that the proposal's rule gives.

    A series needs only its first price, so they may not once one of its auctions has opened.
    """
    sessions, now = proposal.sessions, clock.now()
    if not (proposal.terms.price_rule and sessions.unopened(now).exists()):
        return False
    opened = sessions.listed().filter(starts_at__lte=now, is_suspended=False)
    return not (
        opened.exclude(state=Session.State.VOID).exists() or proposal.price_decisions.exists()
    )


@transaction.atomic
def set_price(proposal_id: int, price: Decimal) -> None:
    """Records the price that staff worked out by the proposal's rule, and publishes it."""
    scheduling.lock()
    proposal = Proposal.objects.get(pk=proposal_id)
    if not may_set_price(proposal):
        raise Refusal(DECIDED())
    if problem := next(proposal.terms.priced(price).problems(), None):
        raise Refusal(problem)
    proposal.price_by_rule = price
    proposal.save()
    scheduling.publish(scheduling.sync_sessions(proposal), "Определена стартовая цена")
    text = f"По указанному вами порядку определена стартовая цена: {show_number(price, 2)} ₽."
    messages.notify(proposal.customer, str(proposal), text)


def _next_session(proposal: Proposal) -> Session | None:
    return proposal.sessions.unopened(clock.now()).order_by("day").first()


def next_to_reprice(proposal: Proposal) -> Session | None:
    """Returns the next auction of a series, unless it takes its price from the proposal itself."""
    session = _next_session(proposal)
    return (
        session if session and session.day > proposal.day and not may_set_price(proposal) else None
    )


@transaction.atomic
def set_next_price(proposal_id: int, price: Decimal, reason: str, by: Person) -> None:
    """Gives the next auction of a series a price of staff's own, in place of the inherited one."""
    scheduling.lock()
    proposal = Proposal.objects.get(pk=proposal_id)
    if not (session := next_to_reprice(proposal)):
        raise Refusal(NO_NEXT_AUCTION())
    if problem := next(session.terms.priced(price).problems(), None):
        raise Refusal(problem)
    proposal.price_decisions.create(
        applies_from=session.day, price=price, reason=reason, decided_at=clock.now(), by=by
    )
    scheduling.publish(
        scheduling.sync_sessions(proposal), "Биржа установила стартовую цену в серии"
    )
    _notify_of_price(session, price, reason)


def reprice_after_voiding(contract: Contract) -> None:
    """Works a series' price out again, since a voided contract sets no price (3.6.11)."""
    proposal = contract.session.proposal
    if not (session := _next_session(proposal)):
        return
    cause, earlier = f"{contract} признан незаключенным", session.terms.start_price
    scheduling.publish(scheduling.sync_sessions(proposal), f"Пересчитана стартовая цена. {cause}")
    session.refresh_from_db()
    if session.terms.start_price != earlier:
        proviso = "" if session.is_price_final else " Цену еще может изменить идущий аукцион."
        _notify_of_price(session, session.terms.start_price, f"{cause}.{proviso}")


def _notify_of_price(session: Session, price: Decimal, reason: str) -> None:
    text = (
        f"Стартовая цена аукциона {show_date(session.day)} теперь {show_number(price, 2)} ₽. "
        f"Основание: {reason}"
    )
    messages.notify(session.customer, str(session.proposal), text)
