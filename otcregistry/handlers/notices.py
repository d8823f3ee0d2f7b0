"""Fills in the notice that answers a request."""

from otcregistry.documents.common import CONTRACTOR_INN, CONTRACTOR_NAME, E_DATE
from otcregistry.documents.notices import NOTICES
from otcregistry.rules import error_message
from otcregistry.rules.lifecycle import Operation
from portal.documents.issuing import signing
from portal.documents.kinds import Answer, Case
from portal.formats.declaring.fields import Values
from portal.formats.problems import printable


def for_case(case: Case, position: Values) -> Answer:
    """Returns the notice that confirms or refuses a document.

    Where neither the position nor the document names the contractor, the notice names the sender.
    """
    notices, document = NOTICES[Operation(case.kind.code)], case.document
    number = signing.new_number()
    values = {
        "ENumber": number,
        "EDate": document.decided_on,
        "ContractorName": CONTRACTOR_NAME.get(position) or printable(document.sender.name),
        "ContractorINN": CONTRACTOR_INN.get(position) or printable(document.sender.inn),
        "InitialENumber": printable(document.number, 50) or None,
        "InitialEDate": E_DATE.get(case.values),
    }
    if case.errors:
        message = error_message.compose([(each.field, each.message) for each in case.errors])
        return Answer(notices.refusal, number, {**values, "ErrorMessage": message})
    assert document.result is not None
    return Answer(
        notices.confirmation, number, {**values, "OTCContractID": document.result["position_id"]}
    )
