"""The format of a customer's report on a delivery (5.5), for which the regulation has no form."""

from portal.formats.declaring.conditions import NotInFuture, RequiredWhen
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, Date, Integer, Text, flag

FAULTS = {"winner": "Победитель", "customer": "Заказчик", "neither": "Ни одна из сторон"}
CONTRACT = Field("contract", "Номер договора", Integer(18, positive=True))
DELIVERED = Field("delivered", "Товар поставлен", flag("да", "нет"))
ENDED_ON = Field("date", "Дата поставки или отказа от нее", Date())
FAULT = Field("fault", "Кто не исполнил договор", Choice(FAULTS), required=False)
REASON = Field("reason", "Причина неисполнения", Text(1000), required=False)
DELIVERY = Format(
    "auction.delivery",
    "Отчет об итогах поставки",
    "п. 5.5",
    (
        Group(
            "Итог поставки",
            (CONTRACT, DELIVERED, ENDED_ON, FAULT, REASON),
            (
                NotInFuture(ENDED_ON),
                RequiredWhen(FAULT, DELIVERED, [0]),
                RequiredWhen(REASON, DELIVERED, [0]),
            ),
        ),
    ),
)
