"""A firm's applications to open a section for a client and to withdraw money."""

from dataclasses import replace

from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Date, TaxNumber, Text
from wheatfutures.documents.fields import MONEY, NUMBER

CLIENT_NAME = Field("name", "Полное наименование", Text(500))
CLIENT_INN = Field("inn", "ИНН", TaxNumber(12))
CLIENT_ADDRESS = Field("address", "Место нахождения", Text(500))

CLIENT = Format(
    "futures.client",
    "Заявление об открытии раздела для клиента",
    "п. 5.2",
    (Group("Клиент", (NUMBER, CLIENT_NAME, CLIENT_INN, CLIENT_ADDRESS)),),
)

AMOUNT = Field("amount", "Сумма, ₽", replace(MONEY, positive=True))
ORDER_DATE = Field(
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
    (Group("Поручение", (NUMBER, AMOUNT, ORDER_DATE)),),
)
