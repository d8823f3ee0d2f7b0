"""The format of an answer to an inquiry (7.3), for which the regulation has no form."""

from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Integer, Text

INQUIRY = Field("inquiry", "Номер запроса", Integer(18, positive=True))
TEXT = Field("text", "Объяснения и сведения", Text(4000))

EXPLANATION = Format(
    "auction.explanation",
    "Объяснения по запросу биржи",
    "п. 7.3",
    (Group("Объяснения", (INQUIRY, TEXT)),),
)
