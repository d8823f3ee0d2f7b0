"""The staff's list of the payments that statements held."""

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render

from portal.banking import search
from portal.banking.models import Payment
from portal.web.access import PageRequest, staff_only
from portal.web.filters import DateFilter, FilterSet, SearchFilter
from portal.web.paging import page_of
from portal.web.search import Query


class PaymentFilter(FilterSet):
    """Filters the list of payments by text, state and date."""

    q = SearchFilter("Номер, ИНН, наименование или назначение")
    state = django_filters.ChoiceFilter(
        label="Итог", choices=Payment.State.choices, empty_label="Любой"
    )
    since = DateFilter("date", "gte", label="Дата с")
    until = DateFilter("date", "lte", label="по")

    def search(self, rows: QuerySet[Payment], name: str, text: str) -> QuerySet[Payment]:
        query = Query(text)
        return rows.filter(search.payment_condition(query) | query.within("party_name", "purpose"))


@staff_only
def payments(request: PageRequest) -> HttpResponse:
    filters = PaymentFilter(request.GET, Payment.objects.all())
    return render(
        request,
        "banking/payments.html",
        {"filters": filters, "page": page_of(request, filters.rows)},
    )
