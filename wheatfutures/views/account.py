"""The pages of a firm's money, positions, margin and trades."""

from typing import Any

import django_filters
from django.db.models import QuerySet, Sum
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from portal.banking.models import BankAccount, Claim, Payout
from portal.ledger.models import Entry
from portal.web import charts
from portal.web.access import PageRequest, staff_only
from portal.web.filters import DateFilter, FilterSet, SearchFilter
from portal.web.paging import page_of
from portal.web.search import Query
from wheatfutures import REGULATION
from wheatfutures.models import Contract, Default, DeliveryCalendar, Firm, Margin, Position, Trade
from wheatfutures.powers import SETTLE
from wheatfutures.services import funds, progress
from wheatfutures.views.access import firms_only, readers_only

CHART_DAYS = 60


def _account_context(request: PageRequest, firm: Firm) -> dict[str, Any]:
    calendar, positions = DeliveryCalendar.load(), Position.objects.filter(section__firm=firm)
    tasks = [
        (sale, task)
        for sale in funds.open_sales(firm.pk)
        for side in sale.sides_of(firm.pk)
        if (task := progress.next_task(sale, side, calendar))
    ]
    entries = Entry.objects.filter(
        account__book=REGULATION, account__holder=funds.account_key(firm.pk).holder
    )
    return {
        "firm": firm,
        "balance": funds.balance_of(firm.pk),
        "may_act": request.actor.holds(SETTLE),
        "sale_tasks": sorted(tasks, key=lambda each: each[1].until),
        "position_tasks": list(progress.readiness_tasks(firm.pk, calendar)),
        "positions": [
            (
                each,
                each.contract.timetable(calendar).last_day,
                abs(each.quantity) * each.contract.margin,
            )
            for each in positions.select_related("contract", "section").order_by(
                "contract", "section"
            )
        ],
        "sections": firm.sections.order_by("id"),
        "defaults": Default.objects.waiting()
        .filter(section__firm=firm)
        .select_related("contract", "section"),
        "decided": Default.objects.filter(section__firm=firm)
        .exclude(decided_at=None)
        .select_related("contract", "section")
        .order_by("-id")[:10],
        "claims": Claim.objects.of(REGULATION, firm.pk).open(),
        "bank_accounts": BankAccount.objects.filter(book=REGULATION, takes_deposits=True),
        "payouts": Payout.objects.filter(book=REGULATION, payee=firm.pk).order_by("-id")[:5],
        "page": page_of(request, entries.select_related("posting")),
    }


@firms_only
def own_account(request: PageRequest) -> HttpResponse:
    firm = Firm.objects.filter(pk=request.actor.sender.pk).first()
    return render(request, "futures/account.html", _account_context(request, firm) if firm else {})


@staff_only
def firm_account(request: PageRequest, id: int) -> HttpResponse:
    return render(
        request, "futures/account.html", _account_context(request, get_object_or_404(Firm, pk=id))
    )


class PeriodFilter(FilterSet):
    """Narrows margins or trades to a contract and a span of days."""

    contract = django_filters.CharFilter(label="Контракт", method="by_contract", max_length=200)
    since = DateFilter("date", "gte", label="С")
    until = DateFilter("date", "lte", label="по")

    def by_contract(self, rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        return rows.filter(contract__in=Contract.objects.filter(Query(text).within("code")))


class TradeFilter(PeriodFilter):
    """Narrows trades as `PeriodFilter` does, and also finds one by its number."""

    q = SearchFilter("Номер сделки")

    def search(self, rows: QuerySet[Trade], name: str, text: str) -> QuerySet[Trade]:
        return rows.filter(Query(text).equals("number"))


@readers_only
def margin(request: PageRequest) -> HttpResponse:
    filters = PeriodFilter(request.GET, Margin.objects.visible_to(request.actor))
    daily = filters.rows.values_list("date").annotate(sum=Sum("amount")).order_by("date")
    total, series = 0, []
    for day, amount in daily:
        total += amount
        series.append((f"{day:%d.%m}", total))
    title = "Вариационная маржа нарастающим итогом, ₽"
    context = {
        "filters": filters,
        "total": total,
        "chart": charts.chart(title, series[-CHART_DAYS:])
        if series and not request.actor.is_staff
        else None,
        "page": page_of(
            request, filters.rows.select_related("contract", "section__firm__organisation")
        ),
    }
    return render(request, "futures/margin.html", context)


@readers_only
def trades(request: PageRequest) -> HttpResponse:
    filters = TradeFilter(request.GET, Trade.objects.visible_to(request.actor))
    page = page_of(request, filters.rows.select_related("contract", "buyer", "seller"))
    return render(request, "futures/trades.html", {"filters": filters, "page": page})
