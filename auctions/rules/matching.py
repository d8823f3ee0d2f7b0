"""Which bids are registered (3.4), and which of them win (3.5, 3.6)."""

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
    """A bid, as far as matching goes. `place` is its turn in the order of registration."""

    id: int
    place: int
    participant: int
    price: Decimal
    lots: int
    at: datetime
    replaces: int | None = None


@dataclass
class Book:
    """To check and add a bid, `standing` need hold only the bids of its own participant."""

    terms: Terms
    opens_at: datetime
    standing: dict[int, Offer] = field(default_factory=dict)
    # The lots of all the standing bids, and when they first reached the lots on offer.
    demand: int = 0
    covered_at: datetime | None = None

    @property
    def closes_at(self) -> datetime:
        return self.opens_at + self.terms.duration * MINUTE

    def start_price(self, at: datetime) -> Decimal:
        """3.1.4. A bid made at the very minute of an improvement comes after it."""
        terms = self.terms
        step, first, end = terms.improvement_step, terms.improvement_start, terms.improvement_end
        if step is None or first is None or end is None:
            return terms.start_price
        minute = (min(at, self.covered_at or at) - self.opens_at) // MINUTE
        price = terms.start_price - terms.sign * step * max(0, min(minute + 1, end) - first)
        # A series inherits its start price, which may be too low for all the steps.
        return max(price, terms.start_price % terms.price_step or terms.price_step)

    def problems(self, offer: Offer) -> Iterator[Problem]:
        if not self.opens_at <= offer.at < self.closes_at:
            yield NOT_OPEN() if offer.at < self.opens_at else CLOSED()
            return
        yield from self._price_problems(offer)
        own = {
            id: each for id, each in self.standing.items() if each.participant == offer.participant
        }
        if offer.replaces is not None:
            old = own.pop(offer.replaces, None)
            if old is None:
                yield NOTHING_TO_REPLACE("replaces", found=offer.replaces)
                return
            gains = (self.terms.sign * (offer.price - old.price), Decimal(offer.lots - old.lots))
            if min(gains) < 0 or not any(gains):
                name = "lots" if gains[1] < 0 else "price"
                yield NO_IMPROVEMENT(name, price=show_number(old.price), lots=old.lots)
        held, lots = sum(each.lots for each in own.values()), self.terms.lots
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
            self.demand -= self.standing.pop(offer.replaces).lots
        self.standing[offer.id] = offer
        self.demand += offer.lots
        if self.covered_at is None and self.demand >= self.terms.lots:
            self.covered_at = offer.at


def ranked(terms: Terms, standing: Iterable[Offer]) -> list[tuple[Offer, int]]:
    """From the best bid down, each with the lots that it would get (3.5.3-3.5.6)."""
    left, found = terms.lots, []
    for offer in sorted(standing, key=lambda each: (-terms.sign * each.price, each.place)):
        found.append((offer, min(offer.lots, left)))
        left -= found[-1][1]
    return found


def has_quorum(terms: Terms, standing: Iterable[Offer]) -> bool:
    """3.6.9. A bid is only ever replaced, so everyone who has bid has a standing bid."""
    return len({each.participant for each in standing}) >= terms.min_participants


def winners(terms: Terms, standing: Iterable[Offer]) -> list[tuple[Offer, int]]:
    offers = list(standing)
    return [each for each in ranked(terms, offers) if each[1]] if has_quorum(terms, offers) else []


def price_to_win(
    terms: Terms, start: Decimal, rivals: Iterable[Offer], lots: int
) -> Decimal | None:
    """The least good price at which a new bid gets all its lots. `rivals` are ranked."""
    left = terms.lots - lots
    for offer in rivals:
        left -= offer.lots
        if left < 0:
            price = offer.price + terms.sign * terms.price_step
            return price if price > 0 else None
    return start
