"""The home page, and the health check."""

from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from portal.crypto import keyring
from portal.crypto.libcrypto import CryptoError
from portal.crypto.models import PortalKey
from portal.documents import kinds
from portal.documents.models import Document, Draft
from portal.web import menu
from portal.web.access import PageRequest, signed_in

RECENT = 8


@signed_in
def home(request: PageRequest) -> HttpResponse:
    actor = request.actor
    drafts = Draft.objects.filter(person=actor.person, organisation=actor.organisation)
    documents = Document.objects.visible_to(actor).select_related("sender").defer("packed")
    sendable = kinds.forms_for(actor)
    context = {
        "reminders": [
            reminder
            for source in menu.reminders
            for reminder in source(actor)
            if actor.may_open(reminder.url)
        ],
        "drafts": drafts.order_by("-saved_at")[:RECENT] if sendable else [],
        "documents": documents.order_by("-id")[:RECENT],
        "main_kind": sendable[0] if sendable and not actor.is_staff else None,
    }
    return render(request, "home.html", context)


def health(request: HttpRequest) -> HttpResponse:
    """Documents can be processed when the database answers and the signing key opens."""
    try:
        keyring.signer()
    except (DatabaseError, PortalKey.DoesNotExist, CryptoError) as error:
        return HttpResponse(type(error).__name__, status=503, content_type="text/plain")
    return HttpResponse("ok", content_type="text/plain")
