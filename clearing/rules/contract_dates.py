"""The last days for documents about a contract (2.5, 2.6 and 2.7)."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import NamedTuple

from portal.formats.problems import Rule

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


DIFFERS = Rule(
    "clearing.counterpart_differs", "В запросе контрагента другие даты: {dates}.", "п. 2.5"
)
TOO_LATE_TO_MOVE = Rule(
    "clearing.late_to_move", "Перенести эту дату можно было не позднее {day}.", "п. 2.5"
)
SAME_DATES = Rule("clearing.same_dates", "Указанные даты совпадают с действующими.", "п. 2.5")
OUT_OF_ORDER = Rule(
    "clearing.dates_order", "«{first}» ({day}) не может быть позже, чем «{second}».", "п. 2.5"
)
NOT_LATER = Rule("clearing.not_later", "Новая дата должна быть позже действующей: {day}.", "п. 2.5")
FAR_AWAY = Rule("clearing.date_too_far", "Дату нельзя перенести больше чем на три года.", "п. 2.5")
UNCHECKED = Rule(
    "clearing.restrictions_awaited",
    "Клиринговая организация проверяет документы об ограничениях. До ее решения дефолта не будет.",
    "пп. 2.5, 2.8",
)
_FARTHEST_DAYS = 3 * 366


def with_settlement_moved(old: Dates, new: Dates) -> Dates:
    """A later delivery moves the date for settling by as many days."""
    delay = new.deliver_by - old.deliver_by
    return new._replace(settle_by=old.settle_by + delay) if delay.days > 0 else new
