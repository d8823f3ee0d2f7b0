"""Codes from a list."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from portal.formats.problems import Refusal, Rule, quoted
from portal.formats.spelling import fold
from portal.formats.types.base import Facets, ValueType
from portal.formats.types.texts import Text

NOT_LISTED = Rule("code.unknown", "Кода {found} нет в перечне. {expected}")
LISTED_TWICE = Rule("code.repeated", "Обозначение {found} указано больше одного раза.")

_WHOLE_CODE = re.compile(r"0*([0-9]{1,16})(?:[.,]0*)?")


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
