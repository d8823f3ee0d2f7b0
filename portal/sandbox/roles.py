"""The sample roles. Each regulation says what they may do in it, and how its history is made."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any

from portal.parties.actors import Actor
from portal.parties.powers import VIEW, Power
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
class Day:
    """One working day of a demo's history. The clock stands at that day."""

    date: date
    is_first: bool
    actors: Mapping[str, Actor]


powers: dict[str, list[Power]] = defaultdict(lambda: [VIEW])
# (the principal's role, the agent's role): powers
delegated: dict[tuple[str, str], list[Power]] = defaultdict(list)
historians: list[Callable[[Day], None]] = []
# Called at every start with the sample actors, so that an older sandbox gains what it lacks.
furnishers: list[Callable[[Mapping[str, Actor]], None]] = []


def grant(power: Power, roles: Iterable[str]) -> None:
    for role in roles:
        powers[role].append(power)


def delegate(power: Power, principal: str, agent: str) -> None:
    delegated[principal, agent].append(power)


@cache
def cast() -> dict[str, Any]:
    return dict(json.loads((FIXTURES / "sandbox" / "cast.json").read_bytes()))
