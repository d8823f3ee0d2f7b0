"""The pages on which staff decide about a contract. Each shows the consequences first."""

from functools import partial

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from clearing import REGULATION, forms
from clearing.models import Contract
from clearing.models.contracts import SIDES
from clearing.services import defaults, pending_facts, rulings
from clearing.services.contract_workflow import ContractWorkflow
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.banking import consequences
from portal.banking.views import corrections
from portal.web.access import PageRequest, staff_only
from portal.web.forms import decide


def _workflow(trn: int) -> ContractWorkflow:
    work = ClearingUnitOfWork(dry=True)
    return ContractWorkflow(work, work.track([get_object_or_404(Contract, trn=trn)])[0])


def _contract_page(trn: int) -> str:
    return reverse("clearing-contract", args=[trn])


@staff_only
def insolvency(request: PageRequest, trn: int) -> HttpResponse:
    workflow = _workflow(trn)
    contract = workflow.contract
    waits = {each.side: defaults.awaited_for(workflow, each) for each in defaults.faults(workflow)}
    trial = partial(
        defaults.find_insolvent,
        trn,
        order_number="",
        order_date=workflow.work.today,
        reason="",
        with_penalty=True,
        by=request.actor.person,
    )
    options = [
        (
            f"{title}, с неустойкой, если она положена",
            consequences.preview(REGULATION, partial(trial, side)),
        )
        for side, title in SIDES
        if waits.get(side) == []
    ]
    return decide(
        request,
        forms.InsolvencyForm.of(request, contract=contract),
        "Решение записано.",
        _contract_page(trn),
        "banking/decision.html",
        title="Признание несостоятельности",
        lead=f"Договор {contract}. {contract.status}: {contract.status_text}. "
        "Договор прекратится навсегда; неустойку потом можно сторнировать.",
        waits=list(dict.fromkeys(each for own in waits.values() for each in own)),
        notes=pending_facts.doubts(workflow),
        options=options,
        button="Признать",
    )


@staff_only
def ruling(request: PageRequest, trn: int, name: str) -> HttpResponse:
    if name not in rulings.RULINGS:
        raise Http404
    workflow, decision = _workflow(trn), rulings.RULINGS[name]
    waits, trial = list(decision.awaited(workflow)), partial(rulings.apply, trn, name, "")
    return decide(
        request,
        forms.RulingForm.of(request, contract=workflow.contract, name=name),
        "Решение записано.",
        _contract_page(trn),
        "banking/decision.html",
        title=decision.title,
        lead=f"Договор {workflow.contract}. Решение нельзя отменить.",
        waits=waits,
        options=[] if waits else [("", consequences.preview(REGULATION, trial))],
    )


@staff_only
def reversal(request: PageRequest, type: str, id: int) -> HttpResponse:
    return corrections.proposal_page(request, type, id)
