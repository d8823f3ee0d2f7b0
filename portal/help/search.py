"""Finds guides and error codes for the portal's search."""

from collections.abc import Iterator

from django.urls import reverse

from portal.formats.problems import RULES
from portal.parties.actors import Actor
from portal.web import search
from portal.web.search import Hit, Query
from portal.wiring.registry import registry


def topics(actor: Actor, query: Query) -> Iterator[Hit]:
    for name, guide in registry.guides.items():
        if query.is_in(guide.title, guide.about):
            yield Hit(guide.title, reverse("guide", args=[name]), guide.about.capitalize())
    for code in RULES:
        if search.key(code) in query.keys:
            yield Hit(f"Ошибка {code}", reverse("error-codes", fragment=code))
