"""Computes the public figures of clause 6.7, on a fixed grid of product type and month."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from decimal import Decimal, localcontext
from typing import NamedTuple

from otcregistry.rules import names
from otcregistry.rules.lifecycle import State
from portal.formats.values.money import to_kopecks

FEWEST_SELLERS, FEWEST_BUYERS = 2, 3
# The product of two 18-digit numbers does not fit the default 28 digits.
DIGITS = 60

# A cell of the grid is a product type and the first day of a month.
Cell = tuple[int, date]


class Deal(NamedTuple):
    """Holds what the figures need of a position, as one of its records has it."""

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
    seller_inn: str = ""
    seller_name: str = ""
    contract_number: str = ""
    contract_date: date | None = None

    @property
    def seller_party(self) -> names.Party:
        return self.seller_inn or str(self.seller), self.seller_name

    @property
    def buyer_party(self) -> names.Party:
        return self.buyer_inn, self.buyer_name

    @property
    def subject(self) -> tuple[str, date | None, int]:
        """Returns the contract and the product type, which an amendment shares with its parent."""
        return names.number_key(self.contract_number), self.contract_date, self.product


class Figure(NamedTuple):
    """Holds the volume and the weighted average price of one product type in one month."""

    product: int
    month: date
    volume: Decimal
    price: Decimal


def with_first_position(deals: Iterable[Deal]) -> Iterator[tuple[Deal, int]]:
    """Yields each position in order, with the ID of the first one in its chain of amendments.

    A position that names a parent of another contract or product is a deal of its own.
    """
    seen: dict[int | None, tuple[Deal, int]] = {}
    for deal in sorted(deals):
        parent, first = seen.get(deal.parent, (None, deal.id))
        if parent is None or parent.subject != deal.subject:
            first = deal.id
        seen[deal.id] = deal, first
        yield deal, first


def current_deals(deals: Iterable[Deal]) -> Iterator[Deal]:
    """Yields the deals that count toward the figures.

    Of a position and its amendments, the newest that is not deleted stands for them all, and counts
    only if it is active.
    """
    newest = {
        first: deal for deal, first in with_first_position(deals) if deal.state != State.DELETED
    }
    return (deal for deal in newest.values() if deal.state == State.ACTIVE)


def by_cell(deals: Iterable[Deal]) -> dict[Cell, list[Deal]]:
    """Groups the deals that count by product type and by the month of their price."""
    cells = defaultdict(list)
    for deal in current_deals(deals):
        # A deal of no volume hides nobody, so it must not count toward the parties either.
        if deal.amount:
            cells[deal.product, deal.price_date.replace(day=1)].append(deal)
    return cells


def has_enough_parties(pairs: Collection[tuple[str, str]]) -> bool:
    """Tells whether these pairs of a seller and its buyer are enough to publish a figure."""
    sellers = {seller for seller, _ in pairs}
    buyers = {buyer for _, buyer in pairs}
    return len(sellers) >= FEWEST_SELLERS and len(buyers) >= FEWEST_BUYERS


def figures(deals: Iterable[Deal]) -> Iterator[Figure]:
    """Yields the figures as they would be if nothing had been published before."""
    for (product, month), cell in sorted(by_cell(deals).items()):
        sellers = names.identities(deal.seller_party for deal in cell)
        buyers = names.identities(deal.buyer_party for deal in cell)
        if has_enough_parties(
            [(sellers[deal.seller_party], buyers[deal.buyer_party]) for deal in cell]
        ):
            yield Figure(product, month, *volume_and_price(cell))


def volume_and_price(cell: list[Deal]) -> tuple[Decimal, Decimal]:
    """Returns the deals' total volume and their weighted average price."""
    with localcontext(prec=DIGITS):
        volume = sum((deal.amount for deal in cell), Decimal(0))
        value = sum(deal.amount * deal.price for deal in cell)
        return volume, to_kopecks(value / volume)
