"""What the comma or point of `120,345` means, judged by all the numbers of its table."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from portal.formats.declaring.doubtful_values import READ_AS_FRACTION
from portal.formats.problems import Rule
from portal.formats.values import spelling, units

READ_AS_THOUSANDS = Rule(
    "number.thousands",
    "Число {found} прочитано как {value}: в других числах файла этим знаком отделены тысячи.",
)

_EITHER_WAY = re.compile(r"-?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_FRACTION = re.compile(r"-?[0-9][0-9\s.,]*?([.,])[0-9]+")
_DATE = re.compile(r"[0-9]{1,2}\.[0-9]{2}\.[0-9]{2,4}")


class Separators(NamedTuple):
    """The marks that some number of a table has, beyond doubt, in each of two places."""

    # Between its thousands.
    thousands: frozenset[str]
    # Before its fraction.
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

    @property
    def may_be_ambiguous(self) -> bool:
        return bool(self.thousands) or len(self.fraction) == 1

    def judge(self, cell: str, *, is_text: bool) -> tuple[str, Rule | None]:
        """Returns the cell as it is to be read, and the rule that warns of it or refuses it."""
        match = _EITHER_WAY.fullmatch(units.split(cell)[0])
        # A workbook's real numbers come with a point, whatever its typed ones have.
        if match is None or (match[1] == "." and not is_text and "." not in self.thousands):
            return cell, None
        mark = match[1]
        has_other_fraction = bool(self.fraction) and mark not in self.fraction
        if mark not in self.thousands:
            return cell, READ_AS_FRACTION if has_other_fraction else None
        if is_text and has_other_fraction and len(self.thousands) == 1:
            return cell.replace(mark, "", 1), READ_AS_THOUSANDS
        return cell, spelling.AMBIGUOUS_NUMBER
