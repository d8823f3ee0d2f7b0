"""Staff's forms for changing the specification of commodities (2.13)."""

from typing import Any

from django import forms

from auctions.forms.fields import TextField
from auctions.models import Commodity
from auctions.services import commodities
from portal.formats.problems import printable
from portal.formats.values.spelling import show_date
from portal.parties.models import Person
from portal.web.forms import ActionForm, DateField


class _CommodityForm(ActionForm):
    """Asks for the day from which a change applies, and offers the first day allowed."""

    since = DateField(label="С какого дня")

    def __init__(self, *sent: Any) -> None:
        super().__init__(*sent)
        since, first = self.fields["since"], commodities.first_day_with_notice()
        since.initial = first
        since.help_text = f"Не раньше {show_date(first)}: участников извещают за три рабочих дня."


class AdmitCommodityForm(_CommodityForm):
    """Adds a commodity to the specification."""

    name = forms.CharField(label="Наименование", max_length=200)
    description = TextField("Качественные характеристики", 4000)
    field_order = ["name", "description"]

    def act(self, person: Person) -> None:
        data = self.cleaned_data
        name = printable(" ".join(data["name"].split()))
        commodities.admit(name, data["description"], data["since"], person)


class ExcludeCommodityForm(_CommodityForm):
    """Excludes a commodity from the specification."""

    def __init__(self, *sent: Any, commodity: Commodity) -> None:
        super().__init__(*sent)
        self.commodity = commodity

    def act(self, person: Person) -> None:
        commodities.exclude(self.commodity, self.cleaned_data["since"], person)
