"""Puts the registry's documents into the portal's pipeline."""

from otcregistry import EXTRACTS, REGULATION, powers
from otcregistry.documents import requests, sheets
from otcregistry.documents.extracts import EXTRACT_CODE, EXTRACT_REQUEST, EXTRACT_TITLE
from otcregistry.documents.notices import NOTICES
from otcregistry.services import columns
from otcregistry.services.assistant import RegisterAssistant
from otcregistry.services.disclosure import ExtractAssistant, ExtractRequests
from otcregistry.services.register import Register
from otcregistry.services.sheets import RegisterSheets
from portal.documents import kinds

_SHEETS = RegisterSheets()

for request in requests.REQUESTS.values():
    kinds.register(
        kinds.Kind(
            request,
            REGULATION,
            powers=(powers.REPORT,),
            handler=Register,
            number_field="ENumber",
            layout=sheets.layout(request.code),
            sheet=_SHEETS,
            inspect=columns.inspect,
            assistant=RegisterAssistant(),
            result=kinds.ResultLink("position_id", "Номер товарной позиции", "otc-position"),
        )
    )

for notices in NOTICES.values():
    for notice in notices:
        kinds.register_outgoing(notice.code, notice.title, notice)

kinds.register(
    kinds.Kind(
        EXTRACT_REQUEST,
        EXTRACTS,
        powers=(powers.EXTRACT,),
        handler=ExtractRequests,
        number_field="ENumber",
        deferred=True,
        assistant=ExtractAssistant(),
        result=kinds.ResultLink("request_id", "Номер запроса", "otc-request"),
    )
)
kinds.register_outgoing(EXTRACT_CODE, EXTRACT_TITLE)
