"""The types of a document's values, and every spelling of each."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, time
from decimal import Decimal
from functools import cached_property
from typing import Any

from portal.formats import spelling
from portal.formats.problems import UNPRINTABLE, Refusal, Rule, quoted
from portal.formats.spelling import fold

TOO_LONG = Rule("text.too_long", "Длина текста — {length}, а допустимо не больше {limit} знаков.")
NOT_PRINTABLE = Rule("text.unprintable", "В тексте {found} есть непечатаемые знаки. Удалите их.")
LETTERS_LOST = Rule(
    "text.letters_lost",
    "В тексте {found} буквы потеряны при смене кодировки. Выгрузите файл заново в UTF-8.",
)
DIGITS_LOST = Rule(
    "text.digits_lost",
    "Таблица сократила длинный номер до {found}. "
    "Задайте ячейке текстовый формат и введите номер заново.",
)
HAS_SPACES = Rule("text.spaces", "Значение {found} нужно записать без пробелов.")
NOT_A_NUMBER = Rule("number.spelling", "Указано {found}, а нужно {expected}.")
NEGATIVE = Rule("number.negative", "Указано {found}, а число не может быть отрицательным.")
NOT_POSITIVE = Rule("number.zero", "Указано {found}, а число должно быть больше нуля.")
TOO_PRECISE = Rule("number.places", "Указано {found}, а знаков после запятой допустимо: {limit}.")
TOO_LARGE = Rule("number.digits", "Указано {found}, а цифр до запятой допустимо: {limit}.")
NOT_A_DATE = Rule("date.spelling", "Указано {found}, а нужна дата в виде ДД.ММ.ГГГГ.")
NO_SUCH_DATE = Rule("date.impossible", "Даты {found} нет в календаре.")
NOT_A_TIME = Rule("time.spelling", "Указано {found}, а нужно время в виде ЧЧ:ММ:СС.")
NOT_LISTED = Rule("code.unknown", "Кода {found} нет в перечне. {expected}")
LISTED_TWICE = Rule("code.repeated", "Обозначение {found} указано больше одного раза.")

_NUMBER = re.compile(r"(-?)(?=[.,]?[0-9])0*([0-9]*+)(?:[.,]([0-9]*+))?")
_DATE = re.compile(r"([0-9]{2})\.([0-9]{2})\.([0-9]{4})")
_SLASHED = re.compile(r"([0-9]{1,2})/([0-9]{1,2})/([0-9]{4}|[0-9]{2})")
_TIME = "([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]"
_TYPED_TIME = re.compile(r"(?:\S+[ T])?([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,][0-9]+)?)?")
_EXPONENT = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[0-9]{2}", re.IGNORECASE)
_AS_A_NUMBER = re.compile(r"(?:[0-9\s]+|[0-9]{1,3}(?:[.,][0-9]{3}){3})(?:[.,]0)?")
_WHOLE_CODE = re.compile(r"0*([0-9]{1,16})(?:[.,]0*)?")
# How accounting software writes "no date".
_NO_DATE = frozenset({"01.01.0001", "30.12.1899", "00.01.1900"})

Facets = list[tuple[str, str]]


class ValueType(ABC):
    """Methods that take a value never get `None`: an empty field is the field's business."""

    @abstractmethod
    def parse(self, text: str) -> Any:
        """The value of a text spelt as the regulation requires, or `Refusal`."""

    @abstractmethod
    def facets(self) -> Facets:
        """XSD facets that restrict `xs:token` to this type."""

    @abstractmethod
    def describe(self) -> str:
        """What to enter, for a hint or a reference page."""

    def tidy(self, text: str) -> str:
        """What a person typed, in the spelling that `parse` takes."""
        return text

    def write(self, value: Any) -> str:
        """The value in XML."""
        return str(value)

    def show(self, value: Any) -> str:
        """The value on a page or on paper."""
        return self.write(value)

    def dump(self, value: Any) -> Any:
        """The value in JSON."""
        return value

    def load(self, dumped: Any) -> Any:
        return dumped

    def json_schema(self) -> dict[str, Any]:
        return {"type": "string"}


