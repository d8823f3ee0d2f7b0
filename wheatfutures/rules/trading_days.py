"""The errors and warnings of a day's trades and prices, and of their correction (section 4)."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from portal.formats.problems import Problem, Rule
from portal.formats.values.spelling import show_date, show_number

if TYPE_CHECKING:
    from portal.workdays.calendar import Calendar

DAY_OFF = Rule("futures.day.off", "{day} — нерабочий день, торгов не было.")
NOTHING_TRADED = Rule("futures.day.nothing", "{day} не торговался ни один контракт.")
SKIPPED = Rule(
    "futures.day.skipped", "Сначала загрузите итоги за {day}: дни идут по порядку.", "п. 4.2"
)
SAME = Rule("futures.day.same", "Эти итоги уже загружены: ничего не изменилось.")
LOADED = Rule(
    "futures.day.loaded",
    "Итоги по {day} уже загружены. Чтобы изменить последний день, отправьте исправленные итоги: "
    "те же данные с основанием исправления.",
)
DECISION_FIRST = Rule(
    "futures.day.decision",
    "Перед этим днем вступает в силу решение о цене. Загрузите день отдельно.",
)
NOT_TRADED = Rule("futures.not_traded", "Контракт торгуется с {first} по {last}.", "п. 2.7")
NO_PRICE = Rule(
    "futures.price.missing",
    "Нет расчетной цены {code}, а по нему есть позиции или сделки.",
    "п. 4.6",
)
PRICE_KEPT = Rule("futures.price.kept", "Нет расчетной цены, и остается прежняя: {codes}.")
TWO_PRICES = Rule("futures.price.twice", "Для {code} выше указаны другие значения.")
PAST_LIMIT = Rule(
    "futures.price.limit",
    "Цена {found} выходит за лимит: от {low} до {high}. Если лимит расширен, "
    "укажите новый рядом с расчетной ценой.",
    "п. 3.1",
)
NUMBER_TWICE = Rule("futures.trade.twice", "Сделка с номером {found} уже есть в этом дне.")
NO_FIRM = Rule("futures.trade.firm", "Расчетной фирмы с кодом {found} нет.")
NO_SECTION = Rule("futures.section", "У фирмы нет раздела {found}.")
WITH_ITSELF = Rule("futures.trade.self", "У покупателя и продавца один и тот же раздел.")


NOT_LAST = Rule(
    "futures.correction.day",
    "Исправить можно только последний загруженный день. Ошибочную сделку более раннего дня "
    "гасят обратной сделкой.",
)
FINAL = Rule(
    "futures.correction.final",
    "Итоги этого дня окончательны: по ним уже определены контрагенты или изменена расчетная цена.",
    "пп. 6.2, 8.1.4",
)


def out_of_turn(
    field: str, day: date, loaded: Collection[date], due: date | None, calendar: "Calendar"
) -> Problem | None:
    """Returns why the day cannot be loaded now. `due` is the day that must be loaded next."""
    last_loaded, is_working = max(loaded, default=None), calendar.is_working(day)
    if last_loaded and day <= last_loaded and (day in loaded or is_working):
        return LOADED(field, day=show_date(last_loaded))
    if due is None or (day < due and is_working):
        return NOTHING_TRADED(field, day=show_date(day))
    if not is_working:
        return DAY_OFF(field, day=show_date(day))
    if day > due:
        return SKIPPED(field, day=show_date(due))
    return None


def past_limit(field: str, price: Decimal | int, previous: Decimal, limit: int) -> Problem | None:
    """Returns an error if the price is further than `limit` from the last settlement price."""
    if abs(price - previous) <= limit:
        return None
    low, high = max(Decimal(1), previous - limit), max(Decimal(1), previous + limit)
    return PAST_LIMIT(field, found=show_number(price), low=show_number(low), high=show_number(high))
