"""The pages on which staff take a paper document and key it in."""

import uuid

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from clearing import REGULATION, forms
from clearing.documents import orders
from clearing.documents.incoming import REF
from clearing.models import Order
from clearing.services import paper_documents
from portal.documents import kinds
from portal.documents.channels.browser.forms import DeclaredForm, content_of, posted
from portal.documents.models import Document
from portal.documents.processing import pipeline
from portal.documents.views.sending import WAIT_SECONDS
from portal.formats.problems import Problem, Refusal
from portal.web.access import PageRequest, staff_only


@staff_only
def take_paper(request: PageRequest) -> HttpResponse:
    form = forms.PaperForm.of(request)
    if form.done_by(request.actor.person):
        pipeline.wait_for_outcomes(form.submission, WAIT_SECONDS)
        document = form.submission.documents.get()
        waiting = document.orders.first()
        return (
            redirect("clearing-order", waiting.pk) if waiting else redirect("document", document.pk)
        )
    lead = "Документ получит входящий номер и время сейчас, а ввести его можно позже."
    return render(
        request,
        "form_page.html",
        {"title": "Прием бумажного документа", "lead": lead, "form": form, "button": "Принять"},
    )


@staff_only
def key_in(request: PageRequest, id: int, code: str) -> HttpResponse:
    paper = get_object_or_404(Order, pk=id, kind=orders.PAPER.code).document
    author = paper_documents.author_of(paper)
    kind = next(
        (
            each
            for each in kinds.forms_for(author)
            if each.code == code and each.regulation == REGULATION
        ),
        None,
    )
    if kind is None:
        return redirect("clearing-order", id)
    content = content_of(kind.format, {**kind.form_hooks.start(author, kind, {}), REF.name: None})
    errors: list[Problem] = []
    if request.method == "POST":
        content = posted(kind.format, request.POST, {})
    if request.method == "POST" and "grow" not in request.POST:
        errors = _submit(request, paper, paper_documents.dry_run(paper, kind, content))
        if not errors:
            return redirect("clearing-order", id)
    options = kind.form_hooks.options(author, kind)
    form = DeclaredForm(
        kind.format,
        None,
        content.texts,
        errors,
        items=content.items,
        options=options,
        grow=request.POST.get("grow", ""),
    )
    context = {
        "kind": kind,
        "paper": paper,
        "form": form,
        "action": request.path,
        "key": uuid.uuid4(),
        "back": reverse("clearing-order", args=[id]),
    }
    return render(request, "clearing/key_in.html", context)


def _submit(request: PageRequest, paper: Document, case: kinds.Case) -> list[Problem]:
    """Journals what was typed, or returns the errors that prevent it."""
    if case.errors:
        return case.errors
    key = request.POST.get("key", "")[:40]
    try:
        submission = paper_documents.key_in(paper, case, request.actor.person, key)
    except Refusal as refusal:
        return [refusal.problem]
    pipeline.wait_for_outcomes(submission, WAIT_SECONDS)
    messages.success(
        request, "Документ введен. Если в файле других нет, подтвердите, что он разобран."
    )
    return []
