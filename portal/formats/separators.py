"""What the comma or point of `120,345` means, judged by all the numbers of its table."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from portal.formats import spelling, units

_EITHER_WAY = re.compile(r"-?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_FRACTION = re.compile(r"-?[0-9][0-9\s.,]*?([.,])[0-9]+")
_DATE = re.compile(r"[0-9]{1,2}\.[0-9]{2}\.[0-9]{2,4}")


class Separators(NamedTuple):
    # The marks that some number has beyond doubt between its thousands, and before its fraction.
    thousands: frozenset[str]
    fraction: frozenset[str]

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Separators":
        thousands, fraction = set(), set()
        for cell in cells:
            if not cell[:1].isdigit() or _DATE.fullmatch(cell):
                continue
            number = units.split(cell)[0]
            grouping = {mark for mark in ".," if spelling.groups_thousands(number, mark)}
            thousands |= grouping
            if not _EITHER_WAY.fullmatch(number) and (match := _FRACTION.fullmatch(number)):
                fraction |= {match[1]} - grouping
        return cls(frozenset(thousands), frozenset(fraction))

    def doubtful_mark(self, cell: str) -> str | None:
        """The cell's only mark, if it may be a decimal one and elsewhere groups thousands."""
        match = _EITHER_WAY.fullmatch(units.split(cell)[0])
        return match[1] if match and match[1] in self.thousands else None

    @property
    def are_consistent(self) -> bool:
        """Each mark has been seen, and always in the same job."""
        return len(self.thousands) == len(self.fraction) == 1 and self.thousands != self.fraction
