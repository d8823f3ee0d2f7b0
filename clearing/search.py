"""Finds clearing's objects, for the portal's search and for the filters of its lists."""

from collections.abc import Iterator

from django.db.models import Q
from django.urls import reverse

from clearing import REGULATION
from clearing.models import Client, Contract, Guarantee, Member, Operator, Order, Register
from clearing.rules import registers
from portal.documents.models import Document
from portal.documents.search import of_documents
from portal.formats.values.formatting import money
from portal.market.models import Instrument
from portal.parties.actors import Actor
from portal.parties.models import Organisation
from portal.parties.search import named
from portal.web.search import MOST, Hit, Query


def contracts_like(query: Query) -> Q:
    """Matches contracts. Names are looked up in the small tables first, to use an index."""
    found = Organisation.objects.filter(named(query, "inn", "code"))
    parties = list(found.values_list("id", flat=True))
    goods = Instrument.objects.filter(query.begins("code") | query.within("name"))
    return (
        query.numbers("trn")
        | Q(goods__in=list(goods.values_list("code", flat=True)))
        | Q(buyer__in=parties)
        | Q(seller__in=parties)
    )


def _of_contract(query: Query) -> Q:
    found = Order.objects.filter(query.numbers("trn")).values_list("document", flat=True)
    return Q(id__in=list(found))


def orders_like(query: Query) -> Q:
    """Matches documents by their own numbers or by that of their contract."""
    return of_documents(query) | _of_contract(query)


def clients_like(query: Query) -> Q:
    return query.within("name", "identifier") | query.equals("paper_number", "trading_code")


def members_like(query: Query) -> Q:
    return named(query, "inn", "code", through="organisation__") | query.equals("agreement_number")


def contracts(actor: Actor, query: Query) -> Iterator[Hit]:
    found = Contract.objects.visible_to(actor).filter(contracts_like(query))
    for each in found.order_by("-id")[:MOST]:
        detail = f"{each.goods_name}, {money(each.value)} ₽. {each.status}: {each.status_text}"
        yield Hit(f"Договор {each}", reverse("clearing-contract", args=[each.trn]), detail)


def orders(actor: Actor, query: Query) -> Iterator[Hit]:
    """Finds documents by their contract. The journal's own search finds them by their numbers."""
    found = Document.objects.visible_to(actor).filter(_of_contract(query))
    for each in found.defer("packed").order_by("-id")[:MOST]:
        title = f"{each.title} № {each.number or each.pk}"
        yield Hit(title, reverse("document", args=[each.pk]), each.outcome)


def position_registers(actor: Actor, query: Query) -> Iterator[Hit]:
    like = query.within("number") | Query(registers.tidy(query.text)).begins("number")
    for each in Register.objects.visible_to(actor).filter(like).order_by("-id")[:MOST]:
        detail = f"{each.type.title}{', закрыт' if each.closed_on else ''}"
        yield Hit(each.number, reverse("clearing-register", args=[each.number]), detail)


def clients(actor: Actor, query: Query) -> Iterator[Hit]:
    found = Client.objects.visible_to(actor).filter(clients_like(query))
    for each in found.order_by("-id")[:MOST]:
        url = reverse("clearing-clients", query={"q": each.identifier})
        yield Hit(str(each), url, f"{each.get_paper_display()} {each.paper_number}")


def guarantees(actor: Actor, query: Query) -> Iterator[Hit]:
    found = Guarantee.objects.visible_to(actor).filter(query.within("number"))
    for each in found.order_by("-id")[:MOST]:
        detail = f"{money(each.amount)} ₽{', снята с учета' if each.written_off_on else ''}"
        yield Hit(f"Гарантия {each}", reverse("document", args=[each.document_id]), detail)


def operators(actor: Actor, query: Query) -> Iterator[Hit]:
    found = Operator.objects.visible_to(actor).filter(query.equals("code"))
    for each in found.select_related("person").order_by("-id")[:MOST]:
        yield Hit(each.code, reverse("clearing-clients", fragment="operators"), str(each.person))


def members(actor: Actor, query: Query) -> Iterator[Hit]:
    """Finds members for staff, since nobody else may open a member's page."""
    if actor.staffs(REGULATION):
        found = Member.objects.filter(members_like(query)).select_related("organisation")
        for each in found.order_by("-pk")[:MOST]:
            url = reverse("clearing-member", args=[each.pk])
            yield Hit(str(each), url, f"Договор {each.agreement}")
