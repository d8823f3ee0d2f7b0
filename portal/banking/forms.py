"""The base form and the city field that all forms with bank details share."""

from collections.abc import Callable
from typing import Any, TypeVar

from django import forms
from django.db import transaction

from portal.banking import details
from portal.banking.models import REQUISITES, Bank, DetailsChange, Requisites
from portal.parties.models import Person
from portal.web.forms import ActionForm

Holder = TypeVar("Holder", bound=Requisites)

WAITS = "Реквизиты вступят в силу, когда их подтвердит другой работник биржи."


def city_field(label: str = "Город банка") -> forms.CharField:
    hint = "Например, «г. Москва». Без города выплата не попадет в файл для банка."
    return forms.CharField(label=label, max_length=100, required=False, help_text=hint)


class DetailsForm(forms.ModelForm[Holder], ActionForm):
    """A form that never saves the bank details themselves, but proposes them for approval."""

    bank_city = city_field()
    change: DetailsChange | None = None

    def __init__(self, *sent: Any, **subject: Any) -> None:
        super().__init__(*sent, **subject)
        waiting = self.instance.details_changes().waiting()
        if self.instance.pk and (change := waiting.first()):
            self.initial = {**self.initial, **change.after}
        bic = self.initial.get("bic", "")
        self.initial["bank_city"] = Bank.objects.cities([bic]).get(bic)

    @transaction.atomic
    def propose(
        self, person: Person, save: Callable[[], object] | None = None, **more: Any
    ) -> None:
        """Proposes the bank details that were typed into the form.

        `save` stores the form's other fields at once. The values in `more` wait for approval
        together with the details.
        """
        holder, wanted = self.instance, {name: self.cleaned_data[name] for name in REQUISITES}
        if save:
            stored = type(holder)._default_manager.select_for_update().filter(pk=holder.pk).first()
            for name in REQUISITES:
                setattr(holder, name, getattr(stored, name, ""))
            save()
        self._keep_city(wanted["bic"])
        self.change = details.propose(holder, wanted | more, person)

    def _keep_city(self, bic: str) -> None:
        """Stores the city, and overwrites a known one only if the person edited the field.

        Otherwise the previous bank's city, left in the form, would replace that of the new bank.
        """
        if not (city := self.cleaned_data["bank_city"]):
            return
        if "bank_city" in self.changed_data:
            Bank.objects.update_or_create(bic=bic, defaults={"city": city})
        else:
            Bank.objects.get_or_create(bic=bic, defaults={"city": city})

    def notice(self, done: str) -> str:
        return WAITS if self.change and self.change.is_waiting else done
