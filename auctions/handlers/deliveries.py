"""TODO: say what this module is for."""

from auctions.handlers.base import ContractDocumentHandler
from auctions.models import Delivery
from auctions.rules.contracts import BEFORE_CONTRACT, NOT_CUSTOMER, REPLACES_REPORT
from auctions.services import fees
from portal.documents.issuing import notices
from portal.documents.kinds import Answer, Case
from portal.formats.values.spelling import show_date


class DeliveryHandler(ContractDocumentHandler):
    def check(self, case: Case) -> None:
        if not (contract := self._contract(case)):
            return
        concluded_on, earlier = contract.session.day, contract.delivery
        if contract.customer_id != case.document.sender_id:
            case.errors.append(NOT_CUSTOMER("contract"))
        if case.values.get("date", concluded_on) < concluded_on:
            case.errors.append(BEFORE_CONTRACT("date", day=show_date(concluded_on)))
        if earlier and earlier.document.fingerprint != case.document.fingerprint:
            case.warnings.append(REPLACES_REPORT())

    def save(self) -> None:
        for case in self._applied:
            values, is_delivered = case.values, bool(case.values["delivered"])
            Delivery.objects.create(
                contract_id=values["contract"],
                document=case.document,
                is_delivered=is_delivered,
                day=values["date"],
                fault="" if is_delivered else values["fault"],
                reason=values["reason"] or "",
            )
            fees.settle(values["contract"])
            case.document.result = {"contract_id": values["contract"]}

    def answer(self, case: Case) -> Answer:
        return notices.answer(case, f"Отчет по договору № {case.values.get('contract')} учтен.")
