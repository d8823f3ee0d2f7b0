"""The home page, and the health check."""

from datetime import timedelta

from django.conf import settings
from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from portal.agenda.gathering import agenda_of
from portal.background import duties
from portal.crypto import keyring
from portal.crypto.libcrypto import CryptoError
from portal.crypto.models import PortalKey
from portal.documents import kinds
from portal.documents.models import Document, Draft, Outgoing
from portal.web import checklist
from portal.web.access import PageRequest, signed_in, staff_only
from portal.web.roles import ADMINISTRATION
from portal.workdays import clock

RECENT = 6
REFUSALS_SHOWN_FOR = timedelta(days=14)


@signed_in
def home(request: PageRequest) -> HttpResponse:
    actor = request.actor
    drafts = Draft.objects.filter(person=actor.person, organisation=actor.organisation)
    documents = Document.objects.visible_to(actor).select_related("sender").defer("packed")
    arrived = Outgoing.objects.visible_to(actor).defer("content", "signature")
    own = documents.filter(sender=actor.organisation) if actor.is_staff else documents
    sendable, agenda = kinds.forms_for(actor), agenda_of(actor)
    context = {
        "agenda": agenda,
        "deadlines": agenda.nearest,
        "drafts": drafts.order_by("-saved_at")[:RECENT] if sendable else [],
        "refused": own.unresolved_refusals(since=clock.now() - REFUSALS_SHOWN_FOR).order_by("-id")[
            :RECENT
        ],
        "arrived": arrived.order_by("-id")[:RECENT],
        "documents": documents.order_by("-id")[:RECENT],
        "main_kind": sendable[0] if sendable and not actor.is_staff else None,
        "may_send": kinds.may_send_any(actor),
        "enrols": actor.staffs(ADMINISTRATION),
        "checklist": checklist.for_actor(actor)
        if actor.is_staff and not settings.SANDBOX
        else None,
    }
    return render(request, "home.html", context)


@staff_only
def setup(request: PageRequest) -> HttpResponse:
    return render(request, "setup.html", {"checklist": checklist.for_actor(request.actor)})


def health(request: HttpRequest) -> HttpResponse:
    """Answers the health check.

    With `?web` it checks this server alone, since a stalled worker is no reason to stop using it.
    """
    try:
        keyring.signer()
        stalled = [] if "web" in request.GET else duties.stalled()
    except (DatabaseError, PortalKey.DoesNotExist, CryptoError) as error:
        return HttpResponse(type(error).__name__, status=503, content_type="text/plain")
    if stalled:
        return HttpResponse(f"stalled: {', '.join(stalled)}", status=503, content_type="text/plain")
    return HttpResponse("ok", content_type="text/plain")
