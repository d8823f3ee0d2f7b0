"""What the portal's search finds in the two journals, and among the forms and the menu."""

from collections.abc import Iterator

from django.db.models import Q
from django.urls import reverse

from portal.documents import kinds
from portal.documents.models import Document, Outgoing
from portal.formats.values.formatting import moment
from portal.parties.actors import Actor
from portal.web import menu
from portal.web.search import MOST, Hit, Query


def of_documents(query: Query) -> Q:
    return query.within("number") | query.numbers("id")


def of_outgoing(query: Query) -> Q:
    return query.equals("number") | Q(kind__in=[kinds.outgoing_code(query.text)])


def documents(actor: Actor, query: Query) -> Iterator[Hit]:
    found = Document.objects.visible_to(actor).filter(of_documents(query)).defer("packed")
    for each in found.order_by("-id")[:MOST]:
        yield Hit(
            f"{each.title} № {each.number}" if each.number else each.title,
            reverse("document", args=[each.pk]),
            f"Входящий № {each.pk} от {moment(each.received_at)}. {each.outcome}",
        )


def outgoing(actor: Actor, query: Query) -> Iterator[Hit]:
    found = Outgoing.objects.visible_to(actor).filter(of_outgoing(query))
    for each in found.defer("content", "signature").order_by("-id")[:MOST]:
        detail = f"{each.filename}, выдан {moment(each.issued_at)}"
        yield Hit(each.title, reverse("outgoing", args=[each.pk]), detail)


def pages(actor: Actor, query: Query) -> Iterator[Hit]:
    for kind in kinds.forms_for(actor):
        if query.is_in(kind.name, kind.code, *kind.format.aliases):
            yield Hit(kind.name, reverse("compose", args=[kind.code]), "Заполнить форму")
    for link in menu.links_for(actor):
        if query.is_in(link["title"]):
            yield Hit(link["title"], link["url"], link["section"])
