"""Codes from a list."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from typing import Any

from typing_extensions import TypeVar

from portal.formats.declaring.types.base import Facets, ValueType
from portal.formats.declaring.types.texts import Text
from portal.formats.problems import Refusal, Rule, quoted
from portal.formats.values.spelling import fold, stems

NOT_LISTED = Rule("code.unknown", "Значения {found} нет в перечне. {expected}")
LISTED_TWICE = Rule("code.repeated", "Обозначение {found} указано больше одного раза.")

CodeT = TypeVar("CodeT", default=Any)

_MOST_LISTED, _LONGEST_MARK = 40, 3
_DENIALS = stems("не без")
_WHOLE_CODE = re.compile(r"0*([0-9]{1,16})(?:[.,]0*)?")


@dataclass(frozen=True, eq=False)
class Choice(ValueType[CodeT]):
    """One code of a list. `aliases` are other codes for it; `words` are what people type for it."""

    labels: Mapping[CodeT, str]
    aliases: Mapping[str, Any] = field(default_factory=dict)
    words: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def _by_code(self) -> dict[str, Any]:
        return {str(code): code for code in self.labels} | dict(self.aliases)

    @cached_property
    def _spellings(self) -> dict[str, Any]:
        spellings = {label: code for code, label in self.labels.items()}
        return spellings | {self.option(code): code for code in self.labels} | dict(self.words)

    @cached_property
    def _by_spelling(self) -> dict[str, Any]:
        return {fold(text): code for text, code in (self._spellings | self._by_code).items()}

    @cached_property
    def _by_stems(self) -> dict[frozenset[str], Any]:
        """Returns the codes by the stems of their words.

        It leaves out words that differ only in their endings, as «Нигер» and «Нигерия» do.
        """
        codes: dict[frozenset[str], set[Any]] = {}
        for text, code in self._spellings.items():
            codes.setdefault(stems(text), set()).add(code)
        return {key: found.pop() for key, found in codes.items() if len(found) == 1}

    def option(self, code: Any) -> str:
        """Returns a code as an entry of a spreadsheet's drop-down list."""
        return f"{code} — {self.labels[code]}"

    def parse(self, text: str) -> Any:
        if text not in self._by_code and (whole := _WHOLE_CODE.fullmatch(text)):
            text = whole[1]
        if text not in self._by_code:
            raise Refusal(NOT_LISTED(found=quoted(text), expected=self._expected(text)))
        return self._by_code[text]

    def _expected(self, text: str) -> str:
        if len(self.labels) <= _MOST_LISTED:
            return f"Допустимы: {self._listed(self.labels)}."
        if near := self._nearest(text):
            return f"Похожие значения из справочника: {self._listed(near)}."
        return f"Нужно значение из справочника, например {self._listed(list(self.labels)[:1])}."

    def _listed(self, codes: Iterable[Any]) -> str:
        return "; ".join(code if code == self.labels[code] else self.option(code) for code in codes)

    def named_in(self, text: str) -> Any:
        """Returns the one code that a text's words name, if its other words are short marks."""
        words = stems(text)
        within = [key for key in self._by_stems if key <= words]
        codes = {self._by_stems[key] for key in within}
        others = words.difference(*within)
        is_plain = all(len(word) <= _LONGEST_MARK and word not in _DENIALS for word in others)
        return codes.pop() if len(codes) == 1 and is_plain else None

    def _nearest(self, text: str) -> list[Any]:
        """Returns up to three codes whose words are like the text, the closest first."""
        near = get_close_matches(fold(text[:100]), self._by_spelling, 5, cutoff=0.7)
        return list(dict.fromkeys(self._by_spelling[each] for each in near))[:3]

    def tidy(self, text: str) -> str:
        if text in self._by_code:
            return text
        code = self._by_spelling.get(fold(text))
        return str(self._by_stems.get(stems(text), text) if code is None else code)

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
class Choices(ValueType[str]):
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


def flag(yes: str, no: str, words: Mapping[str, int] | None = None) -> Choice[int]:
    """Returns the type of a yes-or-no field, which is coded as 1 or 0 and has these labels."""
    usual = {"да": 1, "нет": 0, "true": 1, "false": 0, "истина": 1, "ложь": 0}
    return Choice({1: yes, 0: no}, words=usual | dict(words or {}))
