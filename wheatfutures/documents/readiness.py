"""A firm's notice that it is ready to deliver or to take wheat (6.1)."""

from portal.formats.declaring.conditions import EmptyUnless, RequiredWhen
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, Code, Integer
from wheatfutures.documents.fields import CONTRACT, NUMBER, ROLES
from wheatfutures.rules.settlement import SELLER

SIDE = Field("side", "Сторона", Choice(ROLES))
ELEVATOR = Field(
    "elevator",
    "Элеватор",
    Integer(9, positive=True),
    required=False,
    hint="Только у продавца. На каждый элеватор нужно свое уведомление.",
)
SECTION = Field("section", "Раздел клиента", Code(12), required=False)
QUANTITY = Field(
    "quantity",
    "Количество контрактов",
    Integer(6, grouped=True),
    hint="Кратно 8, то есть 520 т. Новое уведомление заменяет прежнее, а 0 отменяет.",
)

READINESS = Format(
    "futures.readiness",
    "Уведомление о готовности к поставке пшеницы",
    "п. 6.1",
    (
        Group(
            "Уведомление",
            (NUMBER, CONTRACT, SECTION, SIDE, QUANTITY, ELEVATOR),
            (RequiredWhen(ELEVATOR, SIDE, [SELLER]), EmptyUnless(ELEVATOR, SIDE, [SELLER])),
        ),
    ),
)
