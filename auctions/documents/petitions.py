"""A bid, and the documents for which the regulation gives no form."""

from auctions.documents.deliveries import CONTRACT
from portal.formats.declaring.conditions import NotInFuture
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, Date, Text

VOID_REQUEST = Format(
    "auction.void_request",
    "Обращение о признании договора незаключенным",
    "п. 3.6.11",
    (
        Group(
            "Обращение",
            (
                CONTRACT,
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

AROSE_ON = Field("date", "Когда возникла ситуация", Date())
CONFLICT = Format(
    "auction.conflict",
    "Уведомление о конфликтной ситуации",
    "п. 8.6.6",
    (
        Group(
            "Ситуация",
            (AROSE_ON, Field("circumstances", "Обстоятельства", Text(4000))),
            (NotInFuture(AROSE_ON),),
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
ACTION = Field(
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
                ACTION,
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
