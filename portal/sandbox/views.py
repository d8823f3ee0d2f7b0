"""Gives every page the sandbox's clock, and lets a demo's visitors sign in with one click."""

from typing import Any

from django.conf import settings
from django.contrib.auth import login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from portal.parties.models import Person
from portal.parties.views.sign_in import BACKEND
from portal.sandbox import sample_data
from portal.web.roles import ADMINISTRATION
from portal.workdays import clock


def page_frame(request: HttpRequest) -> dict[str, Any]:
    actor = getattr(request, "actor", None)
    return {
        "moves_clock": actor and actor.staffs(ADMINISTRATION),
        "sandbox_time": clock.now if settings.SANDBOX else None,
        "sample_roles": sample_data.parties()["people"] if settings.DEMO else {},
    }


@require_POST
def sign_in_as(request: HttpRequest, role: str) -> HttpResponse:
    if not settings.DEMO or role not in sample_data.parties()["people"]:
        raise Http404
    login(request, get_object_or_404(Person, username=role, is_active=True), BACKEND)
    return redirect("home")
