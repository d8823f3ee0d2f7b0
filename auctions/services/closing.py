"""Closes a mini-session: finds the winners and registers their contracts (3.6)."""

from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet

from auctions import tariffs
from auctions.models import Bid, Contract, Session
from auctions.rules import matching
from auctions.rules.terms import fee
from auctions.services import bidding, scheduling
from portal.background import uptime
from portal.books import bulk, chains
from portal.workdays import clock

# A session that is still suspended at this hour is not held, so that extracts are out by 20:00.
LAST_HOUR_TO_RESUME = 19


def resume_deadline(session: Session) -> datetime:
    """Returns the moment at which a session that is still suspended becomes void."""
    return max(session.ends_at, clock.at(session.day, LAST_HOUR_TO_RESUME))


def close_when_due(key: str) -> None:
    """Runs as the job that `scheduling.schedule_closing` plans. The key starts with the id."""
    close_session(int(key.split()[0]))


def close_overdue(sessions: QuerySet[Session]) -> None:
    """Closes the sessions whose time is up, so that a page has their results if the job is late."""
    overdue = sessions.filter(state=Session.State.SCHEDULED, is_suspended=False)
    for each in overdue.filter(ends_at__lte=clock.now()).order_by("ends_at"):
        close_session(each.pk)


@transaction.atomic
def close_session(session_id: int) -> None:
    """Closes the session if its time is up, or voids it if it can no longer be held.

    It does nothing to any other session, so it is safe to call early or twice.
    """
    scheduling.lock()
    uptime.report_outage()
    session = Session.objects.whole().locked().get(pk=session_id)
    if session.is_suspended and clock.now() >= resume_deadline(session):
        annul(session, "Торги не были возобновлены в этот день.")
    elif session.terms.price_rule and session.status_at(clock.now()) == Session.OPEN:
        annul(session, "Стартовая цена не была определена до начала мини-сессии.")
    elif session.is_overdue(clock.now()) and not uptime.was_up_at(session.ends_at):
        # The next heartbeat, or its absence, will show whether bids could be made to the very end.
        scheduling.schedule_closing(session, clock.now() + timedelta(seconds=uptime.BEAT_SECONDS))
    elif session.is_overdue(clock.now()):
        _decide_winners(session)


def _decide_winners(session: Session) -> None:
    won = matching.winners(session.terms, bidding.active_bids(session.pk))
    _register_contracts(session, won)
    if won:
        scheduling.save_outcome(session, Session.State.HELD, at=session.ends_at)
    else:
        reason = f"Участников с заявками меньше, чем нужно ({session.terms.min_participants})."
        scheduling.save_outcome(session, Session.State.FAILED, reason, session.ends_at)
    scheduling.reprice_later_sessions(session)


def annul(session: Session, reason: str) -> None:
    """Voids the session (6.1). The caller holds the auctions' lock and the session's own."""
    scheduling.save_outcome(session, Session.State.VOID, reason)
    scheduling.reprice_later_sessions(session)


def _register_contracts(session: Session, won: list[tuple[matching.Offer, int]]) -> None:
    """Registers, for each winning bid, the customer's bid that accepts it and their contract."""
    terms, at = session.terms, session.ends_at
    winner_rate, customer_rate = tariffs.WINNER.on(session.day), tariffs.CUSTOMER.on(session.day)
    acceptances, contracts = [], []
    for offer, lots in won:
        deal = {"session": session, "price": offer.price, "lots": lots}
        acceptance = Bid(
            **deal,
            participant_id=session.customer_id,
            identifier=session.customer.organisation.code,
            at=at,
            accepts_id=offer.id,
        )
        chains.extend(session, acceptance)
        acceptances.append(acceptance)
        value = terms.value(offer.price, lots)
        contracts.append(
            Contract(
                **deal,
                bid_id=offer.id,
                winner_id=offer.participant,
                customer_id=session.customer_id,
                concluded_at=at,
                value=value,
                winner_fee=fee(value, winner_rate),
                customer_fee=fee(value, customer_rate),
            )
        )
    bulk.insert(acceptances)
    bulk.insert(contracts)
