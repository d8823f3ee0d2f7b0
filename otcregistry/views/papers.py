"""Serves printable powers of attorney and consents, filled in from what the portal knows."""

from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from otcregistry import powers
from otcregistry.reports.papers import PAPERS, PaperForm, particulars
from portal.formats.values.spelling import show_date
from portal.parties.actors import Actor
from portal.parties.models import Mandate
from portal.web.access import PageRequest, signed_in
from portal.web.downloads import download
from portal.web.paging import page_of
from portal.workdays import clock


def _mandates(actor: Actor) -> QuerySet[Mandate]:
    ours = Mandate.objects.visible_to(actor).filter(
        powers__overlap=[powers.REPORT.code, powers.EXTRACT.code]
    )
    return ours.select_related("organisation", "principal", "person", "agent", "parent")


@signed_in
def index(request: PageRequest) -> HttpResponse:
    return render(
        request,
        "otc/papers.html",
        {"papers": PAPERS, "page": page_of(request, _mandates(request.actor))},
    )


@signed_in
def fill(request: PageRequest, name: str, like: int | None = None) -> HttpResponse:
    if name not in PAPERS:
        raise Http404
    paper = PAPERS[name]
    earlier = get_object_or_404(_mandates(request.actor), pk=like) if like else None
    form = PaperForm(paper, request.POST or None, initial=_initial_values(request.actor, earlier))
    if form.is_valid():
        return download(f"{paper.title}.pdf", form.pdf())
    lead = "Введенное здесь не сохраняется. Пустые поля можно будет заполнить от руки."
    context = {"title": paper.title, "lead": lead, "form": form, "button": "Скачать PDF"}
    return render(request, "form_page.html", context)


def _initial_values(actor: Actor, earlier: Mandate | None) -> dict[str, Any]:
    known: dict[str, Any] = {"issued_on": clock.today(), "issuer_basis": "устава"}
    if earlier is None and actor.is_staff:
        return known
    person = earlier.person if earlier else actor.person
    if person:
        known |= {"person": person.full_name, "phone": person.phone}
    issuer = earlier.organisation if earlier else actor.organisation
    if issuer:
        known |= particulars("issuer", issuer) | {
            "principal": str(earlier.principal if earlier else issuer)
        }
    if earlier and earlier.agent:
        known |= particulars("agent", earlier.agent)
    if earlier and (parent := earlier.parent):
        known["parent"] = f"№ {parent.number or 'б/н'} от {show_date(parent.valid_from)}"
        known["valid_until"] = parent.valid_until
    return known
