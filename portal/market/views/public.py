"""Serves the bulletin and the price charts, which are open to everyone."""

from datetime import date

import django_filters
from django.db.models import QuerySet, Sum
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from portal.documents.models import Outgoing
from portal.market.models import SECTION_CHOICES, Instrument, Quote, TradingDay
from portal.market.search import matching
from portal.web.charts import chart
from portal.web.filters import DateFilter, FilterSet, SearchFilter
from portal.workdays import clock

DAYS_CHARTED = 120
INSTRUMENTS_SUGGESTED = 30


class QuoteFilter(FilterSet):
    """Narrows a day's quotes down. Its `day` filters nothing: the view redirects to that day."""

    q = SearchFilter("Код, товар или базис")
    section = django_filters.ChoiceFilter(
        "instrument__section", label="Секция", choices=SECTION_CHOICES, empty_label="Любая"
    )
    day = DateFilter(label="Перейти к дате", method="unchanged")

    def search(self, rows: QuerySet[Quote], name: str, text: str) -> QuerySet[Quote]:
        return rows.filter(matching(text, "instrument__"))

    def unchanged(self, rows: QuerySet[Quote], name: str, day: date) -> QuerySet[Quote]:
        return rows


def bulletin(request: HttpRequest, day: date | None = None) -> HttpResponse:
    days = TradingDay.objects.order_by("date").values_list("date", flat=True)
    day = day or days.last() or clock.today()
    filters = QuoteFilter(request.GET, Quote.objects.filter(date=day))
    asked = filters.form.cleaned_data if filters.is_valid() else {}
    if asked.get("day"):
        query = {name: asked[name] for name in ("q", "section") if asked[name]}
        return redirect(reverse("market-day", args=[asked["day"]], query=query))
    rows = filters.rows.select_related("instrument")
    quotes = list(rows.order_by("instrument__section", "instrument__unit", "instrument__code"))
    elsewhere = (
        Instrument.objects.filter(matching(asked["q"]))
        if asked.get("q") and not quotes
        else Instrument.objects.none()
    )
    context = {
        "day": day,
        "filters": filters,
        "quotes": quotes,
        "totals": rows.aggregate(value=Sum("amnt_cash"), deals=Sum("deal_quant")),
        "elsewhere": elsewhere.order_by("code")[:INSTRUMENTS_SUGGESTED],
        "earlier": days.filter(date__lt=day).last(),
        "later": days.filter(date__gt=day).first(),
        "files": Outgoing.objects.public().filter(date=day, superseded_at=None).defer("content"),
    }
    return render(request, "market/bulletin.html", context)


def instrument(request: HttpRequest, code: str) -> HttpResponse:
    if "\0" in code:
        raise Http404
    found = get_object_or_404(Instrument, code=code)
    quotes = list(found.quotes.order_by("-date")[:DAYS_CHARTED])
    charts = []
    if quotes:
        by_day = {quote.date: quote for quote in quotes}
        days = TradingDay.objects.filter(date__range=(quotes[-1].date, quotes[0].date)).order_by(
            "-date"
        )
        shown = [each.date for each in days[:DAYS_CHARTED]][::-1]
        for title, figure, bars in (
            ("Рыночная цена, ₽", "price_market", False),
            (f"Объем ({found.unit.lower()})", "amnt", True),
        ):
            series = [
                (f"{each:%d.%m.%y}", getattr(by_day.get(each), figure, None)) for each in shown
            ]
            if any(value for _, value in series):
                charts.append(chart(title, series, bars=bars))
    return render(
        request, "market/instrument.html", {"instrument": found, "quotes": quotes, "charts": charts}
    )
