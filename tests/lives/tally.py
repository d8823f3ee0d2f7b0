"""Holding each life against the oracle, and counting what is wrong."""

from collections import Counter

from tests.lives import oracle
from tests.lives.oracle import SIDES
from tests.lives.scripts import brief

INNOCENT_LOSES = "1. A side that did its duties in time loses"
DEFAULTER_SPARED = "1. A side that defaulted escapes its penalty"
STAFF_MATTER = "2. The money depends on when staff act"
WRONG_MONEY = "2. The money is not the oracle's"
WRONG_ENDING = "2. The ending is not the oracle's"
NEVER_ENDS = "3. It does not end, or something stays blocked"
INVARIANTS = (INNOCENT_LOSES, DEFAULTER_SPARED, STAFF_MATTER, WRONG_MONEY, WRONG_ENDING, NEVER_ENDS)

# The other endings of a contract have several statuses each.
STATUSES = {"performed": "ИС", "terminated": "ПР", "both fail": "ДВ"}


def violations(script, verdict, outcome):
    gain = {side: outcome.net[side] - verdict.net[side] for side in SIDES}
    innocent = set(SIDES) - verdict.at_fault
    endings = verdict.endings
    if script.market != "wheat":
        endings = [STATUSES.get(endings[0], outcome.endings[0])]
    checks = {
        INNOCENT_LOSES: any(gain[side] < 0 or side in outcome.found_at_fault for side in innocent),
        DEFAULTER_SPARED: any(gain[side] > 0 for side in verdict.fined),
        WRONG_MONEY: any(gain.values()),
        WRONG_ENDING: outcome.endings != endings,
        NEVER_ENDS: not outcome.is_over or outcome.blocked,
    }
    return [name for name, is_broken in checks.items() if is_broken]


def _figures(found):
    net = ", ".join(f"{side} {found.net[side]:+.2f}" for side in SIDES)
    return f"{' and '.join(each or 'open' for each in found.endings)}, {net}"


class Tally:
    def __init__(self):
        self.lives, self.failures = 0, []
        self.by_invariant, self.played, self.failed = Counter(), Counter(), Counter()

    def add(self, plan, runs):
        """`runs` holds the outcomes under prompt staff, and then under slow staff."""
        prompt = next(iter(runs.values()))
        for script in plan.scripts:
            verdict = oracle.judge(script)
            for staff, outcomes in runs.items():
                outcome = outcomes[script]
                broken = violations(script, verdict, outcome)
                broken += [STAFF_MATTER] if outcome.net != prompt[script].net else []
                self.lives += 1
                self.by_invariant.update(broken)
                self.played.update((kind, staff.name) for kind in script.kinds)
                if broken:
                    self.failed.update((kind, staff.name) for kind in script.kinds)
                    self.failures.append(_failure(plan, script, staff, verdict, outcome, broken))

    def __str__(self):
        lines = [f"{self.lives} lives, {len(self.failures)} with violations"]
        lines += [f"{self.by_invariant[name]:6}  {name}" for name in INVARIANTS]
        lines.append("Lives with violations, of all lives of the kind: prompt staff, slow staff")
        for kind in sorted({kind for kind, _ in self.played}):
            keys = ((kind, "prompt"), (kind, "slow"))
            counts = (f"{self.failed[key]:6} of {self.played[key]:<5}" for key in keys)
            lines.append(f"{''.join(counts)} {kind}")
        return "\n".join(lines)


def _failure(plan, script, staff, verdict, outcome, broken):
    outages = ", ".join(f"{brief(start)} to {brief(end)}" for start, end in plan.outages)
    return "\n  ".join(
        [
            f"SEED={plan.seed}, {script.market} script {script.number}: {'; '.join(broken)}",
            f"kinds: {'; '.join(script.kinds)}",
            f"script: {script}",
            f"outages: {outages or 'none'}",
            f"{staff.name} staff: {staff.describe(script)}",
            f"expected: {_figures(verdict)}",
            f"found: {_figures(outcome)}, {outcome.blocked:.2f} blocked",
        ]
    )
