"""Declares the registry's kinds of document, each with who may send it and its handler."""

from otcregistry import EXTRACTS, REGULATION, powers
from otcregistry.documents import requests, sheets
from otcregistry.documents.extracts import EXTRACT_CODE, EXTRACT_REQUEST, EXTRACT_TITLE
from otcregistry.documents.notices import NOTICES
from otcregistry.handlers import row_checks
from otcregistry.handlers.extract_requests import ExtractRequestHandler
from otcregistry.handlers.form_hooks import ExtractFormHooks, PositionFormHooks
from otcregistry.handlers.position_requests import PositionRequestHandler
from otcregistry.handlers.sheet_hooks import PositionSheetHooks
from portal.documents.kinds import Kind, OutgoingKind, ResultLink

_SHEETS = PositionSheetHooks()

KINDS = [
    *(
        Kind(
            request,
            REGULATION,
            powers=(powers.REPORT,),
            handler=PositionRequestHandler,
            number_field="ENumber",
            layout=sheets.layout(request.code),
            sheet=_SHEETS,
            inspect=row_checks.inspect,
            form_hooks=PositionFormHooks(),
            result=ResultLink("position_id", "Номер товарной позиции", "otc-position"),
        )
        for request in requests.REQUESTS.values()
    ),
    Kind(
        EXTRACT_REQUEST,
        EXTRACTS,
        powers=(powers.EXTRACT,),
        handler=ExtractRequestHandler,
        number_field="ENumber",
        deferred=True,
        form_hooks=ExtractFormHooks(),
        result=ResultLink("request_id", "Номер запроса", "otc-request"),
    ),
]

OUTGOING_KINDS = [
    *(OutgoingKind(each.code, each.title, each) for pair in NOTICES.values() for each in pair),
    OutgoingKind(EXTRACT_CODE, EXTRACT_TITLE),
]
