"""The tables that staff load from the organiser of gas transport. Each row is a document."""

from clearing.documents.contracts import TRN
from clearing.documents.incoming import DATE, NAME, PARTICIPANT, optional
from portal.formats.declaring.conditions import Range, Together
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, DecimalNumber, Text

ENTRY, EXIT = "entry", "exit"
DIRECTIONS = Choice({ENTRY: "вход", EXIT: "выход"})
_VOLUME = DecimalNumber(15, 3)

VALID_FROM = Field("valid_from", "Действует с", DATE)
VALID_UNTIL = Field("valid_until", "Действует по", DATE)
GROUP = optional("group", "Группа точек выхода", Text(50))
GROUP_LIMIT = optional("group_limit", "Лимит группы, тыс. м³", _VOLUME)
PARTICIPANT_CODE = Field("participant", "Идентификатор участника клиринга", PARTICIPANT)
POINT = Field("point", "Идентификатор точки", Text(50))
POINT_NAME = Field("point_name", "Наименование точки", NAME)
DIRECTION = Field(
    "direction", "Вход или выход", DIRECTIONS, hint="Вход — у продавца, выход — у покупателя."
)
BALANCE_POINT = Field(
    "balance_point", "Балансовый пункт", NAME, hint="Как базис поставки в каталоге инструментов."
)
PRICE = Field("price", "Цена за тыс. м³, ₽", DecimalNumber(12, 2, money=True))
LIMIT = optional("limit", "Лимит точки, тыс. м³", _VOLUME)
TERMS = Format(
    "clearing.gas_terms",
    "Цена транспортировки газа и лимит ГТС",
    "Приложение 2, форма Г-05",
    (
        Group(
            "Точка ГТС",
            (
                PARTICIPANT_CODE,
                POINT,
                POINT_NAME,
                DIRECTION,
                BALANCE_POINT,
                PRICE,
                VALID_FROM,
                VALID_UNTIL,
                LIMIT,
                GROUP,
                GROUP_LIMIT,
            ),
            (Range(VALID_FROM, VALID_UNTIL), Together(GROUP, GROUP_LIMIT)),
        ),
    ),
)
HANDED = Field("exec_amount", "Сдано поставщиком, тыс. м³", _VOLUME)
TAKEN = Field("recv_amount", "Принято покупателем, тыс. м³", _VOLUME)
VOLUMES = Format(
    "clearing.gas_volumes",
    "Объемы газа, сданного и принятого по договору",
    "п. 3.3",
    (Group("Объемы", (TRN, HANDED, TAKEN)),),
)
