"""Who delivers to whom (6.2). We lack the trading rules' algorithm, so this one is ours."""

from collections import Counter
from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from wheatfutures.rules.codes import DELIVERY_UNIT


class Cause(StrEnum):
    NO_NOTICE = "no_notice"
    REMAINDER = "remainder"
    NO_COUNTERPARTY = "no_counterparty"


class ReadinessNotice(NamedTuple):
    """A notice of readiness. A seller's names an elevator."""

    section: str
    contracts: int
    elevator: int | None = None


class Pair(NamedTuple):
    seller: str
    buyer: str
    elevator: int | None
    contracts: int


class Leftover(NamedTuple):
    section: str
    # Negative for a seller.
    contracts: int
    cause: Cause


def pair(
    positions: Mapping[str, int], notices: Sequence[ReadinessNotice]
) -> tuple[list[Pair], list[Leftover]]:
    """In multiples of eight, the largest first. `notices` are in the order of their times."""
    uncovered = {section: abs(count) for section, count in positions.items()}
    sellers: list[ReadinessNotice] = []
    buyers: list[ReadinessNotice] = []
    # Where notices add up to more than a position, the newest counts first.
    for each in reversed(notices):
        sells = positions.get(each.section, 0) < 0
        count = min(each.contracts, uncovered.get(each.section, 0)) // DELIVERY_UNIT * DELIVERY_UNIT
        if count and sells == (each.elevator is not None):
            uncovered[each.section] -= count
            (sellers if sells else buyers).insert(0, each._replace(contracts=count))
    for side in (sellers, buyers):
        side.sort(key=lambda each: -each.contracts)

    pairs = []
    while sellers and buyers:
        count = min(sellers[0].contracts, buyers[0].contracts)
        pairs.append(Pair(sellers[0].section, buyers[0].section, sellers[0].elevator, count))
        for side in (sellers, buyers):
            left = side[0].contracts - count
            side[:1] = [side[0]._replace(contracts=left)] if left else []

    left_over = Counter[tuple[str, Cause]]()
    for each in (*sellers, *buyers):
        left_over[each.section, Cause.NO_COUNTERPARTY] += each.contracts
    for section, count in uncovered.items():
        left_over[section, Cause.REMAINDER] += count % DELIVERY_UNIT
        left_over[section, Cause.NO_NOTICE] += count - count % DELIVERY_UNIT
    return pairs, [
        Leftover(section, count if positions[section] > 0 else -count, cause)
        for (section, cause), count in left_over.items()
        if count
    ]
