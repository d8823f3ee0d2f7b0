"""The terms on which an auction is held (items 4-21 of Appendix 1), and their checks."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from typing import Any, Self

from portal.formats.problems import Problem, Rule
from portal.formats.values.money import to_kopecks
from portal.formats.values.spelling import show_number

SELL, BUY = "sell", "buy"
LONGEST_MINUTES = 30
USUAL_QUORUM = 2
IMPROVEMENT = ("improvement_step", "improvement_start", "improvement_end")
_DECIMALS = ("lot_size", "start_price", "price_step", "improvement_step")

TOO_LONG = Rule(
    "auction.duration",
    f"Указано {{found}}, а мини-сессия длится не больше {LONGEST_MINUTES} минут.",
    "Приложение 1, п. 17",
)
IMPROVEMENT_INCOMPLETE = Rule(
    "auction.improvement.incomplete",
    "Для автоматического улучшения цены нужны шаг, начало и окончание.",
    "п. 3.1.4",
)
IMPROVEMENT_UNWANTED = Rule(
    "auction.improvement.unwanted",
    "Поле заполнено, хотя от автоматического улучшения цены вы отказались.",
    "п. 3.1.4",
)
IMPROVEMENT_OFF_STEP = Rule(
    "auction.improvement.step",
    "Шаг улучшения {found} должен быть кратен шагу цены {step}.",
    "Приложение 1, п. 12",
)
IMPROVEMENT_PERIOD = Rule(
    "auction.improvement.period",
    "Улучшение должно закончиться позже, чем начнется (минута {start}), и не позже конца "
    "мини-сессии (минута {duration}).",
    "Приложение 1, п. 14",
)
IMPROVEMENT_TO_NOTHING = Rule(
    "auction.improvement.to_nothing",
    "С таким шагом стартовая цена опустится до нуля или ниже.",
    "п. 3.1.4",
)


@dataclass(frozen=True)
class Terms:
    """The terms of one auction. Its attributes are named as the fields of a proposal are."""

    commodity: str
    direction: str
    series: int
    vat_included: int
    lot_size: Decimal
    lots: int
    start_price: Decimal
    price_step: Decimal
    duration: int
    basis: str
    contract_terms: str
    min_participants: int = USUAL_QUORUM
    improvement: int = 0
    improvement_step: Decimal | None = None
    # These two count minutes from the opening.
    improvement_start: int | None = None
    improvement_end: int | None = None
    # Item 16 may say how the start price is to be found. Until it has been, that price is zero.
    price_rule: str = ""

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """Builds the terms from a document's values, or from what `dump` stored."""
        given = {name: values[name] for name in NAMES if values.get(name) is not None}
        given.setdefault("improvement", int(any(name in given for name in IMPROVEMENT)))
        is_price_a_rule = str(given["start_price"])[0].isalpha()
        if is_price_a_rule:
            given |= {"price_rule": given["start_price"], "start_price": 0}
        decimals = {name: Decimal(given[name]) for name in _DECIMALS if name in given}
        return cls(**given | decimals)

    @property
    def stated(self) -> dict[str, Any]:
        """The terms as a document's values, with the rule in place of a price not yet set."""
        values = {name: getattr(self, name) for name in NAMES}
        return values | {"start_price": self.price_rule or self.start_price}

    def dump(self) -> dict[str, Any]:
        return dump(self.stated)

    def priced(self, start_price: Decimal) -> Self:
        """Returns these terms with a definite start price in place of their own price or rule."""
        return replace(self, start_price=start_price, price_rule="")

    @property
    def sign(self) -> int:
        """It is 1 if a higher price is better for the customer, and -1 if a lower one is."""
        return 1 if self.direction == SELL else -1

    def quantity(self, lots: int) -> Decimal:
        """Returns the weight of so many lots in tonnes, without trailing zeros."""
        return Decimal(f"{(self.lot_size * lots).normalize():f}")

    def value(self, price: Decimal, lots: int) -> Decimal:
        return to_kopecks(price * lots * self.lot_size)

    def problems(self) -> Iterator[Problem]:
        """Yields the errors in the duration and in the automatic improvement of the price."""
        if self.duration > LONGEST_MINUTES:
            yield TOO_LONG("duration", found=self.duration)
        for name in IMPROVEMENT:
            is_given = getattr(self, name) is not None
            if self.improvement and not is_given:
                yield IMPROVEMENT_INCOMPLETE(name)
            elif is_given and not self.improvement:
                yield IMPROVEMENT_UNWANTED(name)
        step, start, end = self.improvement_step, self.improvement_start, self.improvement_end
        if step and step % self.price_step:
            found, least = show_number(step), show_number(self.price_step)
            yield IMPROVEMENT_OFF_STEP("improvement_step", found=found, step=least)
        if start is None or end is None:
            return
        if not start < end <= self.duration:
            yield IMPROVEMENT_PERIOD("improvement_end", start=start, duration=self.duration)
        elif step and 0 < self.start_price <= self.sign * step * (end - start):
            yield IMPROVEMENT_TO_NOTHING("improvement_step")


# The fields of a proposal that make up its terms.
NAMES = tuple(each.name for each in fields(Terms) if each.name != "price_rule")


def dump(values: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the values in a form that can be stored as JSON."""
    return {name: str(each) if isinstance(each, Decimal) else each for name, each in values.items()}


def fee(value: Decimal, percent: Decimal) -> Decimal:
    return to_kopecks(value * percent / 100)
