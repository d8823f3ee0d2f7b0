"""The pages of a participant's registers, their movements, its payments, clients and operators."""

from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from clearing import REGULATION
from clearing.models import Client, Guarantee, Member, Operator, Register
from clearing.models.base import readable_by
from clearing.rules import purposes
from clearing.rules.registers import Role
from clearing.search import clients_like
from clearing.services import deadlines, members
from clearing.services.balances import balances
from clearing.services.unit_of_work import ClearingUnitOfWork
from clearing.views.access import may_order, readers_only
from clearing.views.movements import EntryFilter, workbook
from portal.banking.models import BankAccount, Claim, Payment, Payout
from portal.ledger.models import Account, Entry, Reservation
from portal.parties.models import Organisation
from portal.web.access import PageRequest, signed_in
from portal.web.downloads import download
from portal.web.filters import FilterSet, SearchFilter
from portal.web.paging import PAGE_SIZE, page_of
from portal.web.search import Query

_PURPOSES = {
    Role.MONEY: purposes.Kind.DEPOSIT,
    Role.CLEARING: purposes.Kind.GOODS,
    Role.TRANSPORT: purposes.Kind.TRANSPORT,
}


def holdings(work: ClearingUnitOfWork, participant: Organisation) -> dict[str, Any]:
    registers = Register.objects.filter(organisation=participant).select_related("client")
    return {
        "participant": participant,
        "balances": balances(registers.order_by("-closed_on", "number")),
        "claims": Claim.objects.of(REGULATION, participant.pk).open(),
        "calls": deadlines.payments_due(work, participant),
        "guarantees": Guarantee.objects.filter(
            organisation=participant, written_off_on=None
        ).order_by("id"),
    }


@readers_only
def overview(request: PageRequest) -> HttpResponse:
    work = ClearingUnitOfWork(dry=True)
    found = Member.objects.filter(is_participant=True, pk__in=readable_by(request.actor))
    context = {
        "holdings": [
            holdings(work, each.organisation) for each in found.select_related("organisation")
        ],
        "next": work.step,
        "due_day": work.schedule.due_day(work.now),
        "may_order": may_order(request.actor),
    }
    return render(request, "clearing/overview.html", context)


@readers_only
def register(request: PageRequest, number: str) -> HttpResponse:
    register = get_object_or_404(Register.objects.visible_to(request.actor), number=number)
    accounts = list(Account.objects.filter(book=REGULATION, holder=number))
    entries = Entry.objects.filter(account__in=accounts).select_related("posting", "account")
    filters = EntryFilter(request.GET, entries, accounts=accounts)
    if "xlsx" in request.GET:
        return download(f"Движение по регистру {number}.xlsx", workbook(number, filters.rows))
    kind, member = (
        _PURPOSES.get(register.type.role),
        Member.objects.get(pk=register.organisation_id),
    )
    context = {
        "register": register,
        "balances": balances([register]),
        "purpose": purposes.write(kind, member.agreement, register=number)
        if kind and not register.closed_on
        else "",
        "house": Organisation.objects.get(is_operator=True),
        "bank_accounts": BankAccount.objects.filter(book=REGULATION, takes_deposits=True).order_by(
            "id"
        ),
        "reservations": Reservation.objects.filter(account__in=accounts, amount__gt=0)
        .select_related("account")
        .order_by("-amount")[:PAGE_SIZE],
        "filters": filters,
        "page": filters.page(request),
        "is_goods": kind is None,
        "may_order": may_order(request.actor) and not register.closed_on,
    }
    return render(request, "clearing/register.html", context)


@readers_only
def payments(request: PageRequest) -> HttpResponse:
    ours = readable_by(request.actor)
    incoming = Payment.objects.filter(party__in=ours, is_incoming=True, account__book=REGULATION)
    is_outgoing = "payouts" in request.GET
    context = {
        "unclear": incoming.filter(state=Payment.State.UNCLEAR).order_by("id")[:PAGE_SIZE],
        "is_outgoing": is_outgoing,
        "page": page_of(request, Payout.objects.filter(payee__in=ours, book=REGULATION))
        if is_outgoing
        else page_of(request, incoming),
        "may_order": may_order(request.actor),
    }
    return render(request, "clearing/payments.html", context)


class ClientFilter(FilterSet):
    """Filters the list of clients."""

    q = SearchFilter("Наименование, идентификатор или ИНН")

    def search(self, rows: QuerySet[Client], name: str, text: str) -> QuerySet[Client]:
        return rows.filter(clients_like(Query(text)))


@readers_only
def clients(request: PageRequest) -> HttpResponse:
    found = Client.objects.visible_to(request.actor).select_related("parent")
    filters = ClientFilter(request.GET, found.prefetch_related("registers"))
    context = {
        "filters": filters,
        "page": page_of(request, filters.rows),
        "operators": Operator.objects.visible_to(request.actor)
        .select_related("person")
        .order_by("code"),
        "may_order": may_order(request.actor),
    }
    return render(request, "clearing/clients.html", context)


@signed_in
def activate(request: PageRequest, token: str) -> HttpResponse:
    """Activates an operator's code. Colleagues can read О-01, so only that operator may do so."""
    operator = get_object_or_404(
        Operator, activation_digest=members.digest(token), person=request.actor.person
    )
    if request.method == "POST":
        operator.activation_digest = ""
        operator.save()
        messages.success(request, f"Код оператора {operator} активирован.")
        return redirect("home")
    lead = f"Код {operator} даст вам право подавать сообщения УРМ от имени {operator.organisation}."
    return render(
        request,
        "form_page.html",
        {"title": "Активация кода оператора", "lead": lead, "button": "Активировать"},
    )
