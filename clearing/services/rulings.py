"""The decisions that staff may take about a contract, other than finding a side insolvent."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from clearing.rules.decisions import NOT_NOW
from clearing.rules.sides import SELLER
from clearing.rules.state_machine import Fact, Trigger
from clearing.services import operational_day, penalties, pending_facts
from clearing.services.contract_workflow import ContractWorkflow
from clearing.services.pending_facts import PendingFact, require_none
from portal.formats.problems import Refusal


@dataclass(frozen=True)
class Ruling:
    """A decision for which staff need to give nothing but its ground."""

    title: str
    is_possible: Callable[[ContractWorkflow], object]
    apply: Callable[[ContractWorkflow, str], object]
    awaited: Callable[[ContractWorkflow], Iterable[PendingFact]] = lambda workflow: ()
    outlives_contract: bool = False


def _clear_buyer(workflow: ContractWorkflow, ground: str) -> None:
    workflow.contract.blame = ""
    workflow.record(f"Клиринговая организация не нашла вины покупателя: {ground}")
    if workflow.contract.is_completed:
        workflow.fire(Trigger.ACQUITTAL)


def _give_up_penalty(workflow: ContractWorkflow, ground: str) -> None:
    workflow.record(f"Неустойка в клиринге не взыскана: {ground}")
    workflow.lift_penalty()


def _claim_penalty(workflow: ContractWorkflow, ground: str) -> None:
    workflow.record(f"Неустойка взыскивается, насколько хватает денег: {ground}")
    workflow.claim_penalty()


def _excuse_seller(workflow: ContractWorkflow, ground: str) -> None:
    workflow.contract.reported_on = None
    workflow.record(f"Поставка признана своевременной: {ground}")
    penalties.recompute(workflow)
    workflow.follow_clock()
    workflow.fire_repeatedly(Trigger.CONTROL)


def _may_excuse_seller(workflow: ContractWorkflow) -> bool:
    contract = workflow.contract
    if contract.is_gas or not workflow.holds(Fact.SELLER_BEHIND):
        return False
    has_more = workflow.delivered_in_time < contract.delivered
    if workflow.insolvency:
        return has_more and workflow.is_insolvent(SELLER) and penalties.is_correctable(workflow)
    return contract.is_open and (has_more if contract.short_on else not contract.is_short)


def _excuse_payer(workflow: ContractWorkflow, ground: str) -> None:
    workflow.contract.is_controlled = False
    workflow.record(f"Оплата признана своевременной, ее учтет ближайший контроль: {ground}")


def _is_unsecured(workflow: ContractWorkflow) -> bool:
    contract = workflow.contract
    is_lacking = not contract.is_confirmed if contract.is_gas else not contract.is_funded
    return is_lacking and not (workflow.is_curable or workflow.insolvency)


def _before_exclusion(workflow: ContractWorkflow) -> list[PendingFact]:
    return [
        *pending_facts.default_date(workflow, workflow.seller_default),
        *pending_facts.documents(workflow),
    ]


def _by_trigger(
    title: str, trigger: Trigger, waits: Callable[[ContractWorkflow], Iterable[PendingFact]]
) -> Ruling:
    return Ruling(
        title,
        lambda workflow: workflow.can(trigger),
        lambda workflow, ground: workflow.fire(trigger, ground),
        waits,
    )


RULINGS = {
    "exclude": _by_trigger(
        "Исключить из пула без признания несостоятельности", Trigger.EXCLUSION, _before_exclusion
    ),
    "terminate": _by_trigger(
        "Прекратить: исполнение невозможно", Trigger.TERMINATION, pending_facts.documents
    ),
    "clear": Ruling(
        "Снять претензию к покупателю",
        lambda workflow: workflow.contract.blame and not workflow.insolvency,
        _clear_buyer,
    ),
    "paid-in-time": Ruling("Признать оплату своевременной", _is_unsecured, _excuse_payer),
    "delivered-in-time": Ruling(
        "Признать поставку своевременной",
        _may_excuse_seller,
        _excuse_seller,
        outlives_contract=True,
    ),
    "claim": Ruling(
        "Взыскать, сколько есть, а остаток учесть как долг",
        lambda workflow: workflow.insolvency,
        _claim_penalty,
    ),
    "give-up": Ruling(
        "Завершить без взыскания неустойки", lambda workflow: workflow.insolvency, _give_up_penalty
    ),
}


def possible_for(workflow: ContractWorkflow) -> dict[str, Ruling]:
    """Returns the rulings that fit the contract now, by name."""
    return {
        name: ruling
        for name, ruling in RULINGS.items()
        if (workflow.contract.is_in_work or ruling.outlives_contract)
        and ruling.is_possible(workflow)
    }


def apply(trn: int, name: str, ground: str) -> None:
    """Takes the named ruling, unless it does not fit the contract or a fact is still pending."""
    with operational_day.unit_of_work(f"{name}/{trn}") as work:
        workflow = ContractWorkflow.of(work, trn)
        if name not in possible_for(workflow):
            raise Refusal(NOT_NOW(status=workflow.contract.status))
        require_none(RULINGS[name].awaited(workflow))
        RULINGS[name].apply(workflow, ground)
