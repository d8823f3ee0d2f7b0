"""Publishes the monthly figures of clause 6.7."""

from collections import defaultdict
from datetime import date, timedelta
from functools import lru_cache

from otcregistry.models import FigureRevision, MonthlyFigure, Record
from otcregistry.rules import aggregates, revisions
from otcregistry.rules.aggregates import Cell, Deal
from otcregistry.rules.revisions import NOTHING, Basis
from portal.workdays import clock
from portal.workdays.calendar import Calendar

_DEAL = (
    "position", "parent", "state", "product_type", "price_date", "price", "amount",
    "contractor", "purchaser_inn", "purchaser_name", "contractor__inn", "contractor__name",
    "contract_number", "contract_date",
)  # fmt: skip


def publish(day: date) -> None:
    """Publishes, revises or withdraws each month's figures, as far as that reveals no deal."""
    records, calendar = _records(), Calendar.load()
    present = revisions.bases(records)
    traced = _trace_unexplained(day, records, present)
    history = _history()
    publisher = revisions.Publisher(records, history)
    for cell in sorted({*present, *history}):
        product, month = cell
        shown = basis = publisher.shown(cell)
        if cell in traced and not publisher.has_enough_parties(shown):
            basis = NOTHING
        elif revisions.term_has_closed(month, day, calendar.shift):
            basis = publisher.revise(cell, present.get(cell, NOTHING))
        if basis != shown:
            _save_revision(cell, day, shown, basis)
            MonthlyFigure.objects.filter(product=product, month=month).delete()
            if basis:
                volume, price = aggregates.volume_and_price([records[id] for id in basis])
                MonthlyFigure.objects.create(
                    product=product, month=month, volume=volume, price=price
                )


def _records() -> dict[int, Deal]:
    rows = Record.objects.order_by("id").values_list("id", *_DEAL).iterator()
    # The whole register is held in memory, so values that repeat are shared.
    shared = lru_cache(maxsize=100_000, typed=True)(lambda value: value)
    return {id: Deal._make(map(shared, row)) for id, *row in rows}


def _history() -> dict[Cell, list[Basis]]:
    """Returns the basis of every figure ever published, oldest first."""
    history: dict[Cell, list[Basis]] = defaultdict(list)
    for each in FigureRevision.objects.order_by("id").iterator():
        bases = history[each.product, each.month]
        bases.append((bases[-1] if bases else NOTHING).difference(each.removed).union(each.added))
    return history


def _save_revision(cell: Cell, day: date, old: Basis, new: Basis) -> None:
    product, month = cell
    FigureRevision.objects.create(
        product=product, month=month, day=day, added=sorted(new - old), removed=sorted(old - new)
    )


def _trace_unexplained(
    day: date, records: dict[int, Deal], present: dict[Cell, Basis]
) -> set[Cell]:
    """Finds a basis for each figure that was published by a release which stored none.

    That release computed them all the night before. A figure that cannot be reproduced is taken to
    rest on the present records, so that it stays until enough further deals have changed. The cells
    that are returned are those whose figures were reproduced.
    """
    explained = set(FigureRevision.objects.values_list("product", "month"))
    figures = {(each.product, each.month): each for each in MonthlyFigure.objects.all()}
    if not (unexplained := figures.keys() - explained):
        return set()
    newer = Record.objects.filter(recorded_at__gte=clock.at(day - timedelta(1), 0))
    unseen = set(newer.values_list("id", flat=True))
    before = revisions.bases({id: deal for id, deal in records.items() if id not in unseen})
    traced = set()
    for cell in unexplained:
        basis, figure = present.get(cell, NOTHING), figures[cell]
        for candidate in filter(None, (before.get(cell), basis)):
            deals = [records[id] for id in candidate]
            if aggregates.volume_and_price(deals) == (figure.volume, figure.price):
                basis = candidate
                traced.add(cell)
                break
        _save_revision(cell, day, NOTHING, basis)
    return traced
