"""Free text, and identifiers that only look like numbers."""

import re
from dataclasses import dataclass
from typing import Any

from portal.formats.declaring.types.base import Facets, ValueType
from portal.formats.declaring.types.numbers import NOT_A_NUMBER
from portal.formats.problems import UNPRINTABLE, Refusal, Rule, quoted
from portal.formats.values import spelling
from portal.formats.values.spelling import DIGITS_LOST

TOO_LONG = Rule("text.too_long", "Длина текста — {length}, а допустимо не больше {limit} знаков.")
NOT_PRINTABLE = Rule("text.unprintable", "В тексте {found} есть непечатаемые знаки. Удалите их.")
LETTERS_LOST = Rule(
    "text.letters_lost",
    "В тексте {found} буквы потеряны при смене кодировки. Выгрузите файл заново в UTF-8.",
)
HAS_SPACES = Rule("text.spaces", "Значение {found} нужно записать без пробелов.")

_EXPONENT = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[0-9]{2}", re.IGNORECASE)
_WITH_KPP = re.compile(
    r"(?:ИНН[\s:/КП]*)?([0-9]{9,12})(?:(?:\s*[/\\,;]\s*|\s+)(?:КПП[\s:]*)?[0-9]{4}\w\w[0-9]{3})?/?",
    re.IGNORECASE,
)
_AS_A_NUMBER = re.compile(r"(?:[0-9\s]+|[0-9]{1,3}(?:[.,][0-9]{3}){3})(?:[.,]0)?")


@dataclass(frozen=True)
class Text(ValueType[str]):
    """Free text of up to `limit` characters."""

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
    """A taxpayer's number. It is text, but spreadsheets and exports take it for a number."""

    def tidy(self, text: str) -> str:
        if match := _WITH_KPP.fullmatch(text):
            return match[1]
        if spelling.EXPONENT.fullmatch(text) and text[1] in ".,":
            if spelling.omits_digits(text):
                raise Refusal(DIGITS_LOST(found=quoted(text)))
            text = spelling.tidy_number(text, places=0)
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
