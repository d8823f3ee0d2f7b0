"""Authenticates REST requests by a bearer token."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from portal.parties import tokens
from portal.parties.actors import Actor, actor_by_ids
from portal.parties.models import ApiToken, Person
from portal.reference import cache
from portal.web import roles
from portal.workdays import clock


class BearerAuthentication(BaseAuthentication):
    """Turns a token into an actor, and checks the token's scope and the route's staff role."""

    @cache.in_use()
    def authenticate(self, request: Request) -> tuple[Person, Actor] | None:
        if "Authorization" not in request.headers:
            return None
        token = tokens.in_header(request.headers["Authorization"])
        if token is None:
            raise AuthenticationFailed("Токен неизвестен, истек или отозван.")
        actor = actor_by_ids(token.person_id, token.organisation_id, clock.today())
        match = request.resolver_match
        assert match is not None
        scope = (
            ApiToken.Scope.READ
            if request.method in SAFE_METHODS
            else getattr(request.parser_context["view"], "scope", ApiToken.Scope.SEND)
        )
        if not token.allows(scope):
            raise PermissionDenied(f"У токена нет права «{scope.label}».")
        if refusal := roles.refusal(actor, match):
            raise PermissionDenied(refusal)
        vars(request._request)["reader"] = actor
        return token.person, actor

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    """Describes the token in the OpenAPI document."""

    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
