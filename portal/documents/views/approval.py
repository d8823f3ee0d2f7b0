"""Approving a colleague's order, or withdrawing it."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from portal.documents.models import Document, Draft
from portal.documents.processing import approvals
from portal.documents.views.sending import senders_only
from portal.web.access import PageRequest
from portal.workdays import clock


@senders_only
@require_POST
def decide(request: PageRequest, id: int) -> HttpResponse:
    """Withdraws a waiting order, or starts its approval.

    To approve is to send the same document, so an approval goes through the usual check page.
    """
    actor = request.actor
    get_object_or_404(Document.objects.visible_to(actor), pk=id)
    if "withdraw" in request.POST:
        if approvals.withdraw(actor, id):
            return redirect("document", id)
    elif document := approvals.waiting_for(actor).filter(pk=id).first():
        draft = Draft.objects.create(
            organisation=actor.sender,
            person=actor.person,
            kind=document.kind,
            packed=document.as_typed.pack(),
            saved_at=clock.now(),
        )
        return redirect("draft-check", draft.kind, draft.pk)
    messages.warning(request, "Это поручение уже не ждет вашего решения.")
    return redirect("document", id)
