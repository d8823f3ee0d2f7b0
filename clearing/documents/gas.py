"""What staff load from the organiser of gas transport, one row a document."""

from clearing.documents.contracts import TRN
from clearing.documents.incoming import DATE, NAME, PARTICIPANT, optional
from portal.formats.declaring.conditions import Range, Together
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, Number, Text

ENTRY, EXIT = "entry", "exit"
DIRECTIONS = Choice({ENTRY: "вход", EXIT: "выход"})
_VOLUME = Number(15, 3)

_FROM, _UNTIL = Field("valid_from", "Действует с", DATE), Field("valid_until", "Действует по", DATE)
_GROUP = optional("group", "Группа точек выхода", Text(50))
_GROUP_LIMIT = optional("group_limit", "Лимит группы, тыс. м³", _VOLUME)
TERMS = Format(
    "clearing.gas_terms",
    "Цена транспортировки газа и лимит ГТС",
    "Приложение 2, форма Г-05",
    (
        Group(
            "Точка ГТС",
            (
                Field("participant", "Идентификатор участника клиринга", PARTICIPANT),
                Field("point", "Идентификатор точки", Text(50)),
                Field("point_name", "Наименование точки", NAME),
                Field(
                    "direction",
                    "Вход или выход",
                    DIRECTIONS,
                    hint="Вход — у продавца, выход — у покупателя.",
                ),
                Field(
                    "balance_point",
                    "Балансовый пункт",
                    NAME,
                    hint="Как базис поставки в каталоге инструментов.",
                ),
                Field("price", "Цена за тыс. м³, ₽", Number(12, 2, money=True)),
                _FROM,
                _UNTIL,
                optional("limit", "Лимит точки, тыс. м³", _VOLUME),
                _GROUP,
                _GROUP_LIMIT,
            ),
            (Range(_FROM, _UNTIL), Together(_GROUP, _GROUP_LIMIT)),
        ),
    ),
)
VOLUMES = Format(
    "clearing.gas_volumes",
    "Объемы газа, сданного и принятого по договору",
    "п. 3.3",
    (
        Group(
            "Объемы",
            (
                TRN,
                Field("exec_amount", "Сдано поставщиком, тыс. м³", _VOLUME),
                Field("recv_amount", "Принято покупателем, тыс. м³", _VOLUME),
            ),
        ),
    ),
)