@dataclass(frozen=True)
class Text(ValueType):
    limit: int
    spaces: bool = True

    def parse(self, text: str) -> str:
        if len(text) > self.limit:
            raise Refusal(TOO_LONG(length=len(text), limit=self.limit))
        if UNPRINTABLE.search(text):
            raise Refusal(NOT_PRINTABLE(found=quoted(text)))
        if not self.spaces and len(text.split()) > 1:
            raise Refusal(HAS_SPACES(found=quoted(text)))
        if "\ufffd\ufffd" in text:
            raise Refusal(LETTERS_LOST(found=quoted(text)))
        return text

    def tidy(self, text: str) -> str:
        if _EXPONENT.fullmatch(text):
            raise Refusal(DIGITS_LOST(found=quoted(text)))
        return text if self.spaces else "".join(text.split())

    def facets(self) -> Facets:
        pattern = [] if self.spaces else [("pattern", r"\S+")]
        return [("minLength", "1"), ("maxLength", str(self.limit)), *pattern]

    def describe(self) -> str:
        return f"Текст до {self.limit} знаков" + ("" if self.spaces else " без пробелов")

    def json_schema(self) -> dict[str, Any]:
        return {"type": "string", "maxLength": self.limit}


@dataclass(frozen=True)
class TaxNumber(Text):
    """Text that spreadsheets and exports take for a number."""

    def tidy(self, text: str) -> str:
        text = super().tidy(text)
        return re.sub(r"[.,]0$|[\s.,]", "", text) if _AS_A_NUMBER.fullmatch(text) else text


@dataclass(frozen=True)
class Code(Text):
    """Latin capitals and digits, which people type in either alphabet."""

    spaces: bool = False

    def tidy(self, text: str) -> str:
        return spelling.latin(super().tidy(text))


@dataclass(frozen=True)
class Digits(Text):
    """Exactly `limit` digits, as in a bank account."""

    spaces: bool = False

    def parse(self, text: str) -> str:
        if not re.fullmatch(f"[0-9]{{{self.limit}}}", text):
            raise Refusal(NOT_A_NUMBER(found=quoted(text), expected=f"ровно {self.limit} цифр"))
        return text

    def describe(self) -> str:
        return f"{self.limit} цифр"


@dataclass(frozen=True)
class Number(ValueType):
    """An `int` without places, else a `Decimal`. `mark` is a letter allowed in its stead."""

    digits: int = 16
    places: int = 0
    signed: bool = False
    positive: bool = False
    money: bool = False
    percent: bool = False
    # A whole number that is a quantity, not an identifier, is shown in groups of digits.
    grouped: bool = False
    mark: str | None = None

    def parse(self, text: str) -> Decimal | int | str:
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
        if self.percent:
            text = text.removesuffix("%").rstrip() or text
        if text.isdigit():
            return text
        if text.upper() == self.mark:
            return text.upper()
        return spelling.tidy_number(text, self.places)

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
class Date(ValueType):
    def parse(self, text: str) -> date | None:
        if text in _NO_DATE:
            return None
        match = _DATE.fullmatch(text)
        if match is None:
            raise Refusal(NOT_A_DATE(found=quoted(text)))
        try:
            return date(int(match[3]), int(match[2]), int(match[1]))
        except ValueError:
            raise Refusal(NO_SUCH_DATE(found=quoted(text))) from None

    def tidy(self, text: str) -> str:
        if not text.strip(". "):
            return min(_NO_DATE)
        return text if _DATE.fullmatch(text) else spelling.tidy_date(text)

    def write(self, value: date) -> str:
        return spelling.show_date(value)

    def dump(self, value: date) -> str:
        return value.isoformat()

    def load(self, dumped: str) -> date:
        return date.fromisoformat(dumped)

    def facets(self) -> Facets:
        return [("pattern", r"(0[1-9]|[12][0-9]|3[01])\.(0[1-9]|1[0-2])\.[0-9]{4}")]

    def describe(self) -> str:
        return "Дата: ДД.ММ.ГГГГ"

    def json_schema(self) -> dict[str, Any]:
        return {"type": "string", "format": "date"}


@dataclass(frozen=True)
class DayFirst(Date):
    """For a form that prescribes ДД/ММ/ГГГГ, where that spelling is not ambiguous."""

    def tidy(self, text: str) -> str:
        slashed = _SLASHED.fullmatch(text)
        return super().tidy(".".join(slashed.groups()) if slashed else text)


