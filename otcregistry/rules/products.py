"""Lists the product types, their units (Appendix 07) and the volumes to be reported (2.3)."""

from decimal import Decimal
from enum import IntEnum

from portal.formats.problems import Problem, Rule
from portal.formats.values.spelling import show_number

BELOW_THRESHOLD = Rule(
    "otc.below_threshold",
    "Количество {amount} {unit} меньше порога {threshold} {unit}, с которого о сделке нужно "
    "сообщать. Проверьте единицы измерения.",
    "п. 2.3",
)


class Product(IntEnum):
    """Gives each product type its code in Table 1."""

    GASOLINE = 1
    DIESEL = 2
    JET = 3
    MAZUT = 4
    OTHER_OIL = 5
    COAL = 6
    LPG = 7
    CRUDE = 8
    GAS = 10
    MARINE = 11


_THRESHOLDS: dict[int, int] = {Product.LPG: 30, Product.CRUDE: 1_000, Product.GAS: 10_000}
_USUAL_THRESHOLD = 60


def unit(product: int) -> str:
    return "тыс. м³" if product == Product.GAS else "т"


def check_volume(product: int, amount: Decimal) -> list[Problem]:
    threshold = _THRESHOLDS.get(product, _USUAL_THRESHOLD)
    if amount >= threshold:
        return []
    figures = {"amount": show_number(amount), "threshold": show_number(threshold)}
    return [BELOW_THRESHOLD("Amount", unit=unit(product), **figures)]
