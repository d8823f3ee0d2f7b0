"""Checks that a unit typed after a number is that of the product (Appendix 07)."""

from collections.abc import Mapping

from otcregistry.rules import products
from portal.formats.declaring.types.numbers import WRONG_UNIT
from portal.formats.problems import Problem, quoted
from portal.formats.values import units

_MEASURES = (units.TONNE, units.THOUSAND_CUBIC_METRES)


def check_units(product: int, texts: Mapping[str, str]) -> list[Problem]:
    """Returns an error for each price or amount that was typed in another product's unit.

    A unit that no product has is refused earlier, by the format.
    """
    problems = []
    for name in ("Price", "Amount", "TransportPrice"):
        if (text := texts.get(name)) and (unit := units.split(text)[1]):
            currency, slash, measure = unit.rpartition("/")
            if measure in _MEASURES and measure != products.unit(product):
                expected = f"«{currency}{slash}{products.unit(product)}»"
                problems.append(WRONG_UNIT(name, found=quoted(text), expected=expected))
    return problems
