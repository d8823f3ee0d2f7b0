"""What the exchange itself enters. The specification gives these no format."""

from dataclasses import replace

from portal.formats.declaring.conditions import EmptyUnless, NotInFuture, Range, RequiredWhen
from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format, Group, Listing
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, Code, Date, Text, Time, flag
from portal.formats.reading.tables.table import Layout
from wheatfutures.documents.fields import CONTRACT, CONTRACTS, MARGIN, MONEY, PRICE, ROUBLES, SALE

_PRICE = Field("settlement_price", "Расчетная цена", PRICE, hint="В рублях за тонну, без НДС.")
_LIMIT = Field(
    "price_limit", "Лимит колебаний цены", ROUBLES, hint="В рублях от прошлой расчетной цены."
)
_MARGIN = Field("margin", "Гарантийное обеспечение", MARGIN, hint="В рублях за один контракт.")

LISTING = Format(
    "futures.listing",
    "Решение о начале торгов фьючерсом",
    "п. 3.1",
    (
        Group(
            "Решение",
            (
                CONTRACT,
                Field("first_day", "Первый день торгов", Date()),
                Field("first_time", "Время начала торгов", Time(), required=False),
                _PRICE,
                _LIMIT,
                _MARGIN,
                Field(
                    "beyond_twelve_months",
                    "Открыть раньше, чем месяц войдет в ближайшие двенадцать",
                    flag("да", "нет"),
                    required=False,
                ),
            ),
        ),
    ),
)

_DATE = Field("date", "Торговый день", Date(), aliases=("Дата",))
TRADES = Listing(
    "trades",
    "Сделки",
    Group(
        "Сделка",
        (
            Field("number", "Номер сделки", Text(30)),
            CONTRACT,
            Field("buyer", "Код покупателя", Code(12), aliases=("Покупатель",)),
            Field("buyer_section", "Раздел клиента покупателя", Code(12), required=False),
            Field("seller", "Код продавца", Code(12), aliases=("Продавец",)),
            Field("seller_section", "Раздел клиента продавца", Code(12), required=False),
            Field("price", "Цена сделки", ROUBLES, aliases=("Цена",)),
            Field("quantity", "Количество контрактов", CONTRACTS, aliases=("Количество",)),
        ),
    ),
    required=False,
    most=100_000,
)
PRICES = Listing(
    "prices",
    "Расчетные цены",
    Group(
        "Цена",
        (
            CONTRACT,
            _PRICE,
            replace(_LIMIT, required=False, hint="Если с этого дня он другой."),
            replace(_MARGIN, required=False, hint="Если с этого дня оно другое."),
        ),
    ),
    required=False,
)
DAY = Format(
    "futures.day",
    "Итоги торгов фьючерсами за день",
    "раздел 4",
    (Group("День", (_DATE,), (NotInFuture(_DATE),)),),
    lists=(TRADES, PRICES),
)

_REASON = Field("reason", "Основание исправления", Text(500), hint="Его получат расчетные фирмы.")
CORRECTION = Format(
    "futures.correction",
    "Исправленные итоги торгов фьючерсами за день",
    "раздел 4",
    (Group("День", (_DATE, _REASON)),),
    lists=(TRADES, PRICES),
)


def _one_table(format: Format, *head: Field) -> Layout:
    """One table, since a day whose trades lay in another file would load without them."""
    columns = {each.name: each for each in (*PRICES.row.fields, *TRADES.row.fields, *head)}
    others = (replace(each, required=False) for each in columns.values() if each is not CONTRACT)
    row = Group("Сделка, расчетная цена или обе", (_DATE, CONTRACT, *others))
    needs = ("date", "contract", "settlement_price", "buyer", *(each.name for each in head))
    return Layout(replace(format, groups=(row,), lists=()), needs)


DAY_LAYOUT, CORRECTION_LAYOUT = _one_table(DAY), _one_table(CORRECTION, _REASON)


