"""Whole numbers, quantities and money."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from typing_extensions import TypeVar

from portal.formats.declaring.types.base import Facets, ValueType
from portal.formats.problems import Refusal, Rule, quoted
from portal.formats.values import spelling, units

NOT_A_NUMBER = Rule("number.spelling", "Указано {found}, а нужно {expected}.")
NEGATIVE = Rule("number.negative", "Указано {found}, а число не может быть отрицательным.")
NOT_POSITIVE = Rule("number.zero", "Указано {found}, а число должно быть больше нуля.")
TOO_PRECISE = Rule("number.places", "Указано {found}, а знаков после запятой допустимо: {limit}.")
TOO_LARGE = Rule("number.digits", "Указано {found}, а цифр до запятой допустимо: {limit}.")
WRONG_UNIT = Rule(
    "number.unit",
    "Указано {found}, а единица этого поля — {expected}. Портал единицы не пересчитывает.",
)

NumberT = TypeVar("NumberT", default=Any)

_NUMBER = re.compile(r"(-?)(?=[.,]?[0-9])0*([0-9]*+)(?:[.,]([0-9]*+))?")


@dataclass(frozen=True)
class Number(ValueType[NumberT]):
    """A number, which is read as a `Decimal` if it has `places` and as an `int` if it has none.

    `mark` is a letter that is allowed in its stead. Declare an `Integer` or a `DecimalNumber`
    where you can, so that mypy knows which of these a field holds.
    """

    digits: int = 16
    places: int = 0
    signed: bool = False
    positive: bool = False
    money: bool = False
    percent: bool = False
    # A whole number that is a quantity, not an identifier, is shown in groups of digits.
    grouped: bool = False
    mark: str | None = None
    # The units that may follow a typed number.
    units: tuple[str, ...] = field(default=(), kw_only=True)
    # The letters that people put before it, as in «АИ-92».
    prefixes: tuple[str, ...] = field(default=(), kw_only=True)

    def parse(self, text: str) -> Any:
        if text == self.mark:
            return text
        match = _NUMBER.fullmatch(text) if len(text) < 100 else None
        if match is None:
            raise Refusal(NOT_A_NUMBER(found=quoted(text), expected=self._expected()))
        sign, whole, fraction = match[1], match[2], (match[3] or "").rstrip("0")
        if sign and not self.signed:
            raise Refusal(NEGATIVE(found=quoted(text)))
        if len(fraction) > self.places:
            if not self.places:
                raise Refusal(NOT_A_NUMBER(found=quoted(text), expected=self._expected()))
            raise Refusal(TOO_PRECISE(found=quoted(text), limit=self.places))
        if len(whole) > self.digits - self.places:
            raise Refusal(TOO_LARGE(found=quoted(text), limit=self.digits - self.places))
        if not whole and not fraction:
            if self.positive:
                raise Refusal(NOT_POSITIVE(found=quoted(text)))
            sign = ""
        if not self.places:
            return int(f"{sign}0{whole}")
        return Decimal(f"{sign}0{whole}.{fraction.ljust(self.places, '0')}")

    def _expected(self) -> str:
        number = "число вида 1234,5" if self.places else "целое число"
        return f"{number} без других знаков" + (
            f", либо латинская {self.mark}" if self.mark else ""
        )

    def tidy(self, text: str) -> str:
        if text.isdigit():
            return text
        for prefix in map(spelling.fold, self.prefixes):
            if (folded := spelling.fold(text)).startswith(prefix) and folded != prefix:
                text = folded.removeprefix(prefix).removeprefix("-")
        text = self._without_unit(text)
        if text.upper() == self.mark:
            return text.upper()
        return spelling.tidy_number(text, self.places)

    def _allowed_units(self) -> tuple[str, ...]:
        if self.units:
            return self.units
        if self.percent:
            return (units.PERCENT,)
        return (units.ROUBLE,) if self.money else ()

    def _without_unit(self, text: str) -> str:
        allowed = self._allowed_units()
        number, unit = units.split(text) if allowed else (text, None)
        if unit and unit not in allowed:
            expected = " или ".join(f"«{each}»" for each in allowed)
            expected += ", вместе с НДС" if unit.endswith(units.WITHOUT_VAT) else ""
            raise Refusal(WRONG_UNIT(found=quoted(text), expected=expected))
        return number

    def write(self, value: Decimal | int | str) -> str:
        if not isinstance(value, Decimal):
            return str(value)
        return f"{value if self.money else value.normalize():f}"

    def show(self, value: Decimal | int | str) -> str:
        if isinstance(value, str) or (isinstance(value, int) and not self.grouped):
            return str(value)
        return spelling.show_number(value, self.places if self.money else None)

    def dump(self, value: Decimal | int | str) -> int | str:
        return self.write(value) if isinstance(value, Decimal) else value

    def load(self, dumped: int | str) -> Decimal | int | str:
        return self.parse(dumped) if isinstance(dumped, str) else dumped

    def facets(self) -> Facets:
        fraction = f"[0-9]{{0,{self.places}}}0*" if self.places else "0*"
        whole = f"0*[0-9]{{1,{self.digits - self.places}}}"
        pattern = f"{'-?' if self.signed else ''}{whole}([.,]{fraction})?"
        return [("pattern", f"{pattern}|{self.mark}" if self.mark else pattern)]

    def describe(self) -> str:
        text = f"Число, до {self.places} знаков после запятой" if self.places else "Целое число"
        if self.positive:
            text += ", больше нуля"
        return f"{text}, либо {self.mark}" if self.mark else text

    def json_schema(self) -> dict[str, Any]:
        return {"type": "string" if self.places else "integer"}


@dataclass(frozen=True)
class Integer(Number[int]):
    """A whole number, such as a count or an identifier."""

    def __post_init__(self) -> None:
        if self.places or self.mark:
            raise ValueError("An Integer has neither places nor a mark.")


@dataclass(frozen=True)
class DecimalNumber(Number[Decimal]):
    """A number with decimal places, such as an amount of money or a weight."""

    def __post_init__(self) -> None:
        if not self.places or self.mark:
            raise ValueError("A DecimalNumber needs places, and has no mark.")
