"""When staff act: at once, or after random delays."""

from collections import defaultdict
from random import Random

from tests.lives.oracle import at, shift
from tests.lives.scripts import brief

HOURS = ("09:00", "11:00", "14:00", "16:00", "18:30")
# A statement that is loaded on its own day is loaded twice: in part, and then whole.
MORNING, INTERIM, EVENING = STATEMENT_HOURS = ("11:00", "14:00", "18:30")
MOST_DAYS_LATE = 3


def working_days(plan):
    day = plan.first_day
    while day <= plan.last_day:
        yield day
        day = shift(day, 1)


class Staff:
    def __init__(self, plan, *, is_slow):
        self.name, self._is_slow, self._seed = "slow" if is_slow else "prompt", is_slow, plan.seed
        self.statements = self._statements(plan)
        self._due = {}
        self._diary = defaultdict(list)

    def _statements(self, plan):
        """When each day's is loaded whole. They come in order."""
        dice, due = Random(f"statements {plan.seed}"), {}
        for day in working_days(plan):
            late = dice.choice((0, 0, 1, 1, 2, MOST_DAYS_LATE)) if self._is_slow else 0
            moment = at(shift(day, late), dice.choice((MORNING, INTERIM)) if late else EVENING)
            due[day] = max([moment, *due.values()])
        return due

    def gets_round_to(self, script, task, now):
        """The delay runs from when the task was first seen. Slow staff are sometimes eager."""
        if (script, task) not in self._due:
            dice = Random(f"{self._seed} {script.number} {task}")
            late = dice.randint(-1, MOST_DAYS_LATE) if self._is_slow else -1
            moment = now if late < 0 else at(shift(now.date(), late), dice.choice(HOURS))
            self._due[script, task] = moment
        return now >= self._due[script, task]

    def note(self, script, task, now):
        self._diary[script].append(f"{brief(now)} {task}")

    def describe(self, script):
        """The statements that hold the script's payments, and all that was done about it."""
        days = sorted({each.at.date() for each in script.acts if each.form == "pay"})
        loads = (f"statement of {brief(day)} at {brief(self.statements[day])}" for day in days)
        return "; ".join([*loads, *self._diary[script]])
