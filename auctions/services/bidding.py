"""Registering bids (3.3, 3.4). A bidder hears nothing until its bid is committed."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import lru_cache, partial
from typing import Any

from django.db import connection, transaction

from auctions.documents.letters import BID
from auctions.models import Bid, RefusedBid, Session
from auctions.rules import matching
from auctions.rules.matching import Book, Offer
from auctions.services import admission
from portal.books import bulk, chains
from portal.database.group_commit import GroupCommit
from portal.formats.declaring.content import Content
from portal.formats.problems import Problem, Rule, printable
from portal.parties.actors import Actor
from portal.reference import cache
from portal.workdays import clock

SUSPENDED = Rule("bid.suspended", "Торги приостановлены. Дождитесь нового расписания.", "п. 6.1")
NOT_HELD = Rule("bid.void", "Мини-сессия отменена или аннулирована. {reason}", "п. 6.1")
KEY_REUSED = Rule("bid.key_reused", "С этим ключом уже зарегистрирована другая заявка, № {found}.")

_STANDING = """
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
    # The error is about the sender, not about the bid.
    is_forbidden: bool = False
    id: int | None = None


def standing(session_id: int, participants: Collection[int] | None = None) -> list[Offer]:
    with connection.cursor() as cursor:
        if participants is None:
            cursor.execute(_STANDING, [session_id])
        else:
            only = f"{_STANDING} AND participant_id = ANY(%s)"
            cursor.execute(only, [session_id, list(participants)])
        return list(map(Offer._make, cursor.fetchall()))


def place(session_id: int, attempt: Attempt) -> Attempt:
    """Raises `Session.DoesNotExist`."""
    _lane(session_id).submit(attempt, partial(_serve, session_id))
    return attempt


def rehearse(session: Session, attempt: Attempt) -> Attempt:
    """As it would be judged now. Nothing is kept."""
    _judge(attempt, session, _book(session, [attempt]), clock.now())
    return attempt


def check(session: Session, attempt: Attempt) -> Attempt:
    """A rehearsal whose refusal is kept (3.3.9)."""
    if rehearse(session, attempt).errors:
        _refused(attempt, session, clock.now()).save()
    return attempt


@lru_cache(maxsize=256)
def _lane(session_id: int) -> GroupCommit[Attempt]:
    return GroupCommit()


@transaction.atomic
def _serve(session_id: int, gather: Callable[[], list[Attempt]]) -> None:
    found = bulk.select(Session, "id = %s FOR NO KEY UPDATE", [session_id])
    if not found:
        raise Session.DoesNotExist
    session, attempts = found[0], gather()
    # Entered only now, so that the time and the admissions are read under the lock.
    with cache.in_use():
        now, book = clock.now(), _book(session, attempts)
        firsts, fresh, repeats = _sent_before(session, attempts), [], []
        for attempt in attempts:
            offer, key = _judge(attempt, session, book, now), (attempt.actor.person.pk, attempt.key)
            if attempt.key and key in firsts:
                repeats.append((attempt, firsts[key]))
            elif offer:
                bid = firsts[key] = _entry(attempt, session, offer)
                fresh.append((attempt, bid))
                # It has no number yet, and no bid can name a negative one.
                book.add(offer._replace(id=-len(fresh)))
    if fresh:
        bulk.insert([bid for _, bid in fresh])
        session.demand, session.covered_at = book.demand, book.covered_at
        bulk.update([session], ("length", "digest", "demand", "covered_at"))
    for attempt, bid in fresh:
        attempt.id = bid.pk
    for attempt, first in repeats:
        _repeat(attempt, first)
    bulk.insert([_refused(each, session, now) for each in attempts if each.errors])


def _book(session: Session, attempts: list[Attempt]) -> Book:
    own = standing(session.pk, {each.actor.sender.pk for each in attempts})
    return replace(session.book(), standing={each.id: each for each in own})


def _sent_before(session: Session, attempts: list[Attempt]) -> dict[tuple[int | None, str], Bid]:
    keys = [each.key for each in attempts if each.key]
    where = "session_id = %s AND key <> '' AND key = ANY(%s)"
    found = bulk.select(Bid, where, [session.pk, keys]) if keys else ()
    return {(each.person_id, each.key): each for each in found}


def _judge(attempt: Attempt, session: Session, book: Book, now: datetime) -> Offer | None:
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
    offer = Offer(0, 0, attempt.actor.sender.pk, at=now, **reading.values)
    attempt.errors = list(book.problems(offer))
    return None if attempt.errors else offer


def _repeat(attempt: Attempt, first: Bid) -> None:
    was = {"price": first.price, "lots": first.lots, "replaces": first.replaces_id}
    attempt.is_forbidden = False
    if attempt.values == was and first.participant_id == attempt.actor.sender.pk:
        attempt.id, attempt.errors = first.pk, []
    else:
        attempt.errors = [KEY_REUSED(found=first.pk)]


def _entry(attempt: Attempt, session: Session, offer: Offer) -> Bid:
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


def _refused(attempt: Attempt, session: Session, now: datetime) -> RefusedBid:
    return RefusedBid(
        session_id=session.pk,
        organisation_id=attempt.actor.sender.pk,
        person_id=attempt.actor.person.pk,
        at=now,
        sent={name: printable(text, 100) for name, text in attempt.content.texts.items()},
        errors=BID.report(attempt.content, attempt.errors),
    )
