"""Decides which figures may be published, given that anyone can subtract two of them (6.7)."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from datetime import date, timedelta
from decimal import Decimal, localcontext
from itertools import pairwise

from otcregistry.rules import aggregates, deadlines, names
from otcregistry.rules.aggregates import Cell, Deal
from otcregistry.rules.lifecycle import State

# A basis is the IDs of the records on which a figure rests. It is empty where no figure is shown.
Basis = frozenset[int]
# A difference says how many times each record is added or, if negative, taken away.
Difference = dict[int, int]

NOTHING: Basis = frozenset()
# A change this many times smaller than the largest one does not hide it.
_TRIFLE = 1000


def term_has_closed(month: date, today: date, shift: Callable[[date, int], date]) -> bool:
    """Tells whether a report of the month's last day would now be late (3.3)."""
    if month >= today.replace(day=1):
        return False
    last = (month + timedelta(31)).replace(day=1) - timedelta(1)
    # The calendar does not reach back to every year that can be mistyped.
    return today.year - month.year > 1 or shift(last, deadlines.WORKING_DAYS) < today


def bases(records: Mapping[int, Deal]) -> dict[Cell, Basis]:
    """Returns the records on which each figure would now rest, given all records in their order."""
    latest = {deal.id: id for id, deal in records.items()}
    cells = aggregates.by_cell(records[id] for id in latest.values())
    return {cell: frozenset(latest[deal.id] for deal in deals) for cell, deals in cells.items()}


class Publisher:
    """Revises a figure only when no difference between published figures would reveal a deal.

    It is given all the records in their order, and the basis of every figure ever published.
    """

    def __init__(self, records: Mapping[int, Deal], history: Mapping[Cell, list[Basis]]) -> None:
        self._records = records
        self._history = defaultdict(lambda: [NOTHING], {c: [NOTHING, *history[c]] for c in history})
        self._sellers = names.identities(deal.seller_party for deal in records.values())
        self._buyers = names.identities(deal.buyer_party for deal in records.values())
        self._first_of = _first_positions({deal.id: deal for deal in records.values()}.values())
        self._cells_of: dict[int, set[Cell]] = defaultdict(set)
        for cell, published in history.items():
            self._index(cell, NOTHING.union(*published))

    def shown(self, cell: Cell) -> Basis:
        """Returns the basis of the figure that is published now."""
        return self._history[cell][-1]

    def has_enough_parties(self, basis: Basis) -> bool:
        return aggregates.has_enough_parties({self._parties(id) for id in basis})

    def revise(self, cell: Cell, basis: Basis) -> Basis:
        """Returns what the cell's figure rests on from now, and remembers it.

        That is the new basis if it is safe to publish, nothing if the figure must be withdrawn, and
        otherwise the old basis.
        """
        shown = self.shown(cell)
        change = _between(shown, basis)
        if not self._by_parties(change, max) or self._reveals(change):
            return shown
        if not self.has_enough_parties(basis):
            basis = NOTHING
        elif self._reveals_with_earlier(cell, basis):
            return shown
        if basis != shown:
            self._history[cell].append(basis)
            self._index(cell, basis)
        return basis

    def _index(self, cell: Cell, basis: Basis) -> None:
        """Notes that these records' deals have been in this cell's figure."""
        for id in basis:
            self._cells_of[self._deal_of(id)].add(cell)

    def _deal_of(self, record: int) -> int:
        return self._first_of[self._records[record].id]

    def _parties(self, record: int) -> tuple[str, str]:
        deal = self._records[record]
        return self._sellers[deal.seller_party], self._buyers[deal.buyer_party]

    def _reveals_with_earlier(self, cell: Cell, basis: Basis) -> bool:
        """Tells whether the new basis reveals a deal when an earlier figure is subtracted from it.

        Each difference is tried alone, and combined with any revision that had the same deals.
        """
        earlier = set(self._history[cell])
        related = {
            each for id in basis.union(*earlier) for each in self._cells_of[self._deal_of(id)]
        }
        known = [_between(*pair) for each in related for pair in pairwise(self._history[each])]
        known += [_between(NOTHING, self.shown(each)) for each in related - {cell}]
        known_terms = list(map(self._terms, known))
        for change in (_between(each, basis) for each in earlier):
            if self._reveals(change):
                return True
            terms = self._terms(change)
            for other, other_terms in zip(known, known_terms, strict=True):
                # Each sign is one that makes a deal which both have in common cancel out.
                for sign in {
                    -terms[key] * other_terms[key] for key in terms.keys() & other_terms.keys()
                }:
                    combined = Counter(change)
                    combined.update({id: sign * times for id, times in other.items()})
                    if self._reveals(combined):
                        return True
        return False

    def _terms(self, difference: Difference) -> dict[tuple[int, Decimal, Decimal], int]:
        """Counts a difference by deal, amount and price, so that equal records cancel out."""
        counts: Counter[tuple[int, Decimal, Decimal]] = Counter()
        for id, times in difference.items():
            counts[self._deal_of(id), self._records[id].amount, self._records[id].price] += times
        return {key: times for key, times in counts.items() if times}

    def _reveals(self, difference: Difference) -> bool:
        """Tells whether a difference has too few parties, or changes only one pair's volume."""
        # A deal whose buyer was corrected has one buyer, so both the old and the new are tried.
        for pick in (min, max):
            volumes = self._by_parties(difference, pick)
            # New prices of other deals do not hide the volume of one.
            if volumes and (
                not aggregates.has_enough_parties(volumes) or sum(map(bool, volumes.values())) == 1
            ):
                return True
        return False

    def _by_parties(
        self, difference: Difference, pick: Callable[[list[int]], int]
    ) -> dict[tuple[str, str], Decimal]:
        """Returns the change of volume of each seller and buyer whose volume or value changed.

        `pick` chooses which of a deal's records names its parties.
        """
        deals: dict[int, list[int]] = defaultdict(list)
        pairs: dict[tuple[str, str], list[int]] = defaultdict(list)
        for id in filter(difference.get, difference):
            deals[self._deal_of(id)].append(id)
        for ids in deals.values():
            pairs[self._parties(pick(ids))] += ids
        changes: dict[tuple[str, str], tuple[Decimal, Decimal]] = {}
        with localcontext(prec=aggregates.DIGITS):
            for pair, ids in pairs.items():
                amounts = {id: difference[id] * self._records[id].amount for id in ids}
                values = (amount * self._records[id].price for id, amount in amounts.items())
                changes[pair] = sum(amounts.values(), Decimal(0)), sum(values, Decimal(0))
        return _without_trifles(changes)


