"""What is happening in a mini-session now. All the watchers of one process share each look."""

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
from portal.parties.models import Organisation
from portal.workdays import clock

FRESH_SECONDS = 0.25


class OwnBid(NamedTuple):
    offer: Offer
    winning: int
    # At which price an improved bid would get all its lots, if this one does not.
    price_to_win: Decimal | None


@dataclass(eq=False)
class Snapshot:
    """Stays the same object for as long as it stays true, so what is made of it can be kept."""

    session: Session
    terms: Terms
    status: str
    start_price: Decimal
    minutes: int
    ranked: list[tuple[Offer, int]]

    @cached_property
    def price_to_win(self) -> Decimal | None:
        return self.price_for(1, None)

    @cached_property
    def by_participant(self) -> dict[int, list[tuple[Offer, int]]]:
        found = defaultdict(list)
        for each in self.ranked:
            found[each[0].participant].append(each)
        return dict(found)

    @property
    def has_quorum(self) -> bool:
        return len(self.by_participant) >= self.terms.min_participants

    @cached_property
    def bidders(self) -> dict[int, Organisation]:
        """3.4.5: for the customer alone."""
        return Organisation.objects.in_bulk(self.by_participant)

    def own(self, organisation_id: int) -> list[OwnBid]:
        return [
            OwnBid(offer, won, self.price_for(offer.lots, offer.id) if won < offer.lots else None)
            for offer, won in self.by_participant.get(organisation_id, ())
        ]

    def price_for(self, lots: int, replaces: int | None) -> Decimal | None:
        rivals = (each for each, _ in self.ranked if each.id != replaces)
        return matching.price_to_win(self.terms, self.start_price, rivals, lots)

    def best_prices(self) -> list[tuple[str, Decimal | None]]:
        """By the end of each minute so far."""
        best_of = Max if self.terms.direction == SELL else Min
        bids = self.session.bids.filter(accepts=None).annotate(minute=TruncMinute("at"))
        by_minute = dict(
            bids.values("minute").annotate(best=best_of("price")).values_list("minute", "best")
        )
        first, best, found = self.session.starts_at.replace(second=0, microsecond=0), None, []
        for minute in (first + n * matching.MINUTE for n in range(self.minutes + 1)):
            known = [each for each in (best, by_minute.get(minute)) if each]
            best = max(known, key=lambda price: self.terms.sign * price, default=None)
            found.append((f"{minute.astimezone(clock.MOSCOW):%H:%M}", best))
        return found


@dataclass
class _Cache:
    picture: Snapshot | None = None
    now: datetime = field(default_factory=clock.real_now)
    taken: float = 0
    lock: Lock = field(default_factory=Lock)


@lru_cache(maxsize=64)
def _cache_of(session_id: int) -> _Cache:
    return _Cache()


def latest(session_id: int, *, fresh: bool = True) -> tuple[Snapshot, datetime]:
    """The picture and the time. Raises `Session.DoesNotExist`.

    Unless `fresh`, it may be a moment old, and the caller never waits for another thread's look.
    """
    watch, asked = _cache_of(session_id), time.monotonic()
    must_wait = fresh or watch.picture is None or asked - watch.taken > 4 * FRESH_SECONDS
    if (must_wait or asked - watch.taken > FRESH_SECONDS) and watch.lock.acquire(must_wait):
        try:
            if watch.taken < asked:
                started = time.monotonic()
                picture, now = _take(session_id, watch.picture)
                watch.picture, watch.now, watch.taken = picture, now, started
        finally:
            watch.lock.release()
    assert watch.picture is not None
    return watch.picture, watch.now + timedelta(seconds=0 if fresh else max(0, asked - watch.taken))


def _take(session_id: int, last: Snapshot | None) -> tuple[Snapshot, datetime]:
    now, sessions = clock.now(), Session.objects.whole()
    session = sessions.get(pk=session_id)
    if session.is_overdue(now):
        closing.close_session(session_id)
        session = sessions.get(pk=session_id)
    status, price = session.status_at(now), session.start_price_at(now)
    since = session.starts_at.replace(second=0, microsecond=0)
    minutes = max(0, (session.last_moment(now) - since) // matching.MINUTE)
    if last and (_facts(last.session), last.status, last.start_price, last.minutes) == (
        _facts(session), status, price, minutes
    ):  # fmt: skip
        return last, now
    ranked = matching.ranked(session.terms, bidding.active_bids(session_id))
    if session.is_finished and status != Session.State.HELD:
        ranked = [(offer, 0) for offer, _ in ranked]
    return Snapshot(session, session.terms, status, price, minutes, ranked), now


def _facts(session: Session) -> tuple[object, ...]:
    plan = (session.starts_at, session.stored_terms, session.is_price_final, session.is_suspended)
    return (session.length, session.state, *plan)
