"""Declares the columns that a sheet of requests may have beside the requests' own fields."""

from otcregistry.documents import common
from otcregistry.documents.requests import REPORT, REQUESTS
from otcregistry.rules.lifecycle import Operation
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, Integer, Text
from portal.formats.reading.tables.table import MARKS, Layout

WORDS = {
    Operation.REGISTER: "новый отчет",
    Operation.CORRECT: "корректировка",
    Operation.TRANSPORT: "стоимость транспортировки",
    Operation.REVOKE: "расторжение",
    Operation.DELETE: "удаление",
    Operation.UNDO: "отмена операции",
}
CHOICES = ", ".join(f"«{word}»" for code, word in WORDS.items() if code != Operation.REGISTER)
REQUEST = Field(
    "Request",
    "Вид документа",
    Choice(
        {code.value: word for code, word in WORDS.items()},
        words={each.title: code for code, each in REQUESTS.items()},
    ),
)
# A row that has this column is a copy of that record, and only what differs from it is sent.
RECORD = Field("RecordNumber", "Порядковый номер записи в Реестре", Integer(9))
# By these titles a clerk may mean a position of the register, or only a line of the table.
MAYBE_ID = Field(
    "MaybeID",
    "Номер позиции",
    Integer(),
    titles=(
        "ID", "Код позиции", "Товарная позиция", "Номер позиции на бирже", "Номер в реестре",
        "Реестровый номер", "Регистрационный номер", "Рег. номер",
    ),
)  # fmt: skip
# In this column a clerk ticks the rows to terminate, delete or undo.
MARK = Field("Mark", "Отметка", Text(100), titles=("Расторгнуть", "Удалить", "Отменить", "Выбрать"))
# In this column the portal wrote the position's ID beside a row that it had executed.
ASSIGNED = Field("AssignedID", MARKS[1], Text(100))
# The extract's columns that say where a record came from.
ORIGINS = {
    "received_at": "Дата предоставления сведений",
    "operation": "Наименование Электронного документа, "
    "являющегося основанием для внесения информации в Реестр",
    "recorded_at": "Дата внесения информации в Реестр",
}

_ALL_COLUMNS = (
    *REPORT.fields.values(),
    common.POSITION_ID,
    REQUEST,
    RECORD,
    ASSIGNED,
    MAYBE_ID,
    MARK,
    *(Field(name, title, Text(500)) for name, title in ORIGINS.items()),
)
_COMMON_FIELDS = frozenset(each.name for group in REPORT.groups for each in group.fields)


def layout(code: str) -> Layout:
    """Returns a request's layout. All six read the same columns, and a row shows which it is."""
    format = REQUESTS[code]
    beside = tuple(each for each in _ALL_COLUMNS if each.name not in format.fields)
    if format is REPORT:
        return Layout(format, beside=beside, not_dashes=_COMMON_FIELDS)
    return Layout(format, (common.POSITION_ID.name,), beside, fewest=1, not_dashes=_COMMON_FIELDS)
