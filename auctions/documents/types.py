"""Values as they are written on the paper form."""

import re
from dataclasses import dataclass

from portal.formats.types import Number

TONNES = r"т|тн|тонн[аы]?|метрическ\w+ тонн[аы]?"
ROUBLES = r"(?:₽|р|руб|рубл[ьяей]+)\.?(?:\s*(?:/|за)\s*(?:т|тонну))?"
MINUTES = r"мин|минут[аы]?"
LOTS = r"лот(?:а|ов)?|шт"


@dataclass(frozen=True)
class Measured(Number):
    """A number that may be followed by its own unit, and by no other."""

    unit: str = ""

    def tidy(self, text: str) -> str:
        bare = re.fullmatch(rf"(.{{0,40}}[0-9])\s?(?:{self.unit})\.?", text, re.IGNORECASE)
        return super().tidy(bare[1] if bare else text)
