"""The pages that print the papers of Appendix 1, filled in from what the portal knows."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from clearing.reports.papers import ATTORNEYS, ActForm, PaperForm
from clearing.views.access import readers_only
from clearing.views.contracts import visible
from portal.formats.values.formatting import number
from portal.web.access import PageRequest
from portal.web.downloads import download
from portal.workdays import clock

_USUAL_BASIS = "устава"


def _page(request: PageRequest, title: str, form: PaperForm) -> HttpResponse:
    lead = "Введенное здесь не сохраняется. Пустые поля можно будет заполнить от руки."
    return render(
        request,
        "form_page.html",
        {"title": title, "lead": lead, "form": form, "button": "Скачать PDF"},
    )


@readers_only
def act(request: PageRequest, trn: int) -> HttpResponse:
    contract = get_object_or_404(visible(request), trn=trn)
    known = {
        "issued_on": clock.today(),
        "quantity": number(contract.delivered if contract.is_completed else contract.undelivered),
        "seller_basis": _USUAL_BASIS,
        "buyer_basis": _USUAL_BASIS,
    }
    form = ActForm(request.POST or None, initial=known)
    title = f"Акт приема-передачи по договору {contract}"
    return (
        download(f"{title}.pdf", form.pdf(contract))
        if form.is_valid()
        else _page(request, title, form)
    )


@readers_only
def attorney(request: PageRequest, name: str) -> HttpResponse:
    if name not in ATTORNEYS:
        raise Http404
    paper, actor = ATTORNEYS[name], request.actor
    form = paper.form(
        request.POST or None,
        initial={
            "issued_on": clock.today(),
            "basis": _USUAL_BASIS,
            "person": actor.person.full_name,
        },
    )
    return (
        download(f"{paper.title}.pdf", form.pdf(actor.sender))
        if form.is_valid()
        else _page(request, paper.title, form)
    )
