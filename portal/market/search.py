"""Finds instruments for the portal's search. The catalogue is public."""

from collections.abc import Iterator

from django.db.models import Q
from django.urls import reverse

from portal.market.models import Instrument
from portal.parties.actors import Actor
from portal.web.search import MOST, Hit, Query


def matching(text: str, prefix: str = "") -> Q:
    """Matches the instruments that have every word in their code, name or basis."""
    columns = [prefix + column for column in ("code", "name", "basis")]
    words = [word for word in map(Query, text.split()) if word.keys] or [Query(text)]
    return Q(*(word.within(*columns) for word in words))


def instruments(actor: Actor, query: Query) -> Iterator[Hit]:
    for each in Instrument.objects.filter(matching(query.text)).order_by("-id")[:MOST]:
        yield Hit(each.name, reverse("instrument", args=[each.code]), f"{each}, {each.basis}")
