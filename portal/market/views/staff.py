"""Staff: the days that are loaded, and the dated rates."""

from decimal import Decimal

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from portal.market.models import RATES, SECTION_CHOICES, DayVersion, Rate, rate_names
from portal.market.tables import TABLES
from portal.parties.models import Person
from portal.web.access import PageRequest, staff_only
from portal.web.forms import ActionForm, DateField
from portal.web.paging import page_of


@staff_only
def days(request: PageRequest) -> HttpResponse:
    versions = DayVersion.objects.select_related("document__person").defer(
        "document__packed", "catalogue"
    )
    context = {"page": page_of(request, versions), "tables": [each.format for each in TABLES]}
    return render(request, "market/days.html", context)


class RateForm(ActionForm):
    name = forms.ChoiceField(label="Что задается", choices=rate_names)
    section = forms.ChoiceField(
        label="Секция", choices=[("", "Все"), *SECTION_CHOICES], required=False
    )
    valid_from = DateField(label="Действует с")
    value = forms.CharField(label="Значение", widget=forms.TextInput({"class": "short"}))

    def act(self, person: Person) -> None:
        data = self.cleaned_data
        _, type = RATES[data["name"]]
        value = Decimal(type.parse(type.tidy(data.pop("value"))))
        Rate.objects.update_or_create(**data, defaults={"value": value})


@staff_only
def rates(request: PageRequest) -> HttpResponse:
    form = RateForm.of(request)
    if form.done_by(request.actor.person):
        messages.success(request, "Сохранено. На уже загруженные дни это не влияет.")
        return redirect("rates")
    rows = Rate.objects.order_by("name", "section", "-valid_from")
    return render(request, "market/rates.html", {"form": form, "rates": rows})


@staff_only
@require_POST
def remove_rate(request: PageRequest, id: int) -> HttpResponse:
    Rate.objects.filter(pk=id).delete()
    return redirect("rates")
