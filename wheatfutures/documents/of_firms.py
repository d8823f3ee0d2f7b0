"""What a settlement firm sends, besides the notices of Appendix 3."""

from dataclasses import replace

from portal.formats.declaring.conditions import EmptyUnless, RequiredWhen
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, Code, Date, Number, TaxNumber, Text
from wheatfutures.documents.fields import CONTRACT, MONEY
from wheatfutures.rules.settlement import BUYER, SELLER

ROLES = {SELLER: "Продавец", BUYER: "Покупатель"}
NUMBER = Field("number", "Номер документа", Text(12, spaces=False))

_SIDE = Field("side", "Сторона", Choice(ROLES))
_ELEVATOR = Field(
    "elevator",
    "Элеватор",
    Number(9, positive=True),
    required=False,
    hint="Только у продавца. На каждый элеватор нужно свое уведомление.",
)
READINESS = Format(
    "futures.readiness",
    "Уведомление о готовности к поставке пшеницы",
    "п. 6.1",
    (
        Group(
            "Уведомление",
            (
                NUMBER,
                CONTRACT,
                Field("section", "Раздел клиента", Code(12), required=False),
                _SIDE,
                Field(
                    "quantity",
                    "Количество контрактов",
                    Number(6, grouped=True),
                    hint=(
                        "Кратно 8, то есть 520 т. Новое уведомление заменяет прежнее, а 0 отменяет."
                    ),
                ),
                _ELEVATOR,
            ),
            (RequiredWhen(_ELEVATOR, _SIDE, [SELLER]), EmptyUnless(_ELEVATOR, _SIDE, [SELLER])),
        ),
    ),
)

CLIENT = Format(
    "futures.client",
    "Заявление об открытии раздела для клиента",
    "п. 5.2",
    (
        Group(
            "Клиент",
            (
                NUMBER,
                Field("name", "Полное наименование", Text(500)),
                Field("inn", "ИНН", TaxNumber(12)),
                Field("address", "Место нахождения", Text(500)),
            ),
        ),
    ),
)

_DATED = Field(
    "date",
    "Дата поручения",
    Date(),
    required=False,
    hint="Подписанное поручение с датой действует десять дней, а без нее — бессрочно.",
)
WITHDRAWAL = Format(
    "futures.withdrawal",
    "Поручение на вывод средств с фьючерсного счета",
    "п. 6.6",
    (
        Group(
            "Поручение",
            (NUMBER, Field("amount", "Сумма, ₽", replace(MONEY, positive=True)), _DATED),
        ),
    ),
)
