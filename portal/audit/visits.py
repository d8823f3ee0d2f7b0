"""Logs who viewed or exported what."""

from collections.abc import Callable
from urllib.parse import unquote

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponseBase

from portal.audit.models import Visit
from portal.books import bulk
from portal.formats.interchange import soap
from portal.formats.problems import printable
from portal.parties.actors import Actor
from portal.web import failures
from portal.workdays import clock


class VisitMiddleware:
    """Logs each read that a view allowed after asking who the reader is."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        response = self.get_response(request)
        is_file = "attachment" in response.get("Content-Disposition", "")
        is_export = is_file or request.path.startswith(f"/{soap.PATH}")
        actor: Actor | None = getattr(request, "reader", None)
        if actor and response.status_code == 200 and (request.method == "GET" or is_export):
            try:
                visit = Visit(
                    at=clock.now(),
                    person_id=actor.person.pk,
                    organisation_id=actor.organisation.pk if actor.organisation else None,
                    path=printable(unquote(request.get_full_path()), 500),
                    is_export=is_export,
                )
                bulk.insert([visit])
            except (OperationalError, InterfaceError):
                # What cannot be logged is not shown.
                return failures.unavailable(request)
        return response
