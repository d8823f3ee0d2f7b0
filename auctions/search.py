"""Finds the auctions' records for the portal's search."""

from collections.abc import Iterator

from django.urls import reverse

from auctions import REGULATION
from auctions.models import Bid, Contract, Inquiry, Petition, Proposal, Session
from portal.formats.values.formatting import moment
from portal.formats.values.spelling import show_date, show_number
from portal.parties.actors import Actor
from portal.web.search import MOST, Hit, Query


def sessions(actor: Actor, query: Query) -> Iterator[Hit]:
    found = Session.objects.listed().whole().matching(query).order_by("-id")
    for each in found[:MOST] if actor.reads(REGULATION) else ():
        detail = f"{moment(each.starts_at)}, {each.terms.commodity}, {each.customer}"
        yield Hit(str(each), reverse("auction", args=[each.pk]), detail)


def proposals(actor: Actor, query: Query) -> Iterator[Hit]:
    found = Proposal.objects.visible_to(actor).matching(query).prefetch_related("revisions")
    for each in found.order_by("-id")[:MOST]:
        detail = f"{show_date(each.day)}, {each.terms.commodity}. {each.get_state_display()}"
        yield Hit(str(each), reverse("auction-proposal", args=[each.pk]), detail)


def contracts(actor: Actor, query: Query) -> Iterator[Hit]:
    for each in Contract.objects.visible_to(actor).matching(query).whole().order_by("-id")[:MOST]:
        detail = f"{show_date(each.session.day)}, {each.customer} и {each.winner}"
        yield Hit(str(each), reverse("auction-contract", args=[each.pk]), detail)


def bids(actor: Actor, query: Query) -> Iterator[Hit]:
    for each in Bid.objects.visible_to(actor).matching(query).with_fate():
        detail = f"{each.session}, {each.lots} × {show_number(each.price)} ₽. {each.fate.status}"
        yield Hit(str(each), reverse("auction-bids", query={"q": each.pk}), detail)


def petitions(actor: Actor, query: Query) -> Iterator[Hit]:
    for each in Petition.objects.visible_to(actor).matching(query).order_by("-id")[:MOST]:
        detail = f"№ {each.pk}, срок ответа {show_date(each.due_on)}"
        yield Hit(str(each), reverse("auction-petition", args=[each.pk]), detail)


def inquiries(actor: Actor, query: Query) -> Iterator[Hit]:
    for each in Inquiry.objects.visible_to(actor).matching(query):
        detail = f"Срок ответа {show_date(each.due_on)}"
        yield Hit(str(each), reverse("auction-inquiries", query={"q": each.pk}), detail)
