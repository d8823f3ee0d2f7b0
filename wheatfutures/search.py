"""Finds contracts, sale contracts, sections, trades and elevators for the portal's search."""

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


def _sections_condition(query: Query) -> Q:
    """Matches sections by their client or, where there is none, by their firm."""
    firms = named(query, "inn", through="firm__organisation__")
    return query.within("client_name") | query.equals("client_inn") | (Q(client_name="") & firms)


def sales_condition(actor: Actor, query: Query) -> Q:
    """Matches sales by their number, their contract or a side.

    The sides know each other's names, but not the codes of each other's sections.
    """
    by_code = Section.objects.visible_to(actor).filter(query.equals("code"))
    sections = Section.objects.filter(_sections_condition(query) | Q(pk__in=by_code))
    numbers = [int(match[1]) for each in query.keys if (match := _SALE_NUMBER.fullmatch(each))]
    condition = Q(pk__in=numbers) | query.numbers("pk") | query.begins("contract__code")
    for side in SIDES:
        condition |= Q(**{f"{side}__in": sections})
    return condition


def contracts(actor: Actor, query: Query) -> Iterator[Hit]:
    for contract in Contract.objects.filter(query.within("code")).order_by("-id")[: search.MOST]:
        url = reverse("futures-contract", args=[contract.code])
        yield Hit(contract.code, url, f"{contract.goods}. {contract.get_state_display()}")


def sales(actor: Actor, query: Query) -> Iterator[Hit]:
    found = Sale.objects.visible_to(actor).filter(sales_condition(actor, query)).with_details()
    for sale in found.order_by("-id")[: search.MOST]:
        detail = f"{sale.contract}, {show_number(sale.tonnes)} т: {sale.seller} — {sale.buyer}"
        yield Hit(str(sale), reverse("futures-sale", args=[sale.number]), detail)


def sections(actor: Actor, query: Query) -> Iterator[Hit]:
    found = Section.objects.visible_to(actor).filter(
        _sections_condition(query) | query.equals("code")
    )
    for section in found.select_related("firm__organisation").order_by("-id")[: search.MOST]:
        url = (
            reverse("futures-firm", args=[section.firm_id])
            if actor.is_staff
            else reverse("futures-account")
        )
        yield Hit(f"Раздел {section.code}", url, f"{section}, ИНН {section.inn}")


def trades(actor: Actor, query: Query) -> Iterator[Hit]:
    found = Trade.objects.visible_to(actor).filter(query.equals("number"))
    for trade in found.select_related("contract").order_by("-id")[: search.MOST]:
        yield Hit(
            f"Сделка № {trade.number} от {show_date(trade.date)}",
            reverse("futures-trades", query={"q": trade.number, "since": trade.date}),
            f"{trade.contract}: {trade.quantity} по {show_number(trade.price)} ₽",
        )


def elevators(actor: Actor, query: Query) -> Iterator[Hit]:
    for elevator in Elevator.objects.filter(query.within("name")).order_by("-id")[: search.MOST]:
        yield Hit(
            elevator.name, reverse("futures-contracts", fragment="elevators"), elevator.address
        )
