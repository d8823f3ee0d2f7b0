"""The pages of the registers of bids and of contracts, and of the refused bids."""

from collections.abc import Iterable, Iterator
from tempfile import TemporaryFile

import django_filters
from django import forms
from django.db import transaction
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render

from auctions.documents.deliveries import FAULTS
from auctions.models import Bid, Contract, RefusedBid
from auctions.models.contracts import AuctionContractQuerySet
from auctions.powers import BID, PROPOSE
from auctions.reports import registers
from auctions.rules.petitions import DAYS_TO_ASK_TO_VOID
from auctions.views.access import readers_only
from auctions.views.filters import MatchingFilter
from portal.parties.actors import Actor
from portal.reference import cache
from portal.web.access import PageRequest
from portal.web.downloads import download_file
from portal.web.filters import DateFilter, SearchFilter
from portal.web.paging import page_of
from portal.workdays import clock
from portal.workdays.calendar import Calendar

_CHUNK = 2000


class SessionNumberFilter(django_filters.Filter):  # type: ignore[misc]
    """Takes a mini-session's number, which must be a whole number."""

    field_class = forms.IntegerField


class RegisterFilter(MatchingFilter):
    """Filters a register by the mini-session and by the trading days."""

    session = SessionNumberFilter(label="Мини-сессия", widget=forms.TextInput({"class": "short"}))
    since = DateFilter("session__day", "gte", label="Торги с")
    until = DateFilter("session__day", "lte", label="по")


class BidFilter(RegisterFilter):
    """Also finds a bid by its number."""

    q = SearchFilter("Номер заявки")


class ContractFilter(RegisterFilter):
    """Also searches the contracts, and finds those with no report on delivery."""

    q = SearchFilter("Номер или сторона договора")
    unreported = django_filters.ChoiceFilter(
        label="Поставка",
        choices=[("1", "Отчета еще нет")],
        empty_label="Любая",
        method="without_report",
    )

    def without_report(
        self, rows: AuctionContractQuerySet, name: str, value: str
    ) -> AuctionContractQuerySet:
        return rows.unreported()


@cache.in_use()
@transaction.atomic
def _export(
    title: str, columns: dict[str, str], lines: Iterable[registers.Line]
) -> HttpResponseBase:
    file, today = TemporaryFile(), clock.today()  # noqa: SIM115
    registers.write(file, title, columns, lines, today)
    return download_file(f"{title} {today}.xlsx", file)


@readers_only
@cache.in_use()
def bids(request: PageRequest) -> HttpResponseBase:
    filters = BidFilter(request.GET, Bid.objects.visible_to(request.actor).whole())
    if "export" in request.GET:
        lines = map(registers.bid_line, filters.rows.order_by("id").iterator(_CHUNK))
        return _export("Реестр заявок", registers.BIDS, lines)
    page = page_of(request, filters.rows)
    context = {"filters": filters, "page": page, "lines": map(registers.bid_line, page)}
    return render(request, "auctions/bids.html", context)


@readers_only
def refused_bids(request: PageRequest) -> HttpResponse:
    visible = RefusedBid.objects.visible_to(request.actor).select_related("organisation", "person")
    filters = RegisterFilter(request.GET, visible)
    context = {"filters": filters, "page": page_of(request, filters.rows)}
    return render(request, "auctions/refused_bids.html", context)


def _lines(actor: Actor, contracts: Iterable[Contract]) -> Iterator[registers.Line]:
    """Yields a register's line for each side of each contract that the actor may see."""
    for contract in contracts:
        for side in (contract.winner, contract.customer):
            if actor.is_staff or side.pk == actor.sender.pk:
                yield registers.contract_line(contract, side)


@readers_only
def contracts(request: PageRequest) -> HttpResponseBase:
    filters = ContractFilter(request.GET, Contract.objects.visible_to(request.actor).whole())
    if "export" in request.GET:
        lines = _lines(request.actor, filters.rows.order_by("id").iterator(_CHUNK))
        return _export("Реестр договоров", registers.CONTRACTS, lines)
    context = {"filters": filters, "page": page_of(request, filters.rows)}
    return render(request, "auctions/contracts.html", context)


@readers_only
def contract(request: PageRequest, id: int) -> HttpResponse:
    actor = request.actor
    found = get_object_or_404(Contract.objects.visible_to(actor).whole(), pk=id)
    last_day = Calendar.load().shift(found.session.day, DAYS_TO_ASK_TO_VOID)
    may_ask = actor.holds(BID, PROPOSE) and clock.today() <= last_day and not found.is_void
    is_customer = found.customer_id == actor.sender.pk
    context = {
        "contract": found,
        "terms": found.session.terms,
        "quantity": found.session.terms.quantity(found.lots),
        "fault": FAULTS.get(found.delivery.fault) if found.delivery else None,
        "sees_customer_fee": is_customer or actor.is_staff,
        "may_report": is_customer and actor.holds(PROPOSE) and not found.is_void,
        "ask_until": last_day if may_ask else None,
        "petitions": found.petitions.visible_to(actor).order_by("id"),
    }
    return render(request, "auctions/contract.html", context)
