"""Each of the 46 statuses, reached by documents, staff's decisions and the clock alone."""

from collections import defaultdict
from decimal import Decimal
from pathlib import Path

import pytest
from django.db import transaction

from clearing import audit
from clearing.rules import diagrams, gas_transitions, goods_transitions
from clearing.rules.state_machine import Effect, Fact
from clearing.services.contract_postings import EFFECTS
from clearing.services.contract_state import FACTS
from tests.support import stories as to
from tests.support.clearing import GOODS, TRN, House, tag, trades
from tests.support.stories import READY, VALUE

# Each step is a stage with its arguments, a time to move to, or a document with its sender.
LATE, SHORT = "04 10:00", (to.completed, 30)
NOT_READY = [(to.funded,), ("seller", "П-10", trades(ra=0, tr="неоплата", cn=2)), LATE]
BREACH = tag(
    "TradeCompleteNotify", trn=TRN, Amount=30, Violator="покупатель", Description="Нет вагонов"
)
NOT_TAKEN = [(to.confirmed,), ("seller", "П-18", BREACH), "03 14:00"]
IN_POOL = [(to.guaranteed,), ("seller", "П-10", trades(**READY)), "03 11:00"]

pytestmark = pytest.mark.slow


def insolvent(side, penalty):
    return (lambda house: house.find_insolvent(side, penalty=penalty),)


def stage(function, **options):
    return (lambda house: function(house, **options),)


START = {"buyer A": (500_000, 500_000), "seller T": (120, 120)}
# What differs from the start.
COLLATERAL = {"buyer A": (500_000, 317_000), "seller T": (120, 60)}
PAID_IN = COLLATERAL | {"buyer K": (VALUE, 0)}
IN_GUARANTEES = COLLATERAL | {"buyer A BGR": (4_000_000, 340_000)}
FINED = {"buyer A": (317_000, 317_000), "seller K": (183_000, 183_000)}
BACK = {"buyer K": (VALUE, VALUE)}
HALF = {"buyer K": (1_830_000, 1_830_000), "seller T": (90, 90), "bank": 1_830_000}

GOODS_STORIES = {
    "О": ([stage(to.admitted, amnt=240)], {}),
    "ЗР": ([(to.admitted,)], COLLATERAL),
    "РР": ([(to.due,)], COLLATERAL),
    "СТ": ([(to.due,), "03 18:00"], COLLATERAL),
    "ОТ": ([(to.funded,)], PAID_IN),
    "П": ([(to.funded,), "05 10:00"], PAID_IN),
    "РТ": ([(to.confirmed,)], PAID_IN),
    "Т": ([(to.confirmed,), "05 10:00"], PAID_IN),
    "АР": ([stage(to.confirmed, advance=1)], COLLATERAL | {"bank": VALUE}),
    "ИС": (
        [(to.completed, "58,5")],
        {"buyer K": (91_500, 91_500), "seller T": (61.5, 61.5), "bank": 3_568_500},
    ),
    "ОТ-БГ": ([(to.guaranteed,)], IN_GUARANTEES),
    "РТ-БГ": (IN_POOL, IN_GUARANTEES),
    "ПЗ-БГ": (
        [*IN_POOL, ("seller", "П-07", to.final(60)), "03 14:00"],
        IN_GUARANTEES | {"seller T": (60, 60)},
    ),
    "НИ-БГ": ([stage(to.due, pool="dedicated"), LATE, insolvent("buyer", True)], {}),
    "НИ": ([(to.due,), LATE, insolvent("buyer", True)], FINED),
    "НИ-ОН": ([(to.due,), LATE, insolvent("buyer", False)], {}),
    "НП": ([*NOT_READY, insolvent("buyer", True)], FINED | BACK),
    "НП-ОН": ([*NOT_READY, insolvent("buyer", False)], BACK),
    "НВ-НУ": (
        [*NOT_TAKEN, insolvent("buyer", True)],
        HALF | {"buyer A": (408_500, 408_500), "seller K": (91_500, 91_500)},
    ),
    "НВ": ([*NOT_TAKEN, insolvent("buyer", False)], HALF),
    "НН-С": (
        [SHORT],
        COLLATERAL | {"buyer K": (1_830_000, 0), "seller T": (90, 60), "bank": 1_830_000},
    ),
    "НН": (
        [
            SHORT,
            ("buyer", "З-04", tag("CancelForfeit", NumberContract=TRN)),
            "03 16:00",
            insolvent("seller", True),
        ],
        HALF,
    ),
    "НН-НУ": (
        [stage(to.completed, amount=30, goods=False), insolvent("seller", True)],
        HALF
        | {"seller T": (0, 0), "seller A": (108_500, 108_500), "buyer K": (1_921_500, 1_921_500)},
    ),
    "ПР": (
        [(to.funded,), ("buyer", "З-05", trades()), ("seller", "З-05", trades()), "03 11:00"],
        BACK,
    ),
    "БП": (
        [
            (to.confirmed,),
            "06 10:00",
            (lambda house: house.do(f"clearing/contracts/{TRN}/exclude", ground="Нет документов"),),
        ],
        BACK,
    ),
}

