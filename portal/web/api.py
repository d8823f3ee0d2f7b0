"""The conventions of the REST API."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, cast

from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.pagination import CursorPagination
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.response import Response

if TYPE_CHECKING:
    from portal.parties.actors import Actor


def actor_of(request: Request) -> "Actor":
    return cast("Actor", request.auth)


class AlwaysJson(DefaultContentNegotiation):
    """Ignores `Accept`, so that a client that asks for a file's own media type gets no 406."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type


class Pagination(CursorPagination):
    """Pages a list by id, with a link to the next page."""

    page_size = 200
    ordering = "id"

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"results": data, "next": self.get_next_link()})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        link = {"type": "string", "format": "uri", "nullable": True}
        return {"type": "object", "properties": {"results": schema, "next": link}}
