"""Serves staff's pages of the days that are loaded, and of the dated rates."""

from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from portal.formats.values.formatting import number
from portal.market.models import SECTION_CHOICES, DayVersion, Rate, rate_names
from portal.market.rates import Rates, missing
from portal.market.tables import TABLES
from portal.parties.models import Person
from portal.web.access import PageRequest, staff_only
from portal.web.forms import ActionForm, DateField, NumberField, decide
from portal.web.paging import page_of
from portal.wiring.registry import registry
from portal.workdays import clock


@staff_only
def days(request: PageRequest) -> HttpResponse:
    versions = DayVersion.objects.select_related("document__person").defer(
        "document__packed", "catalogue"
    )
    context = {"page": page_of(request, versions), "tables": [each.format for each in TABLES]}
    return render(request, "market/days.html", context)


class RateForm(ActionForm):
    """Sets one rate from a date, for one section or for all."""

    name = forms.ChoiceField(label="Что задается", choices=rate_names)
    section = forms.ChoiceField(
        label="Секция", choices=[("", "Все"), *SECTION_CHOICES], required=False
    )
    valid_from = DateField(label="Действует с")
    value = forms.CharField(label="Значение", widget=forms.TextInput({"class": "short"}))

    def act(self, person: Person) -> None:
        data = self.cleaned_data
        _, type = registry.rates[data["name"]]
        value = Decimal(type.parse(type.tidy(data.pop("value"))))
        Rate.objects.update_or_create(**data, defaults={"value": value})


@staff_only
def rates(request: PageRequest) -> HttpResponse:
    form = RateForm.of(request)
    if form.done_by(request.actor.person):
        messages.success(request, "Сохранено. На уже загруженные дни это не влияет.")
        return redirect("rates")
    rows = Rate.objects.order_by("name", "section", "-valid_from")
    return render(
        request,
        "market/rates.html",
        {
            "form": form,
            "rates": rows,
            "missing": [registry.rates[name][0] for name in missing(clock.today())],
        },
    )


class AllRatesForm(ActionForm):
    """Sets any of the rates at once, for all sections."""

    valid_from = DateField(
        label="Действуют с",
        help_text="Не позже первого торгового дня, который вы будете загружать.",
    )

    def __init__(self, *sent: Any) -> None:
        super().__init__(*sent)
        today = clock.today()
        current, lacking = Rates(today), missing(today)
        self.initial["valid_from"] = today.replace(month=1, day=1) if lacking else today
        for name, (title, type) in registry.rates.items():
            hint = ""
            if name in registry.tariffs:
                hint = f"По правилам — {number(registry.tariffs[name])}."
            elif name in lacking:
                hint = "Нужно для биржевых торгов и клиринга."
            self.fields[name] = NumberField(type, label=title, help_text=hint, required=False)
            self.initial[name] = number(current.value(name, ""))

    @transaction.atomic
    def act(self, person: Person) -> None:
        """Saves the figures that were changed.

        A figure that was left as it is only fills a gap, since it may have its own history.
        """
        day = self.cleaned_data["valid_from"]
        for name in registry.rates.keys() & {*self.changed_data, *missing(day)}:
            if (value := self.cleaned_data[name]) is not None:
                Rate.objects.update_or_create(
                    name=name, section="", valid_from=day, defaults={"value": value}
                )


@staff_only
def all_rates(request: PageRequest) -> HttpResponse:
    lead = (
        "Значения для всех секций. Сохранятся те, которые вы измените, и те, которых на эту дату "
        "еще нет. Значение для одной секции задают в общем списке."
    )
    done = "Сохранено. На уже загруженные дни это не влияет."
    form = AllRatesForm.of(request)
    return decide(request, form, done, reverse("rates"), title="Все тарифы и сроки", lead=lead)


@staff_only
@require_POST
def remove_rate(request: PageRequest, id: int) -> HttpResponse:
    Rate.objects.filter(pk=id).delete()
    return redirect("rates")
