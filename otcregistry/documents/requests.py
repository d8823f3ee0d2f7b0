"""Declares the six requests that register a position or change one."""

from typing import Any

from otcregistry.documents import common
from otcregistry.documents.common import CONTRACT, GOODS, HEADER, PARTIES, SUBJECT, TRANSPORT
from otcregistry.documents.products import VARIANTS
from otcregistry.rules.lifecycle import Operation
from portal.formats.declaring.declaration import Format, Group

_BY_PRODUCT: dict[str, Any] = {"selector": common.PRODUCT_TYPE, "variants": VARIANTS}


def declare(code: str, title: str, table: int, *groups: Group, **more: Any) -> Format:
    """Declares the format that one table of Appendix 02 gives."""
    clause = f"приложение № 02, таблица {table}"
    return Format(str(code), title, clause, groups, aliases=common.spellings(code), **more)


REPORT = declare(
    Operation.REGISTER,
    "Отчет о внебиржевом договоре",
    1,
    HEADER,
    CONTRACT,
    PARTIES,
    GOODS,
    **_BY_PRODUCT,
)
_CORRECTABLE = (
    CONTRACT,
    PARTIES.without("ContractorName", "ContractorINN", "ContractorResidence"),
    GOODS.without("ProductType", "TransportPrice", "TransportPriceDate"),
)
CORRECTION = declare(
    Operation.CORRECT,
    "Отчет о корректировке сведений внебиржевого договора",
    4,
    HEADER,
    SUBJECT,
    *_CORRECTABLE,
    **_BY_PRODUCT,
    keeps=frozenset(
        field.name for group in (*_CORRECTABLE, *VARIANTS.values()) for field in group.fields
    ),
)
TRANSPORT_PRICE = declare(
    Operation.TRANSPORT,
    "Отчет об определении стоимости транспортировки",
    7,
    HEADER,
    SUBJECT,
    TRANSPORT,
)
TERMINATION = declare(
    Operation.REVOKE, "Отчет о расторжении внебиржевого договора", 10, HEADER, SUBJECT
)
DELETION = declare(
    Operation.DELETE, "Запрос на удаление информации о внебиржевом договоре", 13, HEADER, SUBJECT
)
UNDO = declare(Operation.UNDO, "Запрос на отмену предыдущей операции", 16, HEADER, SUBJECT)

REQUESTS = {
    each.code: each for each in (REPORT, CORRECTION, TRANSPORT_PRICE, TERMINATION, DELETION, UNDO)
}
