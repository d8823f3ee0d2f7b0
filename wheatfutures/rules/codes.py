"""A contract's code (2.2), its size (2.4, 2.9) and its last trading day (2.7)."""

import re
from calendar import FRIDAY, monthrange
from datetime import date, timedelta
from typing import TYPE_CHECKING, NamedTuple, Self

from portal.formats.problems import Rule

if TYPE_CHECKING:
    from portal.workdays.calendar import Calendar

LOT_TONNES = 65
# Wheat is delivered in multiples of this many contracts.
DELIVERY_UNIT = 8
MONTHS_OPEN = 12
REGIONS = {
    "U": "Южный и Северо-Кавказский",
    "C": "Центральный",
    "Z": "Северо-Западный",
    "P": "Приволжский",
    "Y": "Уральский",
    "S": "Сибирский",
    "D": "Дальневосточный",
}
PATTERN = re.compile(rf"W([345])EX([{''.join(REGIONS)}])-(0?[1-9]|1[0-2])\.([0-9]{{2}})")

BAD_CODE = Rule(
    "futures.code",
    "Указано {found}, а нужен код вида W3EXU-11.26: класс 3, 4 или 5, регион U, C, Z, "
    "P, Y, S или D, "
    "месяц и две цифры года.",
    "п. 2.2",
)


class Code(NamedTuple):
    """A contract's code, such as W3EXU-11.26, names the wheat's grade, region and month."""

    grade: int
    region: str
    year: int
    month: int

    @classmethod
    def parse(cls, text: str) -> Self:
        match = PATTERN.fullmatch(text)
        if match is None:
            raise ValueError(text)
        return cls(int(match[1]), match[2], 2000 + int(match[4]), int(match[3]))

    def __str__(self) -> str:
        return f"W{self.grade}EX{self.region}-{self.month}.{self.year % 100:02}"

    def later(self, months: int) -> Self:
        """Returns the code of the same wheat and region that many months later."""
        year, month = divmod(self.year * 12 + self.month - 1 + months, 12)
        return self._replace(year=year, month=month + 1)

    def last_day(self, calendar: "Calendar") -> date:
        """Returns the month's last Friday, or the working day before it if that is a day off."""
        end = date(self.year, self.month, monthrange(self.year, self.month)[1])
        friday = end - timedelta((end.weekday() - FRIDAY) % 7)
        return friday if calendar.is_working(friday) else calendar.shift(friday, -1)

    def opens_on(self, calendar: "Calendar") -> date:
        """Returns the first day on which its month is among the nearest twelve."""
        return calendar.shift(self.later(-MONTHS_OPEN).last_day(calendar), 1)
