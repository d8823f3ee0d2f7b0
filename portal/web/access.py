"""Decorators that say who may open a page.

A member of staff also needs the role that the page's route is given by `roles.for_role`.
"""

from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, cast

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRefresh
from django_htmx.middleware import HtmxDetails

if TYPE_CHECKING:
    from portal.parties.actors import Actor


class PageRequest(HttpRequest):
    """A signed-in person's request, as the middleware leaves it."""

    actor: "Actor"
    actors: "list[Actor]"
    # Set once a view has let the actor in, for the log of visits.
    reader: "Actor"
    htmx: HtmxDetails


MUST_CHANGE_PASSWORD = "must_change_password"

View = Callable[..., HttpResponseBase]


def allowed_if(test: Callable[["Actor"], bool], otherwise: str) -> Callable[[View], View]:
    """Returns a decorator that admits a signed-in actor who passes the test.

    Others are refused with the text `otherwise`. Staff must also have the role that the route
    declares.
    """

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            page_request = cast(PageRequest, request)
            if not request.user.is_authenticated:
                if page_request.htmx:
                    return HttpResponseClientRefresh()
                return redirect_to_login(request.get_full_path())
            if MUST_CHANGE_PASSWORD in request.session:
                return redirect("password")
            if not test(page_request.actor):
                raise PermissionDenied(otherwise)
            if lacking := page_request.actor.lacks_role_for(request.get_full_path()):
                raise PermissionDenied(lacking)
            page_request.reader = page_request.actor
            response = view(request, *args, **kwargs)
            add_never_cache_headers(response)
            return response

        return guarded

    return decorate


signed_in = allowed_if(lambda actor: True, "")
staff_only = allowed_if(lambda actor: actor.is_staff, "Эта страница только для работников биржи.")