# The seller of gas has 200,000 on its A in place of goods.
GAS_START = {"seller T": (0, 0), "seller A": (200_000, 200_000)}
GAS_COLLATERAL = {"buyer A": (500_000, 317_000), "seller A": (200_000, 17_000)}
GAS_PAID_IN = GAS_COLLATERAL | {"buyer K": (VALUE, 0)}
CARRIED = {"buyer Q": (60_000, 0), "seller Q": (30_000, 0)}
BUYER_Q, SELLER_Q = {"buyer Q": (60_000, 60_000)}, {"seller Q": (30_000, 30_000)}
NO_MONEY = stage(to.gas_provided, value=False, buyer=False, until=LATE)
NO_CARRIAGE = stage(to.gas_provided, seller=False, until=LATE)
GAS_HALF = BUYER_Q | SELLER_Q | {"buyer K": (1_830_000, 1_830_000), "bank": 1_830_000}
GAS_HALF_HELD = GAS_COLLATERAL | CARRIED | {"buyer K": (1_830_000, 0), "bank": 1_830_000}

GAS_STORIES = {
    "О": ([stage(to.gas_admitted, limits={"limit": 59})], {}),
    "ЗР": ([(to.gas_admitted,)], GAS_COLLATERAL),
    "РР": ([stage(to.gas_provided, value=False)], GAS_COLLATERAL | CARRIED),
    "ОТ": ([stage(to.gas_provided, buyer=False, seller=False)], GAS_PAID_IN),
    "РТ": ([(to.gas_provided,)], GAS_PAID_IN | CARRIED),
    "Т": ([stage(to.gas_provided, until="05 10:00")], GAS_PAID_IN | CARRIED),
    "ИС": ([(to.gas_delivered, 60, 60)], BUYER_Q | SELLER_Q | {"bank": VALUE}),
    "НИ-Б": ([NO_MONEY], GAS_COLLATERAL | {"seller Q": (30_000, 0)}),
    "НИ-Б-НУ": ([NO_MONEY, insolvent("buyer", True)], FINED | SELLER_Q),
    "НИ-Б-ОН": ([NO_MONEY, insolvent("buyer", False)], SELLER_Q),
    "НП-С": ([NO_CARRIAGE], GAS_PAID_IN | {"buyer Q": (60_000, 0)}),
    "НП-С-НУ": (
        [NO_CARRIAGE, insolvent("seller", True)],
        BUYER_Q | {"seller A": (17_000, 17_000), "buyer K": (3_843_000, 3_843_000)},
    ),
    "НП-С-ОН": ([NO_CARRIAGE, insolvent("seller", False)], BUYER_Q | BACK),
    "НТ": (
        [stage(to.gas_provided, seller=False, goods=True, until=LATE), insolvent("seller", True)],
        BACK | BUYER_Q | {"seller A": (0, 0)},
    ),
    "ДВ": (
        [stage(to.gas_provided, buyer=False, seller=False, until=LATE), insolvent("both", True)],
        BACK,
    ),
    "НН-Б": ([(to.gas_delivered, 60, 30)], GAS_HALF_HELD),
    "НН-Б-НУ": (
        [(to.gas_delivered, 60, 30), insolvent("buyer", True)],
        GAS_HALF | {"buyer A": (408_500, 408_500), "seller K": (91_500, 91_500)},
    ),
    "НН-Б-ОН": ([(to.gas_delivered, 60, 30), insolvent("buyer", False)], GAS_HALF),
    "НН-С": ([(to.gas_delivered, 30, 30)], GAS_HALF_HELD),
    "НН-С-НУ": (
        [(to.gas_delivered, 30, 30), insolvent("seller", True)],
        GAS_HALF | {"seller A": (108_500, 108_500), "buyer K": (1_921_500, 1_921_500)},
    ),
    "НН-С-ОН": ([(to.gas_delivered, 30, 30), insolvent("seller", False)], GAS_HALF),
}


