"""TODO: say what this module is for."""

from auctions.documents.proposals import COUNT, PRICE
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Number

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
