"""A script is what the two sides of one contract do, and when. A plan is a world's scripts."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from random import Random

from tests.lives.oracle import at

# The bank books nothing after 18:00, when a statement can complete its day.
BANK_HOURS = ("09:30", "16:00", "17:59")


def brief(value):
    if isinstance(value, datetime):
        return f"{value:%d.%m %H:%M}"
    return f"{value:%d.%m}" if isinstance(value, date) else str(value)


@dataclass(frozen=True)
class Act:
    """A document and when it was journalled, or a payment and when the bank booked it."""

    at: datetime
    side: str
    form: str
    says: dict

    def __str__(self):
        details = (f"{name}={brief(value)}" for name, value in self.says.items())
        return " ".join([brief(self.at), self.side, self.form, *details])


@dataclass(eq=False)
class Script:
    number: int
    market: str
    price: Decimal
    outages: list
    dice: Random
    kinds: list = field(default_factory=list)
    acts: list = field(default_factory=list)

    provide_by: date | None = None
    deliver_by: date | None = None
    # It is "common", "advance" or "dedicated" for goods, and "monthly" or "day-ahead" for gas.
    pool: str = ""
    # The gas that was handed over, and the gas that was taken.
    volumes: tuple = ()
    # The wheat sales between this script's two firms.
    sales: tuple = ()

    def choose(self, topic, weights):
        """Draws one of a topic's kinds, and remembers it. The empty kind is not worth a name."""
        (kind,) = self.dice.choices(list(weights), weights.values())
        self.kinds += [f"{topic}: {kind}"] if kind else []
        return kind

    def add(self, day, hour, side, form, **says):
        """A sender who finds the portal down tries again as soon as it is up."""
        moment = at(day, hour)
        for start, end in self.outages if form != "pay" else ():
            if start < moment < end:
                moment = end
                self.kinds += {f"{self.market}: sent after an outage"} - set(self.kinds)
        self.acts.append(Act(moment, side, form, says))
        self.acts.sort(key=lambda each: each.at)

    def __str__(self):
        names = ("market", "price", "pool", "provide_by", "deliver_by", "volumes")
        terms = (f"{name}={brief(value)}" for name in names if (value := getattr(self, name)))
        return "; ".join([" ".join(terms), *map(str, self.acts)])


@dataclass(frozen=True)
class Plan:
    seed: int
    first_day: date
    last_day: date
    outages: list
    scripts: list
