"""TODO: say what this module is for."""

from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Number, Text

EXPLANATION = Format(
    "auction.explanation",
    "Объяснения по запросу биржи",
    "п. 7.3",
    (
        Group(
            "Объяснения",
            (
                Field("inquiry", "Номер запроса", Number(18, positive=True)),
                Field("text", "Объяснения и сведения", Text(4000)),
            ),
        ),
    ),
)
