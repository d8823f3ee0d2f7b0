"""The formats of the three petitions that staff decide. The regulation has no forms for them."""

from dataclasses import replace

from auctions.documents.deliveries import CONTRACT
from portal.formats.declaring.conditions import NotInFuture
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, Date, Text

# Every petition has this field, though under a label of its own.
CIRCUMSTANCES = Field("circumstances", "Обстоятельства", Text(4000))

_FAILURE = replace(
    CIRCUMSTANCES,
    label="Какой сбой произошел",
    hint="И какие правила торгов были из-за него нарушены.",
)
VOID_REQUEST = Format(
    "auction.void_request",
    "Обращение о признании договора незаключенным",
    "п. 3.6.11",
    (Group("Обращение", (CONTRACT, _FAILURE)),),
)

AROSE_ON = Field("date", "Когда возникла ситуация", Date())
CONTACT = Field("contact", "Фамилия, имя, отчество", Text(200))
POSITION = Field("position", "Должность", Text(200))
PHONE = Field("phone", "Телефоны", Text(90))
FAX = Field("fax", "Факс", Text(30), required=False)
EMAIL = Field("email", "Электронная почта", Text(90, spaces=False))
CONFLICT = Format(
    "auction.conflict",
    "Уведомление о конфликтной ситуации",
    "п. 8.6.6",
    (
        Group("Ситуация", (AROSE_ON, CIRCUMSTANCES), (NotInFuture(AROSE_ON),)),
        Group("Кто ведет переговоры", (CONTACT, POSITION, PHONE, FAX, EMAIL)),
    ),
)

ADMIT, EXCLUDE = "admit", "exclude"
ACTION = Field(
    "action", "Что предлагается", Choice({ADMIT: "Допустить товар", EXCLUDE: "Исключить товар"})
)
COMMODITY = Field("commodity", "Наименование товара", Text(200))
_DESCRIPTION = replace(
    CIRCUMSTANCES,
    label="Характеристики товара или причина исключения",
    hint="Характеристики допущенного товара биржа опубликует в спецификации.",
)
COMMODITY_REQUEST = Format(
    "auction.commodity_request",
    "Предложение о допуске или исключении товара",
    "п. 2.13.5",
    (Group("Товар", (ACTION, COMMODITY, _DESCRIPTION)),),
)
