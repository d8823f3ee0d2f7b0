"""Takes snapshots of a mini-session for its room. All the watchers in one process share them."""

import time
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cached_property, lru_cache
from threading import Lock
from typing import NamedTuple

from django.db.models import Max, Min
from django.db.models.functions import TruncMinute

from auctions.models import Session
from auctions.rules import matching
from auctions.rules.matching import Offer
from auctions.rules.terms import SELL, Terms
from auctions.services import bidding, closing
from portal.formats.values.time_zone import MOSCOW
from portal.parties.models import Organisation
from portal.workdays import clock

FRESH_SECONDS = 0.25


class OwnBid(NamedTuple):
    """An active bid as its own participant sees it, with the lots that it is winning."""

    offer: Offer
    winning: int
    # The price at which an improved bid would get all its lots, if this one does not.
    price_to_win: Decimal | None


@dataclass(eq=False)
class Snapshot:
    """The state of a mini-session and its ranked bids at one moment.

    `latest` returns the same object for as long as nothing changes, so whatever is rendered from it
    can be cached by its identity.
    """

    session: Session
    terms: Terms
    status: str
    start_price: Decimal
    # The whole minutes for which it has been open.
    minutes: int
    ranked: list[tuple[Offer, int]]

    @cached_property
    def price_to_win(self) -> Decimal | None:
        """The price at which a new bid for one lot would win."""
        return self.price_for(1, None)

    @cached_property
    def by_participant(self) -> dict[int, list[tuple[Offer, int]]]:
        grouped = defaultdict(list)
        for offer, won in self.ranked:
            grouped[offer.participant].append((offer, won))
        return dict(grouped)

    @property
    def has_quorum(self) -> bool:
        return len(self.by_participant) >= self.terms.min_participants

    @cached_property
    def bidders(self) -> dict[int, Organisation]:
        """The bidding organisations by id, which only the customer may be shown (3.4.5)."""
        return Organisation.objects.in_bulk(self.by_participant)

    def bids_of(self, organisation_id: int) -> list[OwnBid]:
        return [
            OwnBid(offer, won, self.price_for(offer.lots, offer.id) if won < offer.lots else None)
            for offer, won in self.by_participant.get(organisation_id, ())
        ]

    def price_for(self, lots: int, replaces: int | None) -> Decimal | None:
        """Returns the price at which a bid would win all its lots, leaving out `replaces`."""
        rivals = (each for each, _ in self.ranked if each.id != replaces)
        return matching.price_to_win(self.terms, self.start_price, rivals, lots)

    def best_prices(self) -> list[tuple[str, Decimal | None]]:
        """Returns the best price bid by the end of each minute so far, for the room's chart."""
        best_of = Max if self.terms.direction == SELL else Min
        bids = self.session.bids.filter(accepts=None).annotate(minute=TruncMinute("at"))
        by_minute = dict(
            bids.values("minute").annotate(best=best_of("price")).values_list("minute", "best")
        )
        first, best, prices = self.session.starts_at.replace(second=0, microsecond=0), None, []
        for minute in (first + n * matching.MINUTE for n in range(self.minutes + 1)):
            known = [each for each in (best, by_minute.get(minute)) if each]
            best = max(known, key=lambda price: self.terms.sign * price, default=None)
            prices.append((f"{minute.astimezone(MOSCOW):%H:%M}", best))
        return prices


@dataclass
class _Cache:
    """This process's last snapshot of one session, with the time at which it was taken."""

    snapshot: Snapshot | None = None
    now: datetime = field(default_factory=clock.real_now)
    # Unlike `now`, this is by the monotonic clock.
    taken_at: float = 0
    lock: Lock = field(default_factory=Lock)


@lru_cache(maxsize=64)
def _cache_of(session_id: int) -> _Cache:
    return _Cache()


def latest(session_id: int, *, fresh: bool = True) -> tuple[Snapshot, datetime]:
    """Returns a snapshot of the session and the time, or raises `Session.DoesNotExist`.

    Unless it must be `fresh`, the snapshot may be a moment old, and the caller does not wait while
    another thread takes the next one.
    """
    cache, asked_at = _cache_of(session_id), time.monotonic()
    age = asked_at - cache.taken_at
    must_wait = fresh or cache.snapshot is None or age > 4 * FRESH_SECONDS
    if (must_wait or age > FRESH_SECONDS) and cache.lock.acquire(blocking=must_wait):
        try:
            # Another thread may have taken one while this one waited for the lock.
            if cache.taken_at < asked_at:
                started_at = time.monotonic()
                snapshot, now = _take(session_id, cache.snapshot)
                cache.snapshot, cache.now, cache.taken_at = snapshot, now, started_at
        finally:
            cache.lock.release()
    assert cache.snapshot is not None
    elapsed = 0 if fresh else max(0, asked_at - cache.taken_at)
    return cache.snapshot, cache.now + timedelta(seconds=elapsed)


def _take(session_id: int, last: Snapshot | None) -> tuple[Snapshot, datetime]:
    """Reads the session, closing it if its time is up, and returns `last` if nothing changed."""
    now, sessions = clock.now(), Session.objects.whole()
    session = sessions.get(pk=session_id)
    if session.is_overdue(now):
        closing.close_session(session_id)
        session = sessions.get(pk=session_id)
    status, price = session.status_at(now), session.start_price_at(now)
    since = session.starts_at.replace(second=0, microsecond=0)
    minutes = max(0, (session.last_moment(now) - since) // matching.MINUTE)
    if (
        last
        and _facts(last.session) == _facts(session)
        and (last.status, last.start_price, last.minutes) == (status, price, minutes)
    ):
        return last, now
    ranked = matching.ranked(session.terms, bidding.active_bids(session_id))
    if session.is_finished and status != Session.State.HELD:
        ranked = [(offer, 0) for offer, _ in ranked]
    return Snapshot(session, session.terms, status, price, minutes, ranked), now


def _facts(session: Session) -> tuple[object, ...]:
    """Returns what can change in the session's row. Every new bid changes its `length`."""
    plan = (session.starts_at, session.stored_terms, session.is_price_final, session.is_suspended)
    return (session.length, session.state, *plan)
