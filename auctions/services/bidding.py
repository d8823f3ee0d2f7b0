"""Registers bids (3.3, 3.4). A bidder hears nothing until its bid is committed."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import lru_cache, partial
from typing import Any

from django.db import connection, transaction

from auctions.documents.bids import BID, LOTS, PRICE, REPLACES
from auctions.models import Bid, RefusedBid, Session
from auctions.rules import matching
from auctions.rules.bids import KEY_REUSED, NOT_HELD, SUSPENDED
from auctions.rules.matching import Book, Offer
from auctions.services import admission
from portal.books import bulk, chains
from portal.database.group_commit import GroupCommit
from portal.formats.declaring.content import Content
from portal.formats.problems import Problem, printable
from portal.parties.actors import Actor
from portal.reference import cache
from portal.workdays import clock

_ACTIVE_BIDS = """
    SELECT id, chain_number, participant_id, price, lots, at, replaces_id FROM auctions_bid bid
    WHERE session_id = %s AND accepts_id IS NULL
    AND NOT EXISTS (SELECT FROM auctions_bid later WHERE later.replaces_id = bid.id)
"""


@dataclass
class Attempt:
    """A bid as it was sent, and what came of it."""

    actor: Actor
    content: Content
    key: str = ""
    values: dict[str, Any] = field(default_factory=dict)
    errors: list[Problem] = field(default_factory=list)
    # Whether the error is about the sender rather than about the bid.
    is_forbidden: bool = False
    # The bid's number, once it is registered.
    id: int | None = None


def active_bids(session_id: int, participants: Collection[int] | None = None) -> list[Offer]:
    """Returns the bids that no later bid has replaced, of everyone or of some participants."""
    with connection.cursor() as cursor:
        if participants is None:
            cursor.execute(_ACTIVE_BIDS, [session_id])
        else:
            only = f"{_ACTIVE_BIDS} AND participant_id = ANY(%s)"
            cursor.execute(only, [session_id, list(participants)])
        return list(map(Offer._make, cursor.fetchall()))


def place(session_id: int, attempt: Attempt) -> Attempt:
    """Registers the bid or records its refusal, and returns the attempt with its outcome.

    Bids that reach one process together share a transaction. It raises `Session.DoesNotExist` if
    there is no such session.
    """
    _group_commit(session_id).submit(attempt, partial(_register_group, session_id))
    return attempt


def dry_run(session: Session, attempt: Attempt) -> Attempt:
    """Checks the bid as it would be checked now, and stores nothing."""
    _judge(attempt, session, _load_book(session, [attempt]), clock.now())
    return attempt


def precheck(session: Session, attempt: Attempt) -> Attempt:
    """Checks the bid before its sender confirms it, and stores only a refusal (3.3.9)."""
    if dry_run(session, attempt).errors:
        _refused_bid(attempt, session, clock.now()).save()
    return attempt


@lru_cache(maxsize=256)
def _group_commit(session_id: int) -> GroupCommit[Attempt]:
    return GroupCommit()


@transaction.atomic
def _register_group(session_id: int, gather: Callable[[], list[Attempt]]) -> None:
    """Locks the session, and then judges and stores all the attempts that are waiting by then."""
    locked = bulk.select(Session, "id = %s FOR NO KEY UPDATE", [session_id])
    if not locked:
        raise Session.DoesNotExist
    session, attempts = locked[0], gather()
    # The cache is entered only now, so that the time and the admissions are read under the lock.
    with cache.in_use():
        now, book = clock.now(), _load_book(session, attempts)
        by_key = _bids_by_key(session, attempts)
        accepted: list[tuple[Attempt, Bid]] = []
        repeats: list[tuple[Attempt, Bid]] = []
        for attempt in attempts:
            offer = _judge(attempt, session, book, now)
            key = (attempt.actor.person.pk, attempt.key)
            if attempt.key and key in by_key:
                repeats.append((attempt, by_key[key]))
            elif offer:
                bid = by_key[key] = _new_bid(attempt, session, offer)
                accepted.append((attempt, bid))
                # The bid has no number yet, so it gets a negative one, which no bid can name.
                book.add(offer._replace(id=-len(accepted)))
    if accepted:
        bulk.insert([bid for _, bid in accepted])
        session.demand, session.covered_at = book.demand, book.covered_at
        bulk.update([session], ("length", "digest", "demand", "covered_at"))
    for attempt, bid in accepted:
        attempt.id = bid.pk
    for attempt, first in repeats:
        _answer_repeat(attempt, first)
    bulk.insert([_refused_bid(attempt, session, now) for attempt in attempts if attempt.errors])


def _load_book(session: Session, attempts: list[Attempt]) -> Book:
    """Returns the session's book with the active bids of these senders alone."""
    own = active_bids(session.pk, {each.actor.sender.pk for each in attempts})
    return replace(session.book(), active_bids={each.id: each for each in own})


