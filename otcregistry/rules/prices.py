"""Warns of a price far from the seller's recent ones, as after a slip in its digits or unit."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal
from operator import itemgetter
from typing import NamedTuple

from otcregistry.rules.products import Product, unit
from portal.formats.problems import Problem, Rule
from portal.formats.values.spelling import show_number

FAR = Rule(
    "otc.price.far",
    "Цена {price} ₽ за {unit} {how_far} вашей обычной цены на товар этого типа, {usual} ₽ "
    "(медиана последних позиций, всего их {count}). Проверьте цену и единицу измерения.",
    "приложение № 01, п. 12",
)

RECENT, FEWEST, WITHIN_DAYS = 20, 3, 180
_USUAL_FACTOR = Decimal("1.5")
# Each of these types holds goods of very different worth.
_FACTORS: dict[int, Decimal] = dict.fromkeys((Product.COAL, Product.OTHER_OIL), Decimal(3))


class Price(NamedTuple):
    """Holds a position's price and the day when it was set. A new position has no ID yet."""

    position: int | None
    day: date
    value: Decimal


_value = itemgetter(2)


def check(product: int, price: Price, recent: Collection[Price]) -> list[Problem]:
    """Warns if the price is far from the median of the other positions' recent prices."""
    own_position, day, value = price
    factor = _FACTORS.get(product, _USUAL_FACTOR)
    low, high = value / factor, value * factor
    known = sorted(map(_value, recent))
    # Nearly every row ends here.
    if not known or (low <= known[0] and known[-1] <= high):
        return []
    others = sorted(
        other
        for position, when, other in recent
        if other
        and abs((when - day).days) <= WITHIN_DAYS
        and (own_position is None or position != own_position)
    )
    if len(others) < FEWEST:
        return []
    usual = others[len(others) // 2]
    if low <= usual <= high:
        return []
    if value:
        times = show_number(max(value / usual, usual / value), 1)
        how_far = f"в {times} раза {'выше' if value > usual else 'ниже'}"
    else:
        how_far = "на 100 % ниже"
    figures = {"price": show_number(value, 2), "usual": show_number(usual, 2)}
    return [FAR("Price", unit=unit(product), how_far=how_far, count=len(others), **figures)]
