"""Declares the twelve notices: for each request, one that confirms it and one that refuses it."""

from typing import NamedTuple

from otcregistry.documents.common import E_DATE, E_NUMBER, POSITION_ID
from otcregistry.documents.requests import declare
from otcregistry.rules.error_message import LIMIT
from otcregistry.rules.lifecycle import Operation
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Date, Text


class Notices(NamedTuple):
    """Holds the two notices that can answer one kind of request."""

    confirmation: Format
    refusal: Format


def _body(*more: Field, refusal: bool) -> Group:
    """Declares a notice's fields. A refused document's number or date may have been unreadable."""
    fields = (
        E_NUMBER,
        E_DATE,
        Field("ContractorName", "Наименование лица, заключившего договор", Text(500)),
        Field("ContractorINN", "ИНН лица, заключившего договор", Text(50)),
        Field("InitialENumber", "Номер исходного документа", Text(50), required=not refusal),
        Field("InitialEDate", "Дата исходного документа", Date(), required=not refusal),
    )
    return Group("Содержание уведомления", (*fields, *more))


def _notices(stem: str, table: int, done: str, refused: str, *more: Field) -> Notices:
    errors = Field("ErrorMessage", "Описание ошибок", Text(LIMIT))
    return Notices(
        declare(f"{stem}Notice", f"Уведомление {done}", table, _body(*more, refusal=False)),
        declare(
            f"{stem}RejectNotice",
            f"Уведомление об отказе {refused}",
            table + 1,
            _body(errors, refusal=True),
        ),
    )


NOTICES = {
    Operation.REGISTER: _notices(
        "OTCContract",
        2,
        "о регистрации внебиржевого договора",
        "в регистрации внебиржевого договора",
        POSITION_ID,
    ),
    Operation.CORRECT: _notices(
        "OTCContractCorrect",
        5,
        "о внесении корректировок в сведения о внебиржевом договоре",
        "во внесении корректировок в сведения о внебиржевом договоре",
    ),
    Operation.TRANSPORT: _notices(
        "OTCTransportPrice",
        8,
        "о внесении информации о стоимости транспортировки",
        "во внесении информации о стоимости транспортировки",
    ),
    Operation.REVOKE: _notices(
        "OTCContractRevoke",
        11,
        "о внесении информации о расторжении внебиржевого договора",
        "во внесении информации о расторжении внебиржевого договора",
    ),
    Operation.DELETE: _notices(
        "OTCContractDelete",
        14,
        "об удалении информации о внебиржевом договоре",
        "в удалении информации о внебиржевом договоре",
    ),
    Operation.UNDO: _notices(
        "OTCContractUndo", 17, "об успешной отмене операции", "в отмене операции"
    ),
}