def _bids_by_key(session: Session, attempts: list[Attempt]) -> dict[tuple[int | None, str], Bid]:
    """Returns the registered bids that have these attempts' keys, by person and key."""
    keys = [each.key for each in attempts if each.key]
    where = "session_id = %s AND key <> '' AND key = ANY(%s)"
    found = bulk.select(Bid, where, [session.pk, keys]) if keys else ()
    return {(each.person_id, each.key): each for each in found}


def _judge(attempt: Attempt, session: Session, book: Book, now: datetime) -> Offer | None:
    """Sets the attempt's values and errors, and returns its offer if it may be registered."""
    reading = BID.read(attempt.content, now.date())
    attempt.values, attempt.errors = reading.values, reading.errors
    if obstacle := admission.obstacle_to_bid(attempt.actor, session.customer_id, now.date()):
        attempt.errors, attempt.is_forbidden = [obstacle], True
    elif session.is_suspended:
        attempt.errors.append(SUSPENDED())
    elif session.state in (Session.State.VOID, Session.State.CANCELLED):
        attempt.errors.append(NOT_HELD(reason=session.reason))
    elif session.is_finished:
        attempt.errors.append(matching.CLOSED())
    if attempt.errors:
        return None
    values = reading.values
    offer = Offer(
        id=0,
        place=0,
        participant=attempt.actor.sender.pk,
        price=PRICE.of(values),
        lots=LOTS.of(values),
        at=now,
        replaces=REPLACES.get(values),
    )
    attempt.errors = list(book.problems(offer))
    return None if attempt.errors else offer


def _answer_repeat(attempt: Attempt, first: Bid) -> None:
    """Gives a repeated request the first bid's number, or refuses it if it is another bid."""
    registered = {PRICE.name: first.price, LOTS.name: first.lots, REPLACES.name: first.replaces_id}
    attempt.is_forbidden = False
    if attempt.values == registered and first.participant_id == attempt.actor.sender.pk:
        attempt.id, attempt.errors = first.pk, []
    else:
        attempt.errors = [KEY_REUSED(found=first.pk)]


def _new_bid(attempt: Attempt, session: Session, offer: Offer) -> Bid:
    bid = Bid(
        session_id=session.pk,
        participant_id=offer.participant,
        person_id=attempt.actor.person.pk,
        identifier=admission.identifier(attempt.actor),
        price=offer.price,
        lots=offer.lots,
        at=offer.at,
        replaces_id=offer.replaces,
        key=attempt.key,
    )
    chains.extend(session, bid)
    return bid


def _refused_bid(attempt: Attempt, session: Session, now: datetime) -> RefusedBid:
    return RefusedBid(
        session_id=session.pk,
        organisation_id=attempt.actor.sender.pk,
        person_id=attempt.actor.person.pk,
        at=now,
        sent={name: printable(text, 100) for name, text in attempt.content.texts.items()},
        errors=BID.report(attempt.content, attempt.errors),
    )
