"""The staff's pages for proposing and approving reversals, and the list of claims."""

from typing import Any

from django import forms
from django.core.exceptions import ObjectDoesNotExist
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from portal.banking import reversals
from portal.banking.models import Claim, Reversal
from portal.banking.views.details_changes import DecisionForm
from portal.parties.models import Person
from portal.web.access import PageRequest, staff_only
from portal.web.forms import ActionForm, decide
from portal.web.paging import page_of
from portal.wiring.registry import registry

WAITS = "Исправление вступит в силу, когда его подтвердит коллега с ролью по банковским выпискам."


class ReversalForm(ActionForm):
    """Proposes a reversal, with its ground."""

    reason = forms.CharField(label="Основание", max_length=200, help_text="Его увидят стороны.")

    def __init__(self, *sent: Any, reversal: Reversal) -> None:
        super().__init__(*sent)
        self.reversal = reversal

    def act(self, person: Person) -> None:
        wanted, ground = self.reversal, self.cleaned_data["reason"]
        self.reversal = reversals.propose(wanted.type, wanted.target, ground, person)

    def notice(self, done: str) -> str:
        return WAITS if self.reversal.is_waiting else done


def proposal_page(request: PageRequest, type: str, id: int) -> HttpResponse:
    """Shows what a reversal would do, and lets staff propose it.

    Each app calls this from a view of its own, so that the route has that app's role.
    """
    try:
        reversal, kind = reversals.draft(type, id), registry.reversal_types[type]
    except ObjectDoesNotExist:
        raise Http404 from None
    return decide(
        request,
        ReversalForm.of(request, reversal=reversal),
        "Исправление исполнено, стороны уведомлены.",
        kind.describe(id).page,
        "banking/decision.html",
        title=reversal.subject,
        lead=kind.explanation,
        options=[("", reversals.preview(reversal))],
        button="Исправить",
    )


@staff_only
def propose(request: PageRequest, type: str, id: int) -> HttpResponse:
    return proposal_page(request, type, id)


class ApprovalForm(DecisionForm):
    """Approves or declines a proposed reversal."""

    def __init__(self, *sent: Any, reversal: Reversal) -> None:
        ActionForm.__init__(self, *sent)
        self.reversal = reversal

    def act(self, person: Person) -> None:
        if self._approves:
            reversals.approve(self.reversal, person)
        else:
            reversals.decline(self.reversal, person)


@staff_only
def reversal_list(request: PageRequest) -> HttpResponse:
    every = Reversal.objects.select_related("requested_by", "decided_by")
    context = {
        "waiting": every.filter(state=Reversal.State.WAITING).order_by("id"),
        "page": page_of(request, every.exclude(state=Reversal.State.WAITING)),
    }
    return render(request, "banking/reversals.html", context)


@staff_only
def reversal(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Reversal, pk=id)
    kind = registry.reversal_types[found.type]
    return decide(
        request,
        ApprovalForm.of(request, reversal=found),
        "Исправление исполнено, стороны уведомлены.",
        reverse("bank-reversals"),
        "banking/reversal.html",
        reversal=found,
        explanation=kind.explanation,
        subject=kind.describe(found.target),
        consequences=reversals.preview(found) if found.is_waiting else None,
    )


@staff_only
def claim_list(request: PageRequest) -> HttpResponse:
    unpaid = Claim.objects.open().whole()
    context = {
        "unpaid": unpaid,
        "page": page_of(request, Claim.objects.whole().exclude(pk__in=unpaid)),
    }
    return render(request, "banking/claims.html", context)
