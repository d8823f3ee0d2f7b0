"""When a contract may be opened for trading (2.7, 3.1)."""

from datetime import date
from typing import TYPE_CHECKING

from portal.formats.problems import Problem, Rule
from portal.formats.values.spelling import show_date
from wheatfutures.rules.codes import Code

if TYPE_CHECKING:
    from portal.workdays.calendar import Calendar

NOT_LISTED = Rule("futures.not_listed", "Торги контрактом {found} не объявлены.", "п. 3.1")


LISTED = Rule("futures.listing.twice", "Торги этим контрактом уже объявлены на других условиях.")
SAME = Rule("futures.listing.same", "Такое решение уже принято: ничего не изменилось.")
AFTER_LAST = Rule(
    "futures.listing.late", "Последний день торгов этим контрактом — {day}.", "п. 2.7"
)
TOO_EARLY = Rule(
    "futures.listing.early",
    "Этот месяц войдет в ближайшие двенадцать только {day}. Открыть его раньше можно, отметив это "
    "в решении.",
    "п. 2.7",
)
DAY_LOADED = Rule("futures.listing.past", "Итоги торгов уже загружены по {day}. Нужна дата позже.")
DAY_OFF = Rule("futures.listing.day_off", "Это нерабочий день: торги начнутся {day}.")


def first_day_error(
    field: str,
    code: Code,
    first: date,
    *,
    may_open_early: bool,
    today: date,
    last_loaded: date | None,
    calendar: "Calendar",
) -> Problem | None:
    """Returns why trading in the contract cannot start on `first`, if it cannot."""
    last, opens = code.last_day(calendar), code.opens_on(calendar)
    is_excused = may_open_early and first >= min(opens, today)
    if first > last:
        return AFTER_LAST(field, day=show_date(last))
    if first <= calendar.shift(opens, -1) and not is_excused:
        return TOO_EARLY(field, day=show_date(opens))
    if last_loaded and first <= last_loaded:
        return DAY_LOADED(field, day=show_date(last_loaded))
    return None
