"""The exchange's decision to open a contract for trading (3.1)."""

from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Date, Time, flag
from wheatfutures.documents.fields import CONTRACT, CONTRACT_MARGIN, PRICE_LIMIT, SETTLEMENT_PRICE

FIRST_DAY = Field("first_day", "Первый день торгов", Date())
FIRST_TIME = Field("first_time", "Время начала торгов", Time(), required=False)
BEYOND_TWELVE_MONTHS = Field(
    "beyond_twelve_months",
    "Открыть раньше, чем месяц войдет в ближайшие двенадцать",
    flag("да", "нет"),
    required=False,
)

LISTING = Format(
    "futures.listing",
    "Решение о начале торгов фьючерсом",
    "п. 3.1",
    (
        Group(
            "Решение",
            (
                CONTRACT,
                FIRST_DAY,
                FIRST_TIME,
                SETTLEMENT_PRICE,
                PRICE_LIMIT,
                CONTRACT_MARGIN,
                BEYOND_TWELVE_MONTHS,
            ),
        ),
    ),
)
