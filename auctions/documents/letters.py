"""A bid, and the documents for which the regulation gives no form."""

from auctions.documents.proposals import COUNT, PRICE
from portal.formats.declaring.conditions import NotInFuture, RequiredWhen
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, Date, Number, Text, flag

BID = Format(
    "auction.bid",
    "Заявка",
    "п. 3.4.1",
    (
        Group(
            "Заявка",
            (
                Field("price", "Цена за тонну, ₽", PRICE),
                Field("lots", "Количество лотов", COUNT),
                Field("replaces", "Улучшаемая заявка", Number(18), required=False),
            ),
        ),
    ),
)

FAULTS = {"winner": "Победитель", "customer": "Заказчик", "neither": "Ни одна из сторон"}
_CONTRACT = Field("contract", "Номер договора", Number(18, positive=True))
_DELIVERED = Field("delivered", "Товар поставлен", flag("да", "нет"))
_ENDED_ON = Field("date", "Дата поставки или отказа от нее", Date())
_FAULT = Field("fault", "Кто не исполнил договор", Choice(FAULTS), required=False)
_CAUSE = Field("reason", "Причина неисполнения", Text(1000), required=False)
DELIVERY = Format(
    "auction.delivery",
    "Отчет об итогах поставки",
    "п. 5.5",
    (
        Group(
            "Итог поставки",
            (_CONTRACT, _DELIVERED, _ENDED_ON, _FAULT, _CAUSE),
            (
                NotInFuture(_ENDED_ON),
                RequiredWhen(_FAULT, _DELIVERED, [0]),
                RequiredWhen(_CAUSE, _DELIVERED, [0]),
            ),
        ),
    ),
)

VOID_REQUEST = Format(
    "auction.void_request",
    "Обращение о признании договора незаключенным",
    "п. 3.6.11",
    (
        Group(
            "Обращение",
            (
                _CONTRACT,
                Field(
                    "circumstances",
                    "Какой сбой произошел",
                    Text(4000),
                    hint="И какие правила торгов были из-за него нарушены.",
                ),
            ),
        ),
    ),
)

_AROSE_ON = Field("date", "Когда возникла ситуация", Date())
CONFLICT = Format(
    "auction.conflict",
    "Уведомление о конфликтной ситуации",
    "п. 8.6.6",
    (
        Group(
            "Ситуация",
            (_AROSE_ON, Field("circumstances", "Обстоятельства", Text(4000))),
            (NotInFuture(_AROSE_ON),),
        ),
        Group(
            "Кто ведет переговоры",
            (
                Field("contact", "Фамилия, имя, отчество", Text(200)),
                Field("position", "Должность", Text(200)),
                Field("phone", "Телефоны", Text(90)),
                Field("fax", "Факс", Text(30), required=False),
                Field("email", "Электронная почта", Text(90, spaces=False)),
            ),
        ),
    ),
)

ADMIT, EXCLUDE = "admit", "exclude"
_ACTION = Field(
    "action", "Что предлагается", Choice({ADMIT: "Допустить товар", EXCLUDE: "Исключить товар"})
)
COMMODITY_REQUEST = Format(
    "auction.commodity_request",
    "Предложение о допуске или исключении товара",
    "п. 2.13.5",
    (
        Group(
            "Товар",
            (
                _ACTION,
                Field("commodity", "Наименование товара", Text(200)),
                Field(
                    "circumstances",
                    "Характеристики товара или причина исключения",
                    Text(4000),
                    hint="Характеристики допущенного товара биржа опубликует в спецификации.",
                ),
            ),
        ),
    ),
)

EXPLANATION = Format(
    "auction.explanation",
    "Объяснения по запросу биржи",
    "п. 7.3",
    (
        Group(
            "Объяснения",
            (
                Field("inquiry", "Номер запроса", Number(18, positive=True)),
                Field("text", "Объяснения и сведения", Text(4000)),
            ),
        ),
    ),
)