@dataclass(frozen=True)
class IsoDate(Date):
    def parse(self, text: str) -> date | None:
        return super().parse(spelling.tidy_date(text))

    def write(self, value: date) -> str:
        return value.isoformat()

    def show(self, value: date) -> str:
        return spelling.show_date(value)

    def facets(self) -> Facets:
        return [("pattern", "[0-9]{4}-[0-9]{2}-[0-9]{2}")]

    def describe(self) -> str:
        return "Дата: ГГГГ-ММ-ДД"


@dataclass(frozen=True)
class Time(ValueType):
    def parse(self, text: str) -> time:
        if not re.fullmatch(_TIME, text):
            raise Refusal(NOT_A_TIME(found=quoted(text)))
        return time.fromisoformat(text)

    def tidy(self, text: str) -> str:
        match = _TYPED_TIME.fullmatch(text)
        return f"{match[1]:0>2}:{match[2]}:{match[3] or '00'}" if match else text

    def dump(self, value: time) -> str:
        return value.isoformat()

    def load(self, dumped: str) -> time:
        return time.fromisoformat(dumped)

    def facets(self) -> Facets:
        return [("pattern", _TIME)]

    def describe(self) -> str:
        return "Время: ЧЧ:ММ:СС"


@dataclass(frozen=True, eq=False)
class Choice(ValueType):
    """One code of a list. `aliases` are other codes for it; `words` are what people type for it."""

    labels: Mapping[Any, str]
    aliases: Mapping[str, Any] = field(default_factory=dict)
    words: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def _by_code(self) -> dict[str, Any]:
        return {str(code): code for code in self.labels} | dict(self.aliases)

    @cached_property
    def _by_spelling(self) -> dict[str, Any]:
        spellings = {label: code for code, label in self.labels.items()}
        spellings |= {self.option(code): code for code in self.labels}
        spellings |= dict(self.words) | self._by_code
        return {fold(text): code for text, code in spellings.items()}

    def option(self, code: Any) -> str:
        """The entry of a spreadsheet's drop-down list."""
        return f"{code} — {self.labels[code]}"

    def parse(self, text: str) -> Any:
        if text not in self._by_code and (whole := _WHOLE_CODE.fullmatch(text)):
            text = whole[1]
        if text not in self._by_code:
            raise Refusal(NOT_LISTED(found=quoted(text), expected=self._expected()))
        return self._by_code[text]

    def _expected(self) -> str:
        codes = [str(code) for code in self.labels]
        if len(codes) <= 4:
            return f"Допустимы: {', '.join(map(self.option, self.labels))}."
        if len(codes) <= 20:
            return f"Допустимы: {', '.join(codes)}."
        if codes == [str(number) for number in range(1, len(codes) + 1)]:
            return f"Допустимы коды от 1 до {len(codes)}."
        return f"Нужен код из справочника, например {codes[0]}."

    def tidy(self, text: str) -> str:
        return text if text in self._by_code else str(self._by_spelling.get(fold(text), text))

    def show(self, value: Any) -> str:
        return self.labels[value]

    def facets(self) -> Facets:
        return [("enumeration", code) for code in self._by_code]

    def describe(self) -> str:
        return "Код из перечня"

    def json_schema(self) -> dict[str, Any]:
        whole = all(isinstance(code, int) for code in self.labels)
        return {"type": "integer" if whole else "string", "enum": list(self.labels)}


@dataclass(frozen=True, eq=False)
class Choices(ValueType):
    """Different codes of one list, separated by commas."""

    choice: Choice
    limit: int

    def parse(self, text: str) -> str:
        codes: list[str] = []
        for part in text.split(","):
            code = self.choice.parse(part.strip())
            if code in codes:
                raise Refusal(LISTED_TWICE(found=quoted(code)))
            codes.append(code)
        return Text(self.limit).parse(",".join(codes))

    def tidy(self, text: str) -> str:
        parts = (part.strip() for part in re.split("[,;]", text))
        return ",".join(self.choice.tidy(part) for part in parts if part) or text

    def show(self, value: str) -> str:
        return value.replace(",", ", ")

    def facets(self) -> Facets:
        code = "|".join(self.choice.labels)
        return [("pattern", f"({code})( ?, ?({code}))*")]

    def describe(self) -> str:
        return f"Через запятую, без повторов: {', '.join(self.choice.labels)}"


def flag(yes: str, no: str) -> Choice:
    words = {"да": 1, "нет": 0, "true": 1, "false": 0, "истина": 1, "ложь": 0}
    return Choice({1: yes, 0: no}, words=words)
