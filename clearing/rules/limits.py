"""The last days for documents about a contract (2.5, 2.6 and 2.7)."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import NamedTuple

# The working day that many after a day, or before it.
Shift = Callable[[date, int], date]
_DAYS_FOR_GAS_PROCEEDS = 5


class Dates(NamedTuple):
    control_from: date
    provide_by: date
    deliver_by: date
    settle_by: date


def last_days_to_move(old: Dates, new: Dates, default_days: int, shift: Shift) -> dict[int, date]:
    """For each date that changes, by its place in `Dates`."""
    to_postpone = (
        old.provide_by - timedelta(1),
        *(shift(each, default_days) for each in old[1:]),
    )
    return {
        place: to_postpone[place] if after > before else shift(after, -1)
        for place, (before, after) in enumerate(zip(old, new, strict=True))
        if after != before
    }


def last_day_to_keep_gas_proceeds(deliver_by: date, *, is_day_ahead: bool) -> date:
    if is_day_ahead:
        return deliver_by + timedelta(_DAYS_FOR_GAS_PROCEEDS)
    return (deliver_by.replace(day=1) + timedelta(31)).replace(day=_DAYS_FOR_GAS_PROCEEDS)
