"""Whole lives of contracts and sales, each under prompt and under slow staff.

LIVES sets how many are played, and SEED the first seed. A seed gives 500 lives, so two processes
can split a run of 10,000 as `LIVES=5000 SEED=1` and `LIVES=5000 SEED=11`. `LIVES=500` with a
failure's seed plays it again.
"""

import os
import time

import pytest

from tests.lives import clearing_scripts, oracle, wheat_scripts
from tests.lives.clearing_world import ClearingWorld
from tests.lives.staff import Staff
from tests.lives.tally import Tally
from tests.lives.wheat_world import WheatWorld

SCRIPTS_A_SEED, QUICK_LIVES, QUICK_SEED, MOST_SHOWN = 250, 200, 55, 10
INTERESTING = {
    "payment: in the last minute",
    "payment: in parts",
    "payment: by П-04",
    "payment: late",
    "payment: never",
    "П-10: negative",
    "П-10: positive, then negative",
    "delivery: 30 t",
    "delivery: nothing",
    "delivery: parts of 58 t alone",
    "delivery: П-18 against the buyer",
    "a report: one-sided",
    "last report: at 16:00 on the default date",
    "last report: at 23:59 on the default date",
    "last report: late",
    "excess: unpaid",
    "postponement: З-03",
    "postponement: З-03А",
    "З-05: both sides",
    "pool: advance",
    "pool: dedicated",
    "goods: sent after an outage",
    "gas: monthly",
    "gas: day-ahead, due on Saturday",
    "volumes: both are short",
    "signing: at 18:00 on day 5",
    "wheat: sent after an outage",
    "wheat payment: day 7",
    "unpaid: nothing delivered",
    "sale: retracted after performing",
    "sale: one of two is paid by name",
    "sale: matching notices and no signing",
}

pytestmark = pytest.mark.slow


def plans(lives, seed):
    """A fifth of the scripts are about wheat."""
    for done in range(0, scripts := (lives + 1) // 2, SCRIPTS_A_SEED):
        count, own_seed = min(SCRIPTS_A_SEED, scripts - done), seed + done // SCRIPTS_A_SEED
        yield ClearingWorld, clearing_scripts.plan(own_seed, count - count // 5)
        if count // 5:
            yield WheatWorld, wheat_scripts.plan(own_seed, count // 5)


@pytest.fixture
def sandbox(django_db_setup, django_db_blocker, monkeypatch):
    """Each world rolls itself back. Daily reports and letters move no money, and are slow."""
    monkeypatch.setattr("clearing.services.daily_reports.issue", lambda *args, **kwargs: None)
    monkeypatch.setattr("portal.documents.issuing.notices.mail", lambda *args, **kwargs: None)
    with django_db_blocker.unblock():
        yield


def test_every_life_ends_as_the_regulations_say(sandbox, capsys):
    lives, seed = int(os.getenv("LIVES", QUICK_LIVES)), int(os.getenv("SEED", QUICK_SEED))
    tally, started = Tally(), time.monotonic()
    for world, plan in plans(lives, seed):
        schedules = (Staff(plan, is_slow=False), Staff(plan, is_slow=True))
        tally.add(plan, {staff: world(plan, staff).play() for staff in schedules})
    with capsys.disabled():
        print(f"\n{tally}\n{(time.monotonic() - started) / tally.lives:.3f} s a life")
    if tally.failures:
        pytest.fail("\n".join(tally.failures[:MOST_SHOWN]), pytrace=False)


def test_the_quick_part_has_the_interesting_kinds():
    scripts = [each for _, plan in plans(QUICK_LIVES, QUICK_SEED) for each in plan.scripts]
    assert INTERESTING - {kind for each in scripts for kind in each.kinds} == set()
    endings = {ending for each in scripts for ending in oracle.judge(each).endings}
    assert {"performed", "the buyer fails", "the seller fails", "6.12", "6.16", "6.21а"} <= endings
