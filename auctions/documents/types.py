"""Value types that read numbers as people write them on the paper form of a proposal."""

import re
from dataclasses import dataclass
from decimal import Decimal

from portal.formats.declaring.types import Facets, Number, Text
from portal.formats.declaring.types.numbers import NumberT

# These are patterns of the ways in which each unit is spelt.
TONNES = r"т|тн|тонн[аы]?|метрическ\w+ тонн[аы]?"
ROUBLES = r"(?:₽|р|руб|рубл[ьяей]+)\.?(?:\s*(?:/|за)\s*(?:т|тонну))?"
MINUTES = r"мин|минут[аы]?"
LOTS = r"лот(?:а|ов)?|шт"

_RULE, _WORD = Text(500), re.compile(r"[^\W\d]{2,}")


@dataclass(frozen=True)
class Measured(Number[NumberT]):
    """A number that may be followed by its own unit, and by no other."""

    unit: str = ""

    def tidy(self, text: str) -> str:
        bare = re.fullmatch(rf"(.{{0,40}}[0-9])\s?(?:{self.unit})\.?", text, re.IGNORECASE)
        return super().tidy(bare[1] if bare else text)


@dataclass(frozen=True)
class PriceOrRule(Measured[Decimal | str]):
    """A start price, or a rule in words by which the exchange is to find it (Appendix 1, item 16).

    A rule is a phrase of three words or more. Anything shorter is taken for a misspelt price.
    """

    @staticmethod
    def _is_rule(text: str) -> bool:
        return text[:1].isalpha() and len(_WORD.findall(text)) >= 3

    def tidy(self, text: str) -> str:
        return " ".join(text.split()) if self._is_rule(text) else super().tidy(text)

    def parse(self, text: str) -> Decimal | str:
        return _RULE.parse(text) if self._is_rule(text) else super().parse(text)

    def facets(self) -> Facets:
        return [*super().facets(), ("pattern", r"\p{L}.+")]

    def describe(self) -> str:
        return f"{super().describe()}, либо порядок определения цены словами"
