"""The staff's pages that list changes of bank details, and approve or decline them."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from portal.banking import books, details, payment_orders
from portal.banking.models import DetailsChange
from portal.formats.writing.display import Change
from portal.parties.models import Person
from portal.web.access import PageRequest, staff_only
from portal.web.forms import ActionForm, decide
from portal.web.paging import page_of

_LABELS = {
    "bank_account": "Расчетный счет",
    "bank_name": "Банк",
    "bic": "БИК",
    "correspondent_account": "Корреспондентский счет",
    "book": "Для каких расчетов",
    "takes_deposits": "Клиринговый счет",
    "file_id": "Уже передана в банк в файле №",
}


class DecisionForm(ActionForm):
    """Approves or declines a proposed change of bank details."""

    decision = forms.ChoiceField(
        choices=[("approve", ""), ("decline", "")], widget=forms.HiddenInput
    )

    def __init__(self, *sent: Any, change: DetailsChange) -> None:
        super().__init__(*sent)
        self.change = change

    def act(self, person: Person) -> None:
        if self._approves:
            details.approve(self.change, person)
        else:
            details.decline(self.change, person)

    def notice(self, done: str) -> str:
        return done if self._approves else "Изменение отклонено."

    @property
    def _approves(self) -> bool:
        return bool(self.cleaned_data["decision"] == "approve")


def _text(name: str, value: object) -> str:
    if isinstance(value, bool):
        return "да" if value else "нет"
    return books.titles().get(str(value), "") if name == "book" else str(value or "")


@staff_only
def changes(request: PageRequest) -> HttpResponse:
    every = DetailsChange.objects.select_related("requested_by", "decided_by")
    waiting = every.waiting()
    context = {
        "waiting": waiting.order_by("id"),
        "page": page_of(request, every.exclude(pk__in=waiting)),
    }
    return render(request, "banking/changes.html", context)


@staff_only
def change(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(DetailsChange, pk=id)
    rows = [
        Change(label, _text(name, found.before.get(name)), _text(name, found.after[name]))
        for name, label in _LABELS.items()
        if name in found.after and (name != "file_id" or found.before.get(name))
    ]
    form, back = DecisionForm.of(request, change=found), reverse("bank-changes")
    is_doubtful = payment_orders.has_wrong_key(found.after)
    context = {"change": found, "changes": rows, "has_wrong_key": is_doubtful}
    return decide(request, form, "Реквизиты подтверждены.", back, "banking/change.html", **context)
