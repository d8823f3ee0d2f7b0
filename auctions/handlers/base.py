"""What the handlers of documents that may name a contract have in common."""

from collections.abc import Sequence

from auctions.documents.deliveries import CONTRACT
from auctions.models import Contract
from auctions.rules.contracts import IS_VOID, NO_CONTRACT
from auctions.services import scheduling
from portal.documents.kinds import Case, Handler


class ContractDocumentHandler(Handler):
    """Loads the sender's contracts that the documents name, and collects the applied cases."""

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        if not dry:
            scheduling.lock()
        numbers = [number for case in cases if (number := case.peek(CONTRACT.name))]
        visible = Contract.objects.whole().visible_to(cases[0].actor)
        self._contracts = visible.in_bulk(numbers)
        self._applied: list[Case] = []

    def _check_contract(self, case: Case) -> Contract | None:
        """Returns the document's contract, and adds an error if it is unknown or void."""
        if not (number := CONTRACT.get(case.values)):
            return None
        if not (contract := self._contracts.get(number)):
            case.errors.append(NO_CONTRACT(CONTRACT.name, found=number))
        elif contract.is_void:
            case.errors.append(IS_VOID(CONTRACT.name))
        return contract

    def apply(self, case: Case) -> None:
        self._applied.append(case)
