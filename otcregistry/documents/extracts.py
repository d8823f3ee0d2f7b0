"""Declares the request for an extract (6.4). The rules give it no format, so this one is ours."""

from otcregistry.documents import codes
from otcregistry.documents.common import HEADER
from portal.formats.declaring.conditions import Range
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Date, Text

EXTRACT_CODE, EXTRACT_TITLE = "OTCExtract", "Выписка из реестра внебиржевых договоров"

CONTRACTS_SINCE = Field("ContractDateFrom", "Договоры, заключенные с", Date(), required=False)
CONTRACTS_UNTIL = Field("ContractDateTo", "Договоры, заключенные по", Date(), required=False)
REASON = Field("Reason", "Для чего нужна выписка", Text(500))
PRODUCT_TYPE = Field("ProductType", "Тип товара", codes.PRODUCT_TYPES, required=False)
EXTRACT_REQUEST = Format(
    "OTCExtractRequest",
    "Запрос выписки из реестра внебиржевых договоров",
    "п. 6.4",
    (
        HEADER,
        Group(
            "Какая выписка нужна",
            (
                REASON,
                CONTRACTS_SINCE,
                CONTRACTS_UNTIL,
                PRODUCT_TYPE,
            ),
            (Range(CONTRACTS_SINCE, CONTRACTS_UNTIL),),
        ),
    ),
)
