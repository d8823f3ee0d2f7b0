"""Decides who delivers to whom (6.2). We lack the trading rules' algorithm, so this is ours."""

from collections import Counter
from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from wheatfutures.rules.codes import DELIVERY_UNIT


class Cause(StrEnum):
    """The reason why a part of a position was not paired."""

    NO_NOTICE = "no_notice"
    REMAINDER = "remainder"
    NO_COUNTERPARTY = "no_counterparty"


class ReadinessNotice(NamedTuple):
    """A notice of readiness, as pairing needs it. Only a seller's names an elevator."""

    section: str
    contracts: int
    elevator: int | None = None


class Pair(NamedTuple):
    """A seller's and a buyer's sections that are to conclude a sale contract."""

    seller: str
    buyer: str
    elevator: int | None
    contracts: int


class Leftover(NamedTuple):
    """A part of a position that was not paired."""

    section: str
    # The count is negative for a seller.
    contracts: int
    cause: Cause


def pair(
    positions: Mapping[str, int], notices: Sequence[ReadinessNotice]
) -> tuple[list[Pair], list[Leftover]]:
    """Matches sellers with buyers in multiples of eight contracts, the largest notices first.

    `positions` are by the section's code, and `notices` are in the order of their times.
    """
    uncovered = {section: abs(count) for section, count in positions.items()}
    sellers: list[ReadinessNotice] = []
    buyers: list[ReadinessNotice] = []
    # Where notices add up to more than a position, the newest counts first.
    for notice in reversed(notices):
        is_seller = positions.get(notice.section, 0) < 0
        covered = min(notice.contracts, uncovered.get(notice.section, 0))
        count = covered // DELIVERY_UNIT * DELIVERY_UNIT
        if count and is_seller == (notice.elevator is not None):
            uncovered[notice.section] -= count
            queue = sellers if is_seller else buyers
            queue.insert(0, notice._replace(contracts=count))
    for queue in (sellers, buyers):
        queue.sort(key=lambda notice: -notice.contracts)

    pairs = []
    while sellers and buyers:
        seller, buyer = sellers[0], buyers[0]
        count = min(seller.contracts, buyer.contracts)
        pairs.append(Pair(seller.section, buyer.section, seller.elevator, count))
        for queue in (sellers, buyers):
            if left := queue[0].contracts - count:
                queue[0] = queue[0]._replace(contracts=left)
            else:
                del queue[0]

    left_over = Counter[tuple[str, Cause]]()
    for notice in (*sellers, *buyers):
        left_over[notice.section, Cause.NO_COUNTERPARTY] += notice.contracts
    for section, count in uncovered.items():
        left_over[section, Cause.REMAINDER] += count % DELIVERY_UNIT
        left_over[section, Cause.NO_NOTICE] += count - count % DELIVERY_UNIT
    return pairs, [
        Leftover(section, count if positions[section] > 0 else -count, cause)
        for (section, cause), count in left_over.items()
        if count
    ]
