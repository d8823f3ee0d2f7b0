"""TODO: say what this module is for."""

from collections.abc import Sequence

from auctions.models import Contract
from auctions.rules.contracts import IS_VOID, NO_CONTRACT
from auctions.services import scheduling
from portal.documents.kinds import Case, Handler


class ContractDocumentHandler(Handler):
    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        if not dry:
            scheduling.lock()
        numbers = [number for case in cases if (number := case.peek("contract"))]
        own = Contract.objects.whole().visible_to(cases[0].actor)
        self._contracts = own.in_bulk(numbers)
        self._applied: list[Case] = []

    def _contract(self, case: Case) -> Contract | None:
        if not (number := case.values.get("contract")):
            return None
        if not (contract := self._contracts.get(number)):
            case.errors.append(NO_CONTRACT("contract", found=number))
        elif contract.is_void:
            case.errors.append(IS_VOID("contract"))
        return contract

    def apply(self, case: Case) -> None:
        self._applied.append(case)
