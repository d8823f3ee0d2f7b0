"""Dates and times of day."""

import re
from dataclasses import dataclass
from datetime import date, time
from typing import Any

from portal.formats.declaring.types.base import Facets, ValueType
from portal.formats.problems import Refusal, Rule, quoted
from portal.formats.values import spelling

NOT_A_DATE = Rule("date.spelling", "Указано {found}, а нужна дата в виде ДД.ММ.ГГГГ.")
NO_SUCH_DATE = Rule("date.impossible", "Даты {found} нет в календаре.")
NOT_A_TIME = Rule("time.spelling", "Указано {found}, а нужно время в виде ЧЧ:ММ:СС.")

_DATE = re.compile(r"([0-9]{2})\.([0-9]{2})\.([0-9]{4})")
_SLASHED = re.compile(r"([0-9]{1,2})/([0-9]{1,2})/([0-9]{4}|[0-9]{2})")
_TIME = "([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]"
_TYPED_TIME = re.compile(r"(?:\S+[ T])?([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,][0-9]+)?)?")
# How accounting software writes "no date".
_NO_DATE = frozenset({"01.01.0001", "30.12.1899", "00.01.1900"})


@dataclass(frozen=True)
class Date(ValueType[date]):
    """A date that is written ДД.ММ.ГГГГ."""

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
    """A date of a form that prescribes ДД/ММ/ГГГГ, where that spelling is not ambiguous."""

    def tidy(self, text: str) -> str:
        slashed = _SLASHED.fullmatch(text)
        return super().tidy(".".join(slashed.groups()) if slashed else text)


@dataclass(frozen=True)
class IsoDate(Date):
    """A date that is written ГГГГ-ММ-ДД, and is read in any usual spelling."""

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
class Time(ValueType[time]):
    """A time of day that is written ЧЧ:ММ:СС."""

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
