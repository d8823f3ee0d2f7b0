"""A contract's four dates, and the limits on moving them and on П-09 (2.5, 2.6)."""

from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from portal.formats.declaring.fields import Field
from portal.formats.problems import Problem, Rule
from portal.formats.values.formatting import day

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


# Gives the day that is so many working days after another, or before it.
Shift = Callable[[date, int], date]
_DAYS_FOR_GAS_PROCEEDS = 5


class Dates(NamedTuple):
    """A contract's dates, in the order in which they must fall."""

    control_from: date
    provide_by: date
    deliver_by: date
    settle_by: date


def last_days_to_move(old: Dates, new: Dates, default_days: int, shift: Shift) -> dict[int, date]:
    """Returns the last day for asking to move each date that changes, by its place in `Dates`."""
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
    """Returns the last day on which a seller of gas may file П-09 (2.6)."""
    if is_day_ahead:
        return deliver_by + timedelta(_DAYS_FOR_GAS_PROCEEDS)
    in_next_month = deliver_by.replace(day=1) + timedelta(31)
    return in_next_month.replace(day=_DAYS_FOR_GAS_PROCEEDS)


def with_settlement_moved(old: Dates, new: Dates) -> Dates:
    """Moves the date for settling by as many days as the delivery was put off."""
    delay = new.deliver_by - old.deliver_by
    return new._replace(settle_by=old.settle_by + delay) if delay.days > 0 else new


def check_distance(old: Dates, new: Dates, fields: Sequence[Field[date]]) -> list[Problem]:
    """Checks that no date moves by more than three years. `fields` are in the order of `Dates`."""
    return [
        FAR_AWAY(field.name)
        for field, before, after in zip(fields, old, new, strict=True)
        if abs((after - before).days) > _FARTHEST_DAYS
    ]


def check_sequence(
    new: Dates, moved: Collection[int], fields: Sequence[Field[date]]
) -> Iterator[Problem]:
    """Checks that the dates at the `moved` places are still in order with their neighbours."""
    for earlier, later in pairwise(range(len(new))):
        if new[earlier] > new[later] and (earlier in moved or later in moved):
            yield OUT_OF_ORDER(
                fields[earlier if earlier in moved else later].name,
                first=fields[earlier].label,
                day=day(new[earlier]),
                second=fields[later].label,
            )


def check_postponement(field: str, old: date, new: date) -> Iterator[Problem]:
    """Checks the new date of delivery that a З-03А gives."""
    if new <= old:
        yield NOT_LATER(field, day=day(old))
    elif (new - old).days > _FARTHEST_DAYS:
        yield FAR_AWAY(field)
