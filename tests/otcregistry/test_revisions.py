"""Clause 6.7 over random histories of the register."""

from datetime import date
from decimal import Decimal
from itertools import combinations
from random import Random

import pytest

from otcregistry.rules import revisions
from otcregistry.rules.aggregates import Deal

pytestmark = pytest.mark.slow

MONTHS = (date(2026, 1, 1), date(2026, 2, 1))
INNS = ("0105000015", "9900000017", "9900000024", "9900000031", "9900000049")


class History:
    """It knows each position's true deal and parties, which the rules have to work out."""

    def __init__(self, seed):
        self.random, self.records, self.latest, self.truth = Random(seed), {}, {}, {}

    def number(self):
        return Decimal(self.random.randrange(1, 10**9))

    def spelt(self, buyer):
        inn, name = INNS[buyer], f"Юг {buyer}"
        inn = self.random.choice([inn, inn.lstrip("0"), f"{inn}/990001001"])
        name = self.random.choice([f"ООО «{name}»", f"{name.upper()}, OOO"])
        return {"buyer_inn": inn, "buyer_name": name}

    def write(self, deal):
        self.records[len(self.records) + 1] = self.latest[deal.id] = deal

    def step(self):
        choose, id = self.random.choice, len(self.latest) + 1
        if id < 8 or self.random.random() < 0.25:
            seller, buyer = self.random.randrange(3), self.random.randrange(len(INNS))
            self.truth[id] = id, seller, buyer
            terms = choose([1, 2]), choose(MONTHS), self.number(), self.number()
            return self.write(Deal(id, None, "active", *terms, seller + 1, **self.spelt(buyer)))
        old = choose(list(self.latest.values()))
        first, seller, buyer = self.truth[old.id]
        if old.state != "active":
            return self.write(old._replace(state="active"))
        changes = choose([
            {"state": "revoked"}, {"state": "deleted"}, {"price": self.number()},
            {"amount": self.number()}, {"price_date": choose(MONTHS)}, self.spelt(buyer),
            {"id": id, "parent": old.id}, {"id": id, "parent": old.id, "amount": self.number()},
            {"id": id, "parent": old.id, "product": 3 - old.product},
        ])  # fmt: skip
        if "id" in changes:
            self.truth[id] = id if "product" in changes else first, seller, buyer
        return self.write(old._replace(**changes))

    def terms(self, basis):
        return {
            (*self.truth[each.id], each.price, each.amount) for each in map(self.records.get, basis)
        }


@pytest.mark.parametrize("seed", range(20))
def test_no_two_published_figures_differ_by_too_few_parties(seed):
    history, published = History(seed), {}
    for _ in range(120):
        for _ in range(history.random.randint(1, 3)):
            history.step()
        publisher = revisions.Publisher(history.records, published)
        present = revisions.bases(history.records)
        for cell in sorted({*present, *published}):
            shown = publisher.shown(cell)
            if (basis := publisher.revise(cell, present.get(cell, revisions.NOTHING))) != shown:
                published.setdefault(cell, []).append(basis)
    states = [revisions.NOTHING, *(basis for each in published.values() for basis in each)]
    assert len(states) > 12
    for one, other in combinations(map(history.terms, states), 2):
        if differing := one ^ other:
            assert len({seller for _, seller, *_ in differing}) >= 2
            assert len({buyer for _, _, buyer, *_ in differing}) >= 3