def _without_trifles(
    changes: Mapping[tuple[str, str], tuple[Decimal, Decimal]],
) -> dict[tuple[str, str], Decimal]:
    """Keeps the pairs whose change of volume or of value is large enough to be noticed.

    It returns their changes of volume, with zero for one that is too small.
    """
    largest_volume = max((abs(volume) for volume, _ in changes.values()), default=Decimal(0))
    largest_value = max((abs(value) for _, value in changes.values()), default=Decimal(0))
    least_volume, least_value = largest_volume / _TRIFLE, largest_value / _TRIFLE
    return {
        pair: volume if abs(volume) > least_volume else Decimal(0)
        for pair, (volume, value) in changes.items()
        if abs(volume) > least_volume or abs(value) > least_value
    }


def _between(old: Basis, new: Basis) -> Difference:
    return dict.fromkeys(new - old, 1) | dict.fromkeys(old - new, -1)


def _first_positions(deals: Iterable[Deal]) -> dict[int, int]:
    """Maps each position to the first position of the same deal.

    A deal goes on in its amendments, and in the report that replaces an ended position.
    """
    first_of: dict[int, int] = {}
    ended: dict[tuple[int, Decimal, Decimal], list[int]] = defaultdict(list)
    for deal, first in aggregates.with_first_position(deals):
        terms = deal.seller, deal.price, deal.amount
        if first == deal.id and ended.get(terms):
            first_of[deal.id] = ended[terms].pop()
        else:
            first_of[deal.id] = first_of.get(first, first)
        if deal.state != State.ACTIVE:
            ended[terms].append(first_of[deal.id])
    return first_of
