"""The public figures of clause 6.7, on a fixed grid of product and month."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal, localcontext
from typing import NamedTuple

from otcregistry.rules.lifecycle import State
from portal.formats.money import to_kopecks
from portal.formats.spelling import fold

FEWEST_SELLERS, FEWEST_BUYERS = 2, 3


class Deal(NamedTuple):
    """A position as its last record has it."""

    id: int
    parent: int | None
    state: str
    product: int
    price_date: date
    price: Decimal
    amount: Decimal
    seller: int
    buyer_inn: str | None
    buyer_name: str


class Figure(NamedTuple):
    product: int
    month: date
    volume: Decimal
    price: Decimal


def standing(deals: Iterable[Deal]) -> Iterator[Deal]:
    """Of a position and its amendments, the newest that is not deleted stands for them all."""
    family_of: dict[int, int] = {}
    newest: dict[int, Deal] = {}
    for deal in sorted(deals):
        family_of[deal.id] = family_of[deal.parent] if deal.parent else deal.id
        if deal.state != State.DELETED:
            newest[family_of[deal.id]] = deal
    return (deal for deal in newest.values() if deal.state == State.ACTIVE)


def figures(deals: Iterable[Deal]) -> Iterator[Figure]:
    cells: dict[tuple[int, date], list[Deal]] = defaultdict(list)
    for deal in standing(deals):
        # A deal of no volume hides nobody, so it must not count toward the parties either.
        if deal.amount:
            cells[deal.product, deal.price_date.replace(day=1)].append(deal)
    for (product, month), cell in sorted(cells.items()):
        sellers = {deal.seller for deal in cell}
        buyers = {fold(deal.buyer_inn or deal.buyer_name) for deal in cell}
        if len(sellers) >= FEWEST_SELLERS and len(buyers) >= FEWEST_BUYERS:
            yield Figure(product, month, *_volume_and_price(cell))


def _volume_and_price(cell: list[Deal]) -> tuple[Decimal, Decimal]:
    # The product of two 18-digit numbers does not fit the default 28 digits.
    with localcontext(prec=60):
        volume = sum((deal.amount for deal in cell), Decimal(0))
        value = sum(deal.amount * deal.price for deal in cell)
        return volume, to_kopecks(value / volume)
