"""The Russian working-day calendar, with the operator's overrides."""

from calendar import SATURDAY
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import lru_cache
from typing import Any, Self

from holidays import HolidayBase, country_holidays

from portal.reference import cache
from portal.workdays.models import CheckedYear, DayOverride, DayType

DAY = timedelta(1)
# Labour Code, articles 95 and 112: a working day just before a public holiday is an hour shorter.
_EVES = ((2, 22), (3, 7), (4, 30), (5, 8), (6, 11), (11, 3), (12, 31))


@lru_cache(maxsize=64)
def _official_year(year: int) -> dict[date, DayType]:
    russia = country_holidays("RU", years=year)
    days = map(
        date.fromordinal, range(date(year, 1, 1).toordinal(), date(year, 12, 31).toordinal() + 1)
    )
    types = {day: DayType.WORKING if russia.is_working_day(day) else DayType.OFF for day in days}
    if not _has_decree(year):
        _shift_holidays(types, russia)
    worked_instead = _weekends_worked(russia, year)
    for month, number in _EVES:
        eve = date(year, month, number)
        # A weekend day worked in exchange for an eve keeps the eve's short hours.
        eve = worked_instead.get(eve, eve)
        if types[eve] == DayType.WORKING:
            types[eve] = DayType.SHORT
    return types


@lru_cache(maxsize=1)
def _last_decree() -> int:
    return int(max(vars(country_holidays("RU"))["special_public_holidays"]))


def _has_decree(year: int) -> bool:
    """Checks whether the `holidays` package knows how that year's days off were moved."""
    return year <= _last_decree()


def is_provisional(year: int) -> bool:
    """Checks whether that year's days off are a guess that staff have not yet confirmed."""
    return not (_has_decree(year) or CheckedYear.objects.filter(year=year).exists())


def _shift_holidays(types: dict[date, DayType], holidays: Iterable[date]) -> None:
    """Gives the next working day off for each holiday on a weekend, except in January.

    That is the rule of the Labour Code, article 112.
    """
    for day in sorted(holidays):
        if day.month > 1 and day.weekday() >= SATURDAY:
            while types[day] == DayType.OFF:
                day += DAY
            types[day] = DayType.OFF


def _weekends_worked(russia: HolidayBase, year: int) -> dict[date, date]:
    """Returns, for each weekday that a decree made a day off, the day worked in its place."""
    moves: Any = getattr(russia, "special_public_holidays", {}).get(year, ())
    if moves and not isinstance(moves[0], tuple):  # a year with one move lists it bare
        moves = (moves,)
    return {date(year, *move[:2]): date(year, *move[2:]) for move in moves if len(move) == 4}


@dataclass(frozen=True)
class Calendar:
    """Says which days are working days. `load` gives the one with the operator's overrides."""

    overrides: Mapping[date, str] = field(default_factory=dict)

    @classmethod
    @cache.cached
    def load(cls) -> Self:
        return cls(dict(DayOverride.objects.values_list("date", "type")))

    def type_of(self, day: date) -> DayType:
        override = self.overrides.get(day)
        return DayType(override) if override else _official_year(day.year)[day]

    def is_working(self, day: date) -> bool:
        return self.type_of(day) != DayType.OFF

    def shift(self, day: date, working_days: int) -> date:
        """Returns the day that many working days after `day`, or before it if negative.

        `day` itself is not counted.
        """
        step = DAY if working_days > 0 else -DAY
        for _ in range(abs(working_days)):
            day += step
            while not self.is_working(day):
                day += step
        return day
