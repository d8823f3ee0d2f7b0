"""The registry's kinds of document, each with who may send it and its handler."""

from otcregistry import EXTRACTS, REGULATION, powers
from otcregistry.documents import requests, sheets
from otcregistry.documents.extracts import EXTRACT_CODE, EXTRACT_REQUEST, EXTRACT_TITLE
from otcregistry.documents.notices import NOTICES
from otcregistry.services import columns
from otcregistry.services.assistant import RegisterAssistant
from otcregistry.services.disclosure import ExtractAssistant, ExtractRequests
from otcregistry.services.register import Register
from otcregistry.services.sheets import RegisterSheets
from portal.documents.kinds import Kind, OutgoingKind, ResultLink

_SHEETS = RegisterSheets()

KINDS = [
    *(
        Kind(
            request,
            REGULATION,
            powers=(powers.REPORT,),
            handler=Register,
            number_field="ENumber",
            layout=sheets.layout(request.code),
            sheet=_SHEETS,
            inspect=columns.inspect,
            form_hooks=RegisterAssistant(),
            result=ResultLink("position_id", "Номер товарной позиции", "otc-position"),
        )
        for request in requests.REQUESTS.values()
    ),
    Kind(
        EXTRACT_REQUEST,
        EXTRACTS,
        powers=(powers.EXTRACT,),
        handler=ExtractRequests,
        number_field="ENumber",
        deferred=True,
        form_hooks=ExtractAssistant(),
        result=ResultLink("request_id", "Номер запроса", "otc-request"),
    ),
]

OUTGOING_KINDS = [
    *(OutgoingKind(each.code, each.title, each) for pair in NOTICES.values() for each in pair),
    OutgoingKind(EXTRACT_CODE, EXTRACT_TITLE),
]
