"""Handles a contractor's request for an extract (6.4)."""

from collections.abc import Sequence

from otcregistry import powers
from otcregistry.documents.extracts import CONTRACTS_SINCE, CONTRACTS_UNTIL, PRODUCT_TYPE, REASON
from otcregistry.models import InformationRequest
from otcregistry.rules.extracts import NOT_OWN
from otcregistry.services.disclosure import Requester, register_request
from portal.documents.kinds import Case, Handler
from portal.workdays.calendar import Calendar


class ExtractRequestHandler(Handler):
    """Registers each `OTCExtractRequest` with its due date. Staff issue the extract later."""

    exact_in_memory = True

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        self._accepted: list[Case] = []

    def check(self, case: Case) -> None:
        if case.document.sender not in case.actor.principals(powers.EXTRACT):
            case.errors.append(NOT_OWN())

    def apply(self, case: Case) -> None:
        self._accepted.append(case)

    def save(self) -> None:
        calendar = Calendar.load()
        for case in self._accepted:
            document, values = case.document, case.values
            request = InformationRequest(
                requester=Requester.CONTRACTOR,
                name=document.sender.name,
                number=document.number,
                signed_by=str(document.person),
                purpose=REASON.of(values),
                received_on=case.day,
                document=document,
                contractor=document.sender,
                product_type=PRODUCT_TYPE.get(values),
                since=CONTRACTS_SINCE.get(values),
                until=CONTRACTS_UNTIL.get(values),
            )
            register_request(request, calendar)
            document.result = {"request_id": request.pk, "due_on": request.due_on.isoformat()}
