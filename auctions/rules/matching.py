"""Decides which bids are registered (3.4), and which of them win (3.5, 3.6)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from auctions.rules.terms import SELL, Terms
from portal.formats.problems import Problem, Rule
from portal.formats.values.spelling import show_number

MINUTE = timedelta(minutes=1)

NOT_OPEN = Rule("bid.not_open", "Мини-сессия еще не началась.", "п. 3.3.1")
CLOSED = Rule("bid.closed", "Мини-сессия закончилась, заявки больше не принимаются.", "п. 3.5.7")
NO_START_PRICE = Rule("bid.no_start_price", "Стартовая цена не определена.", "п. 3.5.2")
WORSE_THAN_START = Rule(
    "bid.start_price", "Цена {found} {worse} действующей стартовой цены {start}.", "п. 3.4.9"
)
OFF_STEP = Rule(
    "bid.price_step",
    "Цена {found} не соответствует шагу {step}. Ближайшие допустимые цены: {near}.",
    "п. 3.4.10",
)
TOO_MANY_LOTS = Rule(
    "bid.lots",
    "Во всех ваших заявках вместе лотов может быть не больше {lots}, "
    "поэтому в этой — не больше {left}.",
    "п. 3.4.6",
)
NOTHING_TO_REPLACE = Rule(
    "bid.replaces", "В этой мини-сессии у вас нет действующей заявки № {found}.", "п. 3.4.7"
)
NO_IMPROVEMENT = Rule(
    "bid.no_improvement",
    "Улучшаемая заявка: цена {price}, лотов {lots}. В новой нужны лучшая цена или больше лотов, "
    "и ни то ни другое не должно стать хуже.",
    "п. 3.4.8",
)


class Offer(NamedTuple):
    """A bid, reduced to what matching needs. `place` is its turn in the order of registration."""

    id: int
    place: int
    participant: int
    price: Decimal
    lots: int
    at: datetime
    replaces: int | None = None


@dataclass
class Book:
    """The order book of one mini-session. A bid is active until a better one replaces it.

    To check and add a bid, `active_bids` need hold only the bids of its own participant.
    """

    terms: Terms
    opens_at: datetime
    active_bids: dict[int, Offer] = field(default_factory=dict)
    # The lots of all the active bids, and when they first reached the lots on offer.
    demand: int = 0
    covered_at: datetime | None = None

    @property
    def closes_at(self) -> datetime:
        return self.opens_at + self.terms.duration * MINUTE

    def start_price(self, at: datetime) -> Decimal:
        """Returns the start price at a moment, with the automatic improvements so far (3.1.4).

        The price stops improving once the bids cover the lots on offer. A bid made at the very
        minute of an improvement comes after it.
        """
        terms = self.terms
        step, first, end = terms.improvement_step, terms.improvement_start, terms.improvement_end
        if step is None or first is None or end is None:
            return terms.start_price
        minute = (min(at, self.covered_at or at) - self.opens_at) // MINUTE
        steps_made = max(0, min(minute + 1, end) - first)
        price = terms.start_price - terms.sign * step * steps_made
        # A series inherits its start price, which may be too low for all the steps.
        lowest_on_grid = terms.start_price % terms.price_step or terms.price_step
        return max(price, lowest_on_grid)

    def problems(self, offer: Offer) -> Iterator[Problem]:
        """Yields every reason why the bid cannot be registered."""
        if not self.opens_at <= offer.at < self.closes_at:
            yield NOT_OPEN() if offer.at < self.opens_at else CLOSED()
            return
        yield from self._price_problems(offer)
        own_bids = {
            id: bid for id, bid in self.active_bids.items() if bid.participant == offer.participant
        }
        if offer.replaces is not None:
            old = own_bids.pop(offer.replaces, None)
            if old is None:
                yield NOTHING_TO_REPLACE("replaces", found=offer.replaces)
                return
            price_gain = self.terms.sign * (offer.price - old.price)
            lots_gain = offer.lots - old.lots
            if price_gain < 0 or lots_gain < 0 or not (price_gain or lots_gain):
                name = "lots" if lots_gain < 0 else "price"
                yield NO_IMPROVEMENT(name, price=show_number(old.price), lots=old.lots)
        held, lots = sum(bid.lots for bid in own_bids.values()), self.terms.lots
        if held + offer.lots > lots:
            yield TOO_MANY_LOTS("lots", lots=lots, left=lots - held)

    def _price_problems(self, offer: Offer) -> Iterator[Problem]:
        terms, start, found = self.terms, self.start_price(offer.at), show_number(offer.price)
        if terms.price_rule:
            yield NO_START_PRICE()
        elif terms.sign * (offer.price - start) < 0:
            worse = "ниже" if terms.direction == SELL else "выше"
            yield WORSE_THAN_START("price", found=found, worse=worse, start=show_number(start))
        elif rest := (offer.price - terms.start_price) % terms.price_step:
            below = offer.price - (rest if rest > 0 else rest + terms.price_step)
            near = (show_number(each) for each in (below, below + terms.price_step) if each > 0)
            step = show_number(terms.price_step)
            yield OFF_STEP("price", found=found, step=step, near=" и ".join(near))

    def add(self, offer: Offer) -> None:
        if offer.replaces is not None:
            self.demand -= self.active_bids.pop(offer.replaces).lots
        self.active_bids[offer.id] = offer
        self.demand += offer.lots
        if self.covered_at is None and self.demand >= self.terms.lots:
            self.covered_at = offer.at


def ranked(terms: Terms, active_bids: Iterable[Offer]) -> list[tuple[Offer, int]]:
    """Returns the bids from the best down, each with the lots that it would get (3.5.3-3.5.6)."""
    left, ranking = terms.lots, []
    for offer in sorted(active_bids, key=lambda bid: (-terms.sign * bid.price, bid.place)):
        won = min(offer.lots, left)
        ranking.append((offer, won))
        left -= won
    return ranking


def has_quorum(terms: Terms, active_bids: Iterable[Offer]) -> bool:
    """Says whether enough participants have bid for the auction to be held (3.6.9).

    A bid can only be replaced, so everyone who has ever bid has an active bid.
    """
    return len({each.participant for each in active_bids}) >= terms.min_participants


def winners(terms: Terms, active_bids: Iterable[Offer]) -> list[tuple[Offer, int]]:
    """Returns the winning bids with the lots that each gets. Without a quorum there are none."""
    offers = list(active_bids)
    if not has_quorum(terms, offers):
        return []
    return [(offer, won) for offer, won in ranked(terms, offers) if won]


def price_to_win(
    terms: Terms, start: Decimal, rivals: Iterable[Offer], lots: int
) -> Decimal | None:
    """Returns the price, best for the bidder, at which a new bid would get all its lots.

    `rivals` must be ranked from the best down. It returns None if no price above zero would do.
    """
    left = terms.lots - lots
    for offer in rivals:
        left -= offer.lots
        if left < 0:
            price = offer.price + terms.sign * terms.price_step
            return price if price > 0 else None
    return start
