"""Resolves the differences between clearing and a loaded trading day, as staff decide."""

from clearing.models import Discrepancy
from clearing.rules.decisions import ALREADY_RESOLVED, NOT_NOW, PERFORMED, STILL_LACKING
from clearing.rules.state_machine import Trigger
from clearing.services import admission, operational_day, pending_facts
from clearing.services.contract_state import ContractState
from clearing.services.contract_workflow import ContractWorkflow
from clearing.services.pending_facts import require_none
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.formats.problems import Refusal
from portal.parties.models import Person


def resolve(id: int, *, follow: bool, ground: str, by: Person) -> None:
    """Closes a discrepancy. With `follow`, clearing is first made to match the loaded day."""
    with operational_day.unit_of_work(f"discrepancy/{id}") as work:
        discrepancy = Discrepancy.objects.get(pk=id)
        if discrepancy.resolution:
            raise Refusal(ALREADY_RESOLVED())
        if follow:
            _follow(work, discrepancy, ground)
        discrepancy.resolution = (
            f"{'Принято по данным торгов' if follow else 'Оставлено без изменений'}: {ground}"[:500]
        )
        discrepancy.resolved_by = by
        discrepancy.save()


def _follow(work: ClearingUnitOfWork, discrepancy: Discrepancy, ground: str) -> None:
    contract, trade = work.contract(discrepancy.trn), discrepancy.trade
    if contract and contract.concluded_on != discrepancy.day:
        raise Refusal(NOT_NOW(status=contract.status))
    if contract and contract.status != "О":
        require_none(pending_facts.documents(ContractState(work, contract)))
        is_touched = contract.delivered or contract.paid or contract.netted
        if is_touched or not ContractWorkflow(work, contract).fire(
            Trigger.ANNULMENT, f"Торговый день исправлен: {ground}"
        ):
            raise Refusal(PERFORMED())
        contract.admitted_on = None
        work.save()
    if trade is None:
        return
    day_loaded = admission.Admission(work, trade.version)
    if lacking := day_loaded.missing_terms(trade):
        raise Refusal(STILL_LACKING(what=lacking))
    if contract:
        day_loaded.readmit(contract, trade)
    else:
        day_loaded.admit([trade])
