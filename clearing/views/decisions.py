"""Staff: decisions about one contract, each with what still waits and who would lose what."""

from functools import partial

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from clearing import REGULATION, forms
from clearing.models import Contract
from clearing.models.contracts import SIDES
from clearing.services import awaited, defaults
from clearing.services.dossier import Dossier
from clearing.services.run import Run
from portal.banking import consequences
from portal.banking.views import corrections
from portal.web.access import PageRequest, staff_only
from portal.web.forms import decide


def _dossier(trn: int) -> Dossier:
    run = Run(dry=True)
    return Dossier(run, run.remember([get_object_or_404(Contract, trn=trn)])[0])


def _contract_page(trn: int) -> str:
    return reverse("clearing-contract", args=[trn])


@staff_only
def insolvency(request: PageRequest, trn: int) -> HttpResponse:
    it = _dossier(trn)
    contract, waits = (
        it.contract,
        {each.side: defaults.awaited_for(it, each) for each in defaults.faults(it)},
    )
    trial = partial(
        defaults.find_insolvent,
        trn,
        order_number="",
        order_date=it.run.today,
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
        notes=awaited.doubts(it),
        options=options,
        button="Признать",
    )


@staff_only
def ruling(request: PageRequest, trn: int, name: str) -> HttpResponse:
    if name not in defaults.RULINGS:
        raise Http404
    it, found = _dossier(trn), defaults.RULINGS[name]
    waits, trial = list(found.awaited(it)), partial(defaults.rule, trn, name, "")
    return decide(
        request,
        forms.RulingForm.of(request, contract=it.contract, name=name),
        "Решение записано.",
        _contract_page(trn),
        "banking/decision.html",
        title=found.title,
        lead=f"Договор {it.contract}. Решение нельзя отменить.",
        waits=waits,
        options=[] if waits else [("", consequences.preview(REGULATION, trial))],
    )


@staff_only
def reversal(request: PageRequest, type: str, id: int) -> HttpResponse:
    return corrections.proposal_page(request, type, id)
