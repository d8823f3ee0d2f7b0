"""The pure rules against a model that deals out one lot at a time and walks every minute."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from auctions.rules import matching, timetable
from auctions.rules.matching import MINUTE, Book, Offer
from auctions.rules.terms import Terms
from tests.support.accounts import NOW
from tests.support.auctions import FIELDS

BASE = Terms.of(FIELDS | {"start_price": 100, "price_step": 2, "duration": 6})


@st.composite
def all_terms(draw):
    start = draw(st.integers(0, 4))
    improvement = {
        "improvement_step": Decimal(4),
        "improvement_start": start,
        "improvement_end": draw(st.integers(start + 1, 6)),
    }
    return replace(
        BASE,
        direction=draw(st.sampled_from(["sell", "buy"])),
        lots=draw(st.integers(1, 8)),
        min_participants=draw(st.integers(1, 3)),
        **draw(st.sampled_from([{}, improvement])),
    )


# Seconds since the last one, who, price, lots, and how many bids back the replaced one is.
ATTEMPTS = st.lists(
    st.tuples(
        st.sampled_from([0, 0, 1, 20, 30, 60]),
        st.integers(1, 3),
        st.integers(45, 55).map(lambda half: 2 * half) | st.integers(85, 115),
        st.integers(1, 4),
        st.none() | st.integers(1, 3),
    ),
    min_size=5,
    max_size=30,
)


class Model:
    def __init__(self, terms):
        self.terms, self.bids, self.price, self.second = terms, [], terms.start_price, -1

    def is_better(self, price, other):
        return price > other if self.terms.direction == "sell" else price < other

    def wait_until(self, second):
        terms = self.terms
        for each in range(self.second + 1, second + 1):
            minutes = range(terms.improvement_start or 0, terms.improvement_end or 0)
            if (
                each % 60 == 0
                and each // 60 in minutes
                and sum(b.lots for b in self.bids) < terms.lots
            ):
                self.price += terms.improvement_step * (-1 if terms.direction == "sell" else 1)
        self.second = second

    def register(self, new):
        old = [b for b in self.bids if b.id == new.replaces and b.participant == new.participant]
        after = [b for b in self.bids if b not in old] + [new]
        is_good = (
            self.second < self.terms.duration * 60
            and not self.is_better(self.price, new.price)
            and new.price % 2 == 0
            and sum(b.lots for b in after if b.participant == new.participant) <= self.terms.lots
            and (new.replaces is None or len(old) == 1)
            and all(new.lots >= b.lots and not self.is_better(b.price, new.price) for b in old)
            and all((new.lots, new.price) != (b.lots, b.price) for b in old)
        )
        self.bids = after if is_good else self.bids
        return is_good

    def dealt(self, bids):
        won = {}
        for _ in range(self.terms.lots):
            best = None
            for bid in (b for b in bids if won.get(b.id, 0) < b.lots):
                best = bid if best is None or self.is_better(bid.price, best.price) else best
            won |= {best.id: won.get(best.id, 0) + 1} if best else {}
        return won


@settings(max_examples=400)
@given(all_terms(), ATTEMPTS)
def test_matching_agrees_with_the_model(terms, attempts):
    book, model, second = Book(terms, NOW), Model(terms), 0
    for id, (pause, who, price, lots, back) in enumerate(attempts, 1):
        model.wait_until(second := second + pause)
        at = NOW + timedelta(seconds=second)
        offer = Offer(id, id, who, Decimal(price), lots, at, back and id - back)
        assert book.start_price(at) == model.price
        is_good = not list(book.problems(offer))
        assert is_good == model.register(offer)
        if is_good:
            book.add(offer)
    has_quorum = len({bid.participant for bid in model.bids}) >= terms.min_participants
    won = {offer.id: lots for offer, lots in matching.winners(terms, book.active_bids.values())}
    assert won == (model.dealt(model.bids) if has_quorum else {})

    rivals = [offer for offer, _ in matching.ranked(terms, book.active_bids.values())]
    for lots in range(1, terms.lots + 1):
        price = matching.price_to_win(terms, model.price, rivals, lots)
        cheaper = price - terms.sign * terms.price_step
        gets = [
            model.dealt([*model.bids, Offer(0, 0, 9, each, lots, NOW)]).get(0)
            for each in (price, cheaper)
        ]
        assert gets[0] == lots
        assert gets[1] != lots or price == model.price


def test_an_inherited_start_price_never_improves_to_nothing():
    improvement = {"improvement_step": Decimal(4), "improvement_start": 0, "improvement_end": 6}
    book = Book(replace(BASE, start_price=Decimal(10), **improvement), NOW)
    assert [book.start_price(NOW + n * MINUTE) for n in range(4)] == [6, 2, 2, 2]


def test_sessions_follow_one_another_until_the_day_is_full():
    taken = []
    for _ in range(23):
        start = timetable.place(taken, 30 * MINUTE, NOW)
        taken.append((start, start + 30 * MINUTE))
    assert [f"{start:%H:%M}" for start, _ in taken[:2] + taken[-2:]] == [
        "10:00",
        "10:35",
        "22:15",
        "10:00",
    ]
