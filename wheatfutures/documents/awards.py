"""An arbitrators' award (6.22). Staff enter it, and the specification gives it no format."""

from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Text
from wheatfutures.documents.fields import MONEY, SALE

CASE_NUMBER = Field("case", "Номер и дата решения", Text(200))
TO_SELLER = Field(
    "to_seller", "Перечислить продавцу из оплаты, ₽", MONEY, hint="Остальное вернется покупателю."
)
FROM_SELLER = Field("from_seller", "Неустойка с продавца, ₽", MONEY, hint="Из его обеспечения.")
FROM_BUYER = Field("from_buyer", "Неустойка с покупателя, ₽", MONEY, hint="Из его обеспечения.")

AWARD = Format(
    "futures.award",
    "Решение арбитража по поставке пшеницы",
    "п. 6.22",
    (Group("Решение", (SALE, CASE_NUMBER, TO_SELLER, FROM_SELLER, FROM_BUYER)),),
)