def live(house, steps):
    for step in steps:
        if isinstance(step, str):
            house.go(step)
        elif isinstance(step[0], str):
            house.file(*step)
        else:
            step[0](house, *step[1:])


def balances(house):
    found = {"bank": house.paid_out()}
    for role in ("buyer", "seller"):
        for number, assets in house.registers(role).items():
            for asset in assets.keys() & {"RUR", "BGR", GOODS}:
                held = (Decimal(assets[asset][part]) for part in ("total", "free"))
                found[f"{role} {number[0]}{' BGR' * (asset == 'BGR')}"] = tuple(held)
    return found


def filled(balances):
    return {name: held for name, held in balances.items() if held not in (0, (0, 0))}


def by_first_step():
    """Stories that begin alike live their beginning once."""
    groups = defaultdict(dict)
    for stories, start in ((GOODS_STORIES, START), (GAS_STORIES, START | GAS_START)):
        for status, ((first, *rest), changes) in stories.items():
            groups[first][status] = (rest, start | changes)
    return [pytest.param(*group, id=str(n)) for n, group in enumerate(groups.items())]


@pytest.mark.parametrize(("first", "stories"), by_first_step())
def test_a_status_is_reached_with_its_balances(house, first, stories):
    live(house, [first])
    for status, (steps, expected) in stories.items():
        with transaction.atomic():
            # Its sessions are rolled back with the story.
            visitor = House()
            live(visitor, steps)
            assert (visitor.status(), filled(balances(visitor))) == (status, filled(expected))
            assert status in visitor.account("buyer").page(f"/clearing/contracts/{TRN}/")
            assert list(audit.contracts()) == []
            transaction.set_rollback(True)


def test_every_status_has_its_story():
    assert (len(GOODS_STORIES), len(GAS_STORIES)) == (25, 21)
    assert GOODS_STORIES.keys() == goods_transitions.STATE_MACHINE.statuses.keys()
    assert GAS_STORIES.keys() == gas_transitions.STATE_MACHINE.statuses.keys()


def test_the_tables_use_only_what_is_implemented_and_release_at_every_end():
    assert (set(FACTS), set(EFFECTS)) == (set(Fact), set(Effect))
    for machine in (goods_transitions.STATE_MACHINE, gas_transitions.STATE_MACHINE):
        for row in machine.transitions:
            is_end = row.target in machine.finished and row.sources not in machine.finished
            if is_end and Effect.RELEASE not in row.effects:
                # A seller's money stays blocked for its penalty, and a later row releases it.
                assert (row.sources, row.target) in (("— О", "О"), ("Т П НН-С", "НН-НУ"))


def test_the_docs_show_the_tables_as_they_are():
    assert (Path(__file__).parents[2] / "docs/clearing-statuses.md").read_text() == diagrams.page()
