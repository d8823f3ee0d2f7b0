"""A day's trades and settlement prices, and their correction. These formats are ours."""

from dataclasses import replace

from portal.formats.declaring.conditions import NotInFuture
from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format, Group, Listing
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Code, Date, Text
from portal.formats.reading.tables.table import Layout
from wheatfutures.documents.fields import (
    CONTRACT,
    CONTRACT_MARGIN,
    CONTRACTS,
    PRICE_LIMIT,
    ROUBLES,
    SETTLEMENT_PRICE,
)

DATE = Field("date", "Торговый день", Date(), aliases=("Дата",))
TRADE_NUMBER = Field("number", "Номер сделки", Text(30))
BUYER_CODE = Field("buyer", "Код покупателя", Code(12), aliases=("Покупатель",))
BUYER_SECTION = Field("buyer_section", "Раздел клиента покупателя", Code(12), required=False)
SELLER_CODE = Field("seller", "Код продавца", Code(12), aliases=("Продавец",))
SELLER_SECTION = Field("seller_section", "Раздел клиента продавца", Code(12), required=False)
TRADE_PRICE = Field("price", "Цена сделки", ROUBLES, aliases=("Цена",))
QUANTITY = Field("quantity", "Количество контрактов", CONTRACTS, aliases=("Количество",))
NEW_LIMIT = replace(PRICE_LIMIT, required=False, hint="Если с этого дня он другой.")
NEW_MARGIN = replace(CONTRACT_MARGIN, required=False, hint="Если с этого дня оно другое.")

TRADES = Listing(
    "trades",
    "Сделки",
    Group(
        "Сделка",
        (
            TRADE_NUMBER,
            CONTRACT,
            BUYER_CODE,
            BUYER_SECTION,
            SELLER_CODE,
            SELLER_SECTION,
            TRADE_PRICE,
            QUANTITY,
        ),
    ),
    required=False,
    most=100_000,
)
PRICES = Listing(
    "prices",
    "Расчетные цены",
    Group("Цена", (CONTRACT, SETTLEMENT_PRICE, NEW_LIMIT, NEW_MARGIN)),
    required=False,
)
DAY = Format(
    "futures.day",
    "Итоги торгов фьючерсами за день",
    "раздел 4",
    (Group("День", (DATE,), (NotInFuture(DATE),)),),
    lists=(TRADES, PRICES),
)

REASON = Field("reason", "Основание исправления", Text(500), hint="Его получат расчетные фирмы.")
CORRECTION = Format(
    "futures.correction",
    "Исправленные итоги торгов фьючерсами за день",
    "раздел 4",
    (Group("День", (DATE, REASON)),),
    lists=(TRADES, PRICES),
)


def _one_table(format: Format, *head: Field) -> Layout:
    """Returns the layout of a sheet that holds both the trades and the prices in one table.

    With two tables, a day whose trades lay in another file would load without them.
    """
    columns = {each.name: each for each in (*PRICES.row.fields, *TRADES.row.fields, *head)}
    others = (replace(each, required=False) for each in columns.values() if each is not CONTRACT)
    row = Group("Сделка, расчетная цена или обе", (DATE, CONTRACT, *others))
    needs = ("date", "contract", "settlement_price", "buyer", *(each.name for each in head))
    return Layout(replace(format, groups=(row,), lists=()), needs)


DAY_LAYOUT, CORRECTION_LAYOUT = _one_table(DAY), _one_table(CORRECTION, REASON)


def gather_days(rows: list[Content]) -> list[Content]:
    """Groups a sheet's rows into a document for each date. An undated row joins the one above."""
    days: dict[object, Content] = {}
    key = None
    for row in rows:
        if text := row.texts[DATE.name]:
            key = DAY.peek(row, DATE.name) or text
        day = days.setdefault(key, Content({DATE.name: text}, typed=True, file=row.file))
        if reason := row.texts.get(REASON.name):
            day.texts.setdefault(REASON.name, reason)
        day.warnings += row.warnings
        day.errors += [replace(row.locate(each), field=None) for each in row.errors]
        for listing in (TRADES, PRICES):
            if any(row.texts.get(each.name) for each in listing.row.fields if each is not CONTRACT):
                day.items.setdefault(listing.name, []).append(replace(row, errors=[], warnings=[]))
    return list(days.values())
