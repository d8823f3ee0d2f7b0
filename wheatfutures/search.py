"""Finding contracts, sale contracts, sections, trades and elevators."""

import re
from collections.abc import Iterator

from django.db.models import Q
from django.urls import reverse

from portal.formats.values.spelling import show_date, show_number
from portal.parties.actors import Actor
from portal.parties.search import named
from portal.web import search
from portal.web.search import Hit, Query
from wheatfutures.models import Contract, Elevator, Sale, Section, Trade
from wheatfutures.rules.settlement import SIDES

_SALE_NUMBER = re.compile("exw([0-9]{1,9})")


def _of_sections(query: Query) -> Q:
    """Sections, by their client or, where there is none, by their firm."""
    firms = named(query, "inn", through="firm__organisation__")
    return query.within("client_name") | query.equals("client_inn") | (Q(client_name="") & firms)


def sales_condition(actor: Actor, query: Query) -> Q:
    """The sides know each other's names, but not the codes of each other's sections."""
    own = Section.objects.visible_to(actor).filter(query.equals("code"))
    sections = Section.objects.filter(_of_sections(query) | Q(pk__in=own))
    numbers = [int(found[1]) for each in query.keys if (found := _SALE_NUMBER.fullmatch(each))]
    condition = Q(pk__in=numbers) | query.numbers("pk") | query.begins("contract__code")
    for side in SIDES:
        condition |= Q(**{f"{side}__in": sections})
    return condition


def contracts(actor: Actor, query: Query) -> Iterator[Hit]:
    for each in Contract.objects.filter(query.within("code")).order_by("-id")[: search.MOST]:
        url = reverse("futures-contract", args=[each.code])
        yield Hit(each.code, url, f"{each.goods}. {each.get_state_display()}")


def sales(actor: Actor, query: Query) -> Iterator[Hit]:
    found = Sale.objects.visible_to(actor).filter(sales_condition(actor, query)).with_details()
    for each in found.order_by("-id")[: search.MOST]:
        detail = f"{each.contract}, {show_number(each.tonnes)} т: {each.seller} — {each.buyer}"
        yield Hit(str(each), reverse("futures-sale", args=[each.number]), detail)


def sections(actor: Actor, query: Query) -> Iterator[Hit]:
    found = Section.objects.visible_to(actor).filter(_of_sections(query) | query.equals("code"))
    for each in found.select_related("firm__organisation").order_by("-id")[: search.MOST]:
        url = (
            reverse("futures-firm", args=[each.firm_id])
            if actor.is_staff
            else reverse("futures-account")
        )
        yield Hit(f"Раздел {each.code}", url, f"{each}, ИНН {each.inn}")


def trades(actor: Actor, query: Query) -> Iterator[Hit]:
    found = Trade.objects.visible_to(actor).filter(query.equals("number"))
    for each in found.select_related("contract").order_by("-id")[: search.MOST]:
        yield Hit(
            f"Сделка № {each.number} от {show_date(each.date)}",
            reverse("futures-trades", query={"q": each.number, "since": each.date}),
            f"{each.contract}: {each.quantity} по {show_number(each.price)} ₽",
        )


def elevators(actor: Actor, query: Query) -> Iterator[Hit]:
    for each in Elevator.objects.filter(query.within("name")).order_by("-id")[: search.MOST]:
        yield Hit(each.name, reverse("futures-contracts", fragment="elevators"), each.address)
