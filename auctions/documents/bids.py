"""The format of a bid (3.4.1), which comes from the room or by REST and is not a filed document."""

from auctions.documents import proposals
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Integer

PRICE = Field("price", "Цена за тонну, ₽", proposals.PRICE)
LOTS = Field("lots", "Количество лотов", proposals.COUNT)
REPLACES = Field("replaces", "Улучшаемая заявка", Integer(18), required=False)

BID = Format("auction.bid", "Заявка", "п. 3.4.1", (Group("Заявка", (PRICE, LOTS, REPLACES)),))
