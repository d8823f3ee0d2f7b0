"""Works out for which organisation a signed-in person is acting."""

from collections.abc import Callable
from typing import cast

from django.http import HttpRequest, HttpResponse
from django.utils.functional import SimpleLazyObject

from portal.parties.actors import Actor, actors_of
from portal.parties.models import Person
from portal.web.access import PageRequest
from portal.workdays import clock

SESSION_KEY = "organisation"


class ActorMiddleware:
    """Gives a request its `actors` and the `actor` chosen among them, once a page asks."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, plain: HttpRequest) -> HttpResponse:
        request = cast(PageRequest, plain)
        request.actors = cast(list[Actor], SimpleLazyObject(lambda: _actors(request)))
        request.actor = cast(Actor, SimpleLazyObject(lambda: _chosen(request)))
        return self.get_response(request)


def _actors(request: HttpRequest) -> list[Actor]:
    return actors_of(request.user, clock.today()) if isinstance(request.user, Person) else []


def _chosen(request: PageRequest) -> Actor | None:
    if not isinstance(request.user, Person):
        return None
    chosen = (each for each in request.actors if each.sender.pk == request.session.get(SESSION_KEY))
    return next(chosen, request.actors[0] if request.actors else Actor(request.user, None))
