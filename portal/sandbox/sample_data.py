"""The fictional parties of a sandbox, and the types with which apps add their own data to it."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from portal.parties.actors import Actor
from portal.parties.powers import Power
from portal.resources import FIXTURES

TRADERS = ("seller", "buyer", "buyer2", "buyer3")
# Fictional.
CITY = "г. Примерск"
BANK = {
    "bank_name": "АО «Учебный банк»",
    "bic": "049900001",
    "correspondent_account": "30101810900000000001",
}


@dataclass(frozen=True)
class DemoDay:
    """One working day of a demo's history. The clock stands at that day."""

    date: date
    is_first: bool
    actors: Mapping[str, Actor]


@dataclass(frozen=True)
class DemoStep:
    """An app's part of each day of a demo's history. Steps run in their order within the day."""

    order: int
    make_day: Callable[[DemoDay], None]

    def __call__(self, day: DemoDay) -> None:
        self.make_day(day)


class Delegation(NamedTuple):
    """A power that one sample account's organisation gives to another's."""

    power: Power
    principal: str
    agent: str


# It is called with the sample actors at every start, so that an older sandbox gains what it lacks.
Seeder = Callable[[Mapping[str, Actor]], None]


@cache
def parties() -> dict[str, Any]:
    return dict(json.loads((FIXTURES / "sandbox" / "parties.json").read_bytes()))