def gather_days(rows: list[Content]) -> list[Content]:
    """A document for each date. A row with no date belongs to the one above it."""
    days: dict[object, Content] = {}
    key = None
    for row in rows:
        if text := row.texts[_DATE.name]:
            key = DAY.peek(row, _DATE.name) or text
        day = days.setdefault(key, Content({_DATE.name: text}, typed=True, file=row.file))
        if reason := row.texts.get(_REASON.name):
            day.texts.setdefault(_REASON.name, reason)
        day.warnings += row.warnings
        day.errors += [replace(row.locate(each), field=None) for each in row.errors]
        for listing in (TRADES, PRICES):
            if any(row.texts.get(each.name) for each in listing.row.fields if each is not CONTRACT):
                day.items.setdefault(listing.name, []).append(replace(row, errors=[], warnings=[]))
    return list(days.values())


LAST_DAY, POSTPONE, CANCEL, REPRICE, ANOTHER = "last_day", "postpone", "cancel", "reprice", "other"
DECISIONS = {
    LAST_DAY: "Изменить последний день торгов",
    POSTPONE: "Перенести исполнение",
    CANCEL: "Прекратить обязательства по поставке",
    REPRICE: "Изменить последнюю расчетную цену",
    ANOTHER: "Иное: только опубликовать",
}
_TYPE = Field("type", "Решение", Choice(DECISIONS))
_NEW_DAY = Field(
    "day",
    "Новая дата",
    Date(),
    required=False,
    hint="Последний день торгов или первый день исполнения, от которого считаются все сроки.",
)
_NEW_PRICE = replace(_PRICE, label="Новая расчетная цена", required=False)
_TEXT = Field("text", "Основание и пояснения", Text(2000), hint="Будут опубликованы.")
DECISION = Format(
    "futures.decision",
    "Особое решение биржи о фьючерсе",
    "п. 8.1",
    (
        Group(
            "Решение",
            (
                CONTRACT,
                _TYPE,
                Field(
                    "effective",
                    "Вступает в силу",
                    Date(),
                    hint="Не раньше следующего торгового дня.",
                ),
                _NEW_DAY,
                _NEW_PRICE,
                _TEXT,
            ),
            (
                RequiredWhen(_NEW_DAY, _TYPE, [LAST_DAY, POSTPONE]),
                EmptyUnless(_NEW_DAY, _TYPE, [LAST_DAY, POSTPONE]),
                RequiredWhen(_NEW_PRICE, _TYPE, [REPRICE]),
                EmptyUnless(_NEW_PRICE, _TYPE, [REPRICE]),
            ),
        ),
    ),
)

_SINCE = Field("since", "Действует с", Date(), hint="Не раньше чем через два рабочих дня.")
_UNTIL = Field("until", "Действует по", Date(), required=False, hint="Пусто, если бессрочно.")
_PAIRS = Field("pairs", "Уведомления о готовности до", Time(), hint="Обычно 11:00.")
_CLOSES = Field("closes", "Остальные уведомления и оплата до", Time(), hint="Обычно 18:00.")
HOURS = Format(
    "futures.hours",
    "Решение о времени операций при поставке пшеницы",
    "Приложение 2",
    (
        Group(
            "Решение",
            (
                _SINCE,
                _UNTIL,
                _PAIRS,
                _CLOSES,
                Field(
                    "outage",
                    "Из-за технического сбоя",
                    flag("да", "нет"),
                    required=False,
                    hint="Тогда время можно изменить уже с сегодняшнего дня.",
                ),
                _TEXT,
            ),
            (Range(_SINCE, _UNTIL), Range(_PAIRS, _CLOSES)),
        ),
    ),
)

AWARD = Format(
    "futures.award",
    "Решение арбитража по поставке пшеницы",
    "п. 6.22",
    (
        Group(
            "Решение",
            (
                SALE,
                Field("case", "Номер и дата решения", Text(200)),
                Field(
                    "to_seller",
                    "Перечислить продавцу из оплаты, ₽",
                    MONEY,
                    hint="Остальное вернется покупателю.",
                ),
                Field("from_seller", "Неустойка с продавца, ₽", MONEY, hint="Из его обеспечения."),
                Field("from_buyer", "Неустойка с покупателя, ₽", MONEY, hint="Из его обеспечения."),
            ),
        ),
    ),
)
