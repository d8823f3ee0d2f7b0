"""Serves the public figures of clause 6.7."""

import csv
from collections.abc import Sequence
from datetime import date
from io import StringIO
from itertools import groupby
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from otcregistry.documents.codes import PRODUCT_TYPES
from otcregistry.models import MonthlyFigure
from otcregistry.rules.products import unit
from portal.web.charts import chart
from portal.web.downloads import download

MONTHS_SHOWN = 24


def page(request: HttpRequest) -> HttpResponse:
    figures = MonthlyFigure.objects.order_by("product", "month")
    products = [
        _product(code, list(own)) for code, own in groupby(figures, lambda each: each.product)
    ]
    return render(request, "otc/statistics.html", {"products": products})


def _product(code: int, figures: Sequence[MonthlyFigure]) -> dict[str, Any]:
    # Months are numbered from the year 0, so that a range can run across years.
    by_month = {each.month.year * 12 + each.month.month - 1: each for each in figures}
    months = range(max(min(by_month), max(by_month) - MONTHS_SHOWN + 1), max(by_month) + 1)
    shown = [
        (f"{date(month // 12, month % 12 + 1, 1):%m.%Y}", by_month.get(month)) for month in months
    ]
    prices = [(label, each.price if each else None) for label, each in shown]
    volumes = [(label, each.volume if each else None) for label, each in shown]
    return {
        "title": PRODUCT_TYPES.labels[code],
        "unit": unit(code),
        "figures": [each for _, each in reversed(shown) if each],
        "charts": [
            chart(f"Средневзвешенная цена, ₽ за {unit(code)}", prices),
            chart(f"Объем, {unit(code)}", volumes, bars=True),
        ],
    }


def as_csv(request: HttpRequest) -> HttpResponse:
    """Gives the figures as Russian Excel reads them: with a BOM, semicolons and decimal commas."""
    out = StringIO()
    table = csv.writer(out, delimiter=";")
    table.writerow(
        ["Месяц", "Код товара", "Тип товара", "Единица", "Объем", "Средневзвешенная цена, руб."]
    )
    for each in MonthlyFigure.objects.order_by("month", "product"):
        numbers = (f"{number:f}".replace(".", ",") for number in (each.volume, each.price))
        product = (each.product, PRODUCT_TYPES.labels[each.product], unit(each.product))
        table.writerow([each.month.isoformat()[:7], *product, *numbers])
    return download("otc-statistics.csv", out.getvalue().encode("utf-8-sig"))
