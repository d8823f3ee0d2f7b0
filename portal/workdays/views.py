"""The staff's calendar page."""

from calendar import Calendar as MonthGrid
from datetime import date

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from portal.web.access import PageRequest, staff_only
from portal.web.forms import DateField
from portal.workdays import clock
from portal.workdays.calendar import Calendar, is_provisional
from portal.workdays.models import CheckedYear, DayOverride, DayType

YEARS = range(1991, 2101)


class OverrideForm(forms.Form):
    """Asks for a day, the type to give it and the reason."""

    date = DateField(label="Дата")
    type = forms.ChoiceField(label="Каким считать день", choices=DayType.choices)
    reason = forms.CharField(label="Основание", max_length=200)


@staff_only
def year_page(request: PageRequest, year: int | None = None) -> HttpResponse:
    year = year or clock.today().year
    if year not in YEARS:
        raise Http404
    form = OverrideForm(request.POST or None)
    if form.is_valid():
        DayOverride(**form.cleaned_data).save()
        messages.success(request, "Календарь изменен.")
        return redirect("calendar", form.cleaned_data["date"].year)
    calendar = Calendar.load()
    context = {
        "year": year,
        "months": [(date(year, month, 1), _weeks(calendar, year, month)) for month in range(1, 13)],
        "overrides": DayOverride.objects.filter(date__year=year).order_by("date"),
        "form": form,
        "is_provisional": is_provisional(year),
    }
    return render(request, "workdays/calendar.html", context)


def _weeks(calendar: Calendar, year: int, month: int) -> list[list[tuple[int, DayType] | None]]:
    return [
        [(day.day, calendar.type_of(day)) if day.month == month else None for day in week]
        for week in MonthGrid().monthdatescalendar(year, month)
    ]


@staff_only
@require_POST
def remove_override(request: PageRequest, day: date) -> HttpResponse:
    DayOverride.objects.filter(date=day).delete()
    messages.success(request, "День снова определяется производственным календарем.")
    return redirect("calendar", day.year)


@staff_only
@require_POST
def mark_checked(request: PageRequest, year: int) -> HttpResponse:
    if year not in YEARS:
        raise Http404
    CheckedYear.objects.get_or_create(year=year)
    messages.success(request, f"Календарь на {year} год отмечен как проверенный.")
    return redirect("calendar", year)
