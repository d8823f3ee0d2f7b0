"""Takes a customer's reports on whether its contracts ended in delivery (5.5)."""

from auctions.documents.deliveries import CONTRACT, DELIVERED, ENDED_ON, FAULT, REASON
from auctions.handlers.base import ContractDocumentHandler
from auctions.models import Delivery
from auctions.rules.contracts import BEFORE_CONTRACT, NOT_CUSTOMER, REPLACES_REPORT
from auctions.services import fees
from portal.documents.issuing import notices
from portal.documents.kinds import Answer, Case
from portal.formats.values.spelling import show_date


class DeliveryHandler(ContractDocumentHandler):
    """Handles `auction.delivery`. A later report replaces an earlier one, and fees follow it."""

    def check(self, case: Case) -> None:
        if not (contract := self._check_contract(case)):
            return
        concluded_on, earlier = contract.session.day, contract.delivery
        if contract.customer_id != case.document.sender_id:
            case.errors.append(NOT_CUSTOMER(CONTRACT.name))
        ended_on = ENDED_ON.get(case.values)
        if ended_on and ended_on < concluded_on:
            case.errors.append(BEFORE_CONTRACT(ENDED_ON.name, day=show_date(concluded_on)))
        if earlier and earlier.document.fingerprint != case.document.fingerprint:
            case.warnings.append(REPLACES_REPORT())

    def save(self) -> None:
        for case in self._applied:
            values = case.values
            contract_id, is_delivered = CONTRACT.of(values), bool(DELIVERED.of(values))
            Delivery.objects.create(
                contract_id=contract_id,
                document=case.document,
                is_delivered=is_delivered,
                day=ENDED_ON.of(values),
                fault="" if is_delivered else FAULT.of(values),
                reason=REASON.get(values) or "",
            )
            fees.settle(contract_id)
            case.document.result = {"contract_id": contract_id}

    def answer(self, case: Case) -> Answer:
        return notices.answer(case, f"Отчет по договору № {CONTRACT.get(case.values)} учтен.")
