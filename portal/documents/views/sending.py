"""What the pages that send documents share."""

from typing import TypeVar

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect

from portal.documents import kinds
from portal.documents.models import Draft, Submission, Upload
from portal.documents.processing import pipeline
from portal.web.access import PageRequest, allowed_if

WAIT_SECONDS = 10

Unsent = TypeVar("Unsent", Draft, Upload)

senders_only = allowed_if(kinds.may_send_any, "У вас нет полномочий отправлять документы.")


def own_unsent(model: type[Unsent], request: PageRequest) -> QuerySet[Unsent]:
    """Returns the caller's own drafts or uploads."""
    return model.objects.filter(person=request.actor.person, organisation=request.actor.sender)


def redirect_to_outcome(submission: Submission) -> HttpResponse:
    """Leads to a lone document's outcome, or to the page that shows a batch's progress."""
    if submission.size > 1:
        pipeline.DUTY.wake()
        return redirect("submission", submission.pk)
    pipeline.wait_for_outcomes(submission, WAIT_SECONDS)
    return redirect("document", submission.documents.values_list("id", flat=True).get())
