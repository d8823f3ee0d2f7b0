"""The exchange's decision to change the hours of Appendix 2. Its format is ours."""

from portal.formats.declaring.conditions import Range
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Date, Time, flag
from wheatfutures.documents.fields import EXPLANATION

SINCE = Field("since", "Действует с", Date(), hint="Не раньше чем через два рабочих дня.")
UNTIL = Field("until", "Действует по", Date(), required=False, hint="Пусто, если бессрочно.")
PAIRING_HOUR = Field("pairs", "Уведомления о готовности до", Time(), hint="Обычно 11:00.")
CLOSING_HOUR = Field("closes", "Остальные уведомления и оплата до", Time(), hint="Обычно 18:00.")
OUTAGE = Field(
    "outage",
    "Из-за технического сбоя",
    flag("да", "нет"),
    required=False,
    hint="Тогда время можно изменить уже с сегодняшнего дня.",
)

HOURS = Format(
    "futures.hours",
    "Решение о времени операций при поставке пшеницы",
    "Приложение 2",
    (
        Group(
            "Решение",
            (SINCE, UNTIL, PAIRING_HOUR, CLOSING_HOUR, OUTAGE, EXPLANATION),
            (Range(SINCE, UNTIL), Range(PAIRING_HOUR, CLOSING_HOUR)),
        ),
    ),
)
