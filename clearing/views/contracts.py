"""The pages of contracts, for their sides, their controllers and staff."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from clearing.handlers.base import ContractProcedure
from clearing.handlers.priority import PaidPriority
from clearing.handlers.procedures import PROCEDURES
from clearing.models import Contract, Discrepancy, Order
from clearing.models.base import readable_by
from clearing.rules import gas_transitions, goods_transitions
from clearing.rules.registers import GUARANTEES, ROUBLES
from clearing.rules.reservations import RESERVATIONS
from clearing.rules.sides import BUYER, SELLER
from clearing.search import contracts_like
from clearing.services import deadlines, debts, defaults, rulings, shipments
from clearing.services.contract_state import ContractState
from clearing.services.contract_workflow import ContractWorkflow
from clearing.services.unit_of_work import ClearingUnitOfWork
from clearing.views.access import readers_only
from portal.documents import kinds
from portal.documents.models import Document
from portal.formats.values.formatting import money, number
from portal.parties.actors import Actor
from portal.web.access import PageRequest
from portal.web.filters import DateFilter, FilterSet, SearchFilter
from portal.web.paging import page_of
from portal.web.search import Query

_OPEN = "open"
_STATUSES = sorted(
    {*goods_transitions.STATE_MACHINE.statuses, *gas_transitions.STATE_MACHINE.statuses}
)
SIDE_NAMES = {BUYER: "Покупатель", SELLER: "Продавец"}


class ContractFilter(FilterSet):
    """Filters the list of contracts."""

    q = SearchFilter("Номер, товар или сторона")
    status = django_filters.ChoiceFilter(
        label="Статус",
        method="of_status",
        choices=[(_OPEN, "Все действующие"), *((each, each) for each in _STATUSES)],
        empty_label="Любой",
    )
    since = DateFilter("concluded_on", "gte", label="Заключен с")
    until = DateFilter("concluded_on", "lte", label="по")

    def of_status(self, rows: Any, name: str, status: str) -> Any:
        return rows.open() if status == _OPEN else rows.filter(status=status)

    def search(self, rows: QuerySet[Contract], name: str, text: str) -> QuerySet[Contract]:
        return rows.filter(contracts_like(Query(text)))


def visible(request: PageRequest) -> QuerySet[Contract]:
    return Contract.objects.visible_to(request.actor).select_related(
        "buyer", "seller", "controller", "insolvency"
    )


@readers_only
def contracts(request: PageRequest) -> HttpResponse:
    filters, work = ContractFilter(request.GET, visible(request)), ClearingUnitOfWork(dry=True)
    page = page_of(request, filters.rows)
    work.ledger.load_reservations([str(each.trn) for each in page if each.is_open])
    rows = [(each, next(deadlines.of_contract(ContractState(work, each)), None)) for each in page]
    return render(
        request, "clearing/contracts.html", {"filters": filters, "page": page, "rows": rows}
    )


def _offered(actor: Actor, workflow: ContractWorkflow) -> list[kinds.Kind]:
    """Returns the forms that this person may send about the contract now."""
    offered = []
    for kind in kinds.forms_for(actor):
        procedure = PROCEDURES.get(kind.code)
        procedure = procedure.plain if isinstance(procedure, PaidPriority) else procedure
        if isinstance(procedure, ContractProcedure):
            senders = (each.pk for each in actor.principals(*kind.powers))
            if any(
                not procedure.check_eligible(workflow.work, workflow.contract.trn, each)
                for each in senders
            ) and procedure.is_useful(workflow):
                offered.append(kind)
    return offered


def _held(state: ContractState) -> list[tuple[str, str, str]]:
    units = {ROUBLES: "₽", GUARANTEES: "₽ гарантиями"}
    return [
        (
            title,
            RESERVATIONS[name.partition(".")[2]],
            f"{money(amount)} {units[account_key.asset]}"
            if account_key.asset in units
            else number(amount),
        )
        for side, title in SIDE_NAMES.items()
        for name, account_key, amount in state.reserved(side)
    ]


@readers_only
def contract(request: PageRequest, trn: int) -> HttpResponse:
    actor, work = request.actor, ClearingUnitOfWork(dry=True)
    (contract,) = work.track([get_object_or_404(visible(request), trn=trn)])
    workflow, ours = ContractWorkflow(work, contract), {each.pk for each in readable_by(actor)}
    events = list(contract.events.order_by("-id"))
    readable = Document.objects.visible_to(actor).filter(
        pk__in=[each.document_id for each in events if each.document_id]
    )
    documents = readable.defer("packed").in_bulk()
    context = {
        "contract": contract,
        "now": work.now,
        "deadlines": list(deadlines.of_contract(workflow)),
        "held": _held(workflow),
        "events": [
            (
                each,
                contract.state_machine.statuses.get(each.status),
                documents.get(each.document_id or 0),
            )
            for each in events
        ],
        "offered": _offered(actor, workflow),
        "waiting": Order.objects.visible_to(actor)
        .waiting()
        .filter(trn=trn)
        .select_related("document")
        .order_by("id"),
        "insolvency": workflow.insolvency,
        "claims": debts.of(contract),
        "registers": [
            number
            for side in SIDE_NAMES
            if contract.admitted_on and (actor.is_staff or contract.party_id(side) in ours)
            for number in (
                contract.register_of(side),
                workflow.clearing_account(side).holder,
                *([contract.goods_register] if side == SELLER else []),
            )
        ],
    }
    if actor.is_staff:
        context |= {
            "waits": dict.fromkeys(
                each
                for fault in defaults.faults(workflow)
                for each in defaults.awaited_for(workflow, fault)
            ),
            "culprits": defaults.culprits(workflow),
            "shipments": [(each, shipments.quantity(each)) for each in shipments.executed(trn)],
            "has_volumes": contract.is_gas and contract.is_completed,
            "rulings": rulings.possible_for(workflow),
            "discrepancies": Discrepancy.objects.filter(trn=trn, resolution=""),
        }
    return render(request, "clearing/contract.html", context)
