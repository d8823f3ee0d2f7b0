"""Declares a proposal (Appendix 1), its withdrawal (Appendix 2.1) and its change (Appendix 2.2)."""

from dataclasses import replace
from decimal import Decimal
from functools import partial

from auctions.documents.types import LOTS, MINUTES, ROUBLES, TONNES, Measured, PriceOrRule
from auctions.rules.terms import BUY, SELL
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, Code, DayFirst, Integer, Text, flag
from portal.formats.reading.papers.blanks import Blank

YES_NO = flag("да", "нет")
# The limits on a price, a count and a weight keep a contract's value within the 28 digits of exact
# decimal arithmetic.
PRICE: Measured[Decimal] = Measured(11, 2, positive=True, money=True, unit=ROUBLES)
COUNT: Measured[int] = Measured(6, positive=True, unit=LOTS)
DIRECTIONS = Choice(
    {SELL: "Аукцион продавца", BUY: "Аукцион покупателя"},
    words={"продажа": SELL, "продавца": SELL, "покупка": BUY, "покупателя": BUY},
)
_MINUTE: Measured[int] = Measured(3, unit=MINUTES)
_WEIGHT: Measured[Decimal] = Measured(9, 3, positive=True, unit=TONNES)
_ROUBLES = dict.fromkeys(("рубли", "рубль", "руб.", "руб", "₽", "RUR", "российский рубль"), "RUB")
_TONNES = dict.fromkeys(("т", "т.", "тонна", "тонны", "тн", "метрические тонны"), "t")

NUMBER = Field(
    "number", "Номер предложения", Text(50), hint="По нему предложение изменяют и отзывают."
)
CODE = Field("participant_code", "Идентификатор Участника торгов", Code(12), required=False)
NAME = Field("participant_name", "Наименование Участника торгов", Text(500), required=False)
DATE = Field(
    "date",
    "Предполагаемая дата проведения аукциона",
    DayFirst(),
    hint="У серии — дата ее первого аукциона.",
    aliases=("Дата аукциона",),
)
COMMODITY = Field(
    "commodity",
    "Наименование Биржевого товара",
    Text(200),
    hint="Как в спецификации биржи.",
    aliases=("Товар",),
)
DIRECTION = Field("direction", "Направленность аукциона", DIRECTIONS)
SERIES = Field(
    "series",
    "Признак серии аукционов",
    YES_NO,
    hint="Серия идет каждый рабочий день, пока вы ее не отзовете.",
)
CURRENCY = Field(
    "currency", "Валюта цены", Choice({"RUB": "Российские рубли"}, words=_ROUBLES), required=False
)
VAT_INCLUDED = Field("vat_included", "Цена включает НДС", YES_NO)
UNIT = Field(
    "unit",
    "Единица измерения товара",
    Choice({"t": "метрическая тонна"}, words=_TONNES),
    required=False,
)
LOT_SIZE = Field("lot_size", "Объем лота", _WEIGHT, hint="В тоннах.")
IMPROVEMENT = Field(
    "improvement",
    "Признак автоматического улучшения стартовой цены",
    YES_NO,
    required=False,
    hint="Пока заявок меньше, чем лотов, цена каждую минуту уступает участникам.",
)
IMPROVEMENT_STEP = Field(
    "improvement_step",
    "Шаг улучшения за минуту",
    PRICE,
    required=False,
    hint="В рублях, кратно шагу цены.",
)
IMPROVEMENT_START = Field(
    "improvement_start",
    "Время начала периода улучшения цены",
    _MINUTE,
    required=False,
    hint="Через сколько минут после открытия цена изменится впервые.",
)
IMPROVEMENT_END = Field(
    "improvement_end",
    "Время окончания периода улучшения цены",
    _MINUTE,
    required=False,
    hint="В минутах от открытия. В эту минуту цена уже не меняется.",
)
LOT_COUNT = Field("lots", "Количество лотов", COUNT)
START_PRICE = Field(
    "start_price",
    "Стартовая цена",
    PriceOrRule(**vars(PRICE)),
    hint="В рублях за тонну. Или опишите словами, как бирже ее определить.",
)
DURATION = Field(
    "duration",
    "Длительность Мини-сессии",
    replace(_MINUTE, positive=True),
    hint="В минутах, до 30.",
)
PRICE_STEP = Field("price_step", "Минимальный шаг цены", PRICE, hint="В рублях за тонну.")
MIN_PARTICIPANTS = Field(
    "min_participants",
    "Количество участников для признания аукциона состоявшимся",
    Integer(3, positive=True),
    required=False,
    hint="Если не указать, нужны двое.",
)
BASIS = Field("basis", "Базис и условия поставки", Text(1000))
CONTRACT_TERMS = Field(
    "contract_terms",
    "Условия договора поставки",
    Text(1000),
    hint="Ссылка на условия, опубликованные биржей.",
)

CUSTOMER = Group("Заказчик и дата", (CODE, NAME, DATE))
AUCTION = Group(
    "Условия аукциона",
    (
        COMMODITY,
        DIRECTION,
        SERIES,
        CURRENCY,
        VAT_INCLUDED,
        UNIT,
        LOT_SIZE,
        IMPROVEMENT,
        IMPROVEMENT_STEP,
        IMPROVEMENT_START,
        IMPROVEMENT_END,
        LOT_COUNT,
        START_PRICE,
        DURATION,
        PRICE_STEP,
        MIN_PARTICIPANTS,
        BASIS,
        CONTRACT_TERMS,
    ),
)


def _optional(group: Group, title: str) -> Group:
    return Group(title, tuple(replace(each, required=False) for each in group.fields))


_HEAD = Group("Предложение", (NUMBER,))
_EXISTING_HEAD = Group("Предложение", (replace(NUMBER, hint=""),))
_SAME_CUSTOMER = _optional(CUSTOMER, CUSTOMER.title)
_NEW_TERMS = _optional(AUCTION, "Новые условия")

PROPOSAL = Format(
    "auction.proposal", "Предложение об аукционе", "Приложение 1", (_HEAD, CUSTOMER, AUCTION)
)
CHANGE = Format(
    "auction.change",
    "Уведомление об изменении Предложения об аукционе",
    "Приложение 2.2",
    (_EXISTING_HEAD, _SAME_CUSTOMER, _NEW_TERMS),
)
WITHDRAWAL = Format(
    "auction.withdrawal",
    "Уведомление об отзыве Предложения об аукционе",
    "Приложение 2.1",
    (_EXISTING_HEAD, _SAME_CUSTOMER, Group("Товар", (_NEW_TERMS.fields[0],))),
)

# The paper forms of the appendices, which come filled in as Word or Excel files.
_blank = partial(
    Blank,
    number_field=NUMBER.name,
    keyword="об аукционе",
    prompts="Указыва|Указать|ссылка на условия|Полное наименование|Идентификатор Участника",
    notes=r"Для серий аукционов.*|\(Заполняется для.*",
)
BLANKS = {
    PROPOSAL: _blank(PROPOSAL, groups=(CUSTOMER, AUCTION)),
    CHANGE: _blank(CHANGE, groups=(_SAME_CUSTOMER, _NEW_TERMS), changed=_NEW_TERMS),
    WITHDRAWAL: _blank(WITHDRAWAL, groups=(_SAME_CUSTOMER, AUCTION)),
}
