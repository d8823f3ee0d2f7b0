"""The staff's page of the bank accounts of the exchange."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from portal.banking import books
from portal.banking.forms import DetailsForm
from portal.banking.models import BankAccount, DetailsChange
from portal.parties.models import Person
from portal.web.access import PageRequest, staff_only
from portal.wiring.registry import registry


class AccountForm(DetailsForm[BankAccount]):
    """Proposes a new bank account of the exchange, or a change to one."""

    book = forms.ChoiceField(
        label="Для каких расчетов", choices=lambda: list(books.titles().items())
    )

    class Meta:
        model = BankAccount
        fields = [
            "book",
            "bank_account",
            "bank_name",
            "bank_city",
            "bic",
            "correspondent_account",
            "takes_deposits",
        ]

    def act(self, person: Person) -> None:
        self.propose(
            person, **{name: self.cleaned_data[name] for name in ("book", "takes_deposits")}
        )


@staff_only
def accounts(request: PageRequest, id: int | None = None) -> HttpResponse:
    new = BankAccount(book=next(iter(registry.bank_books)))
    form = AccountForm(
        request.POST or None, instance=get_object_or_404(BankAccount, pk=id) if id else new
    )
    form.fields["bank_account"].disabled = form.fields["book"].disabled = bool(id)
    if form.done_by(request.actor.person):
        messages.success(request, form.notice("Счет сохранен."))
        return redirect("bank-accounts")
    return render(
        request,
        "banking/accounts.html",
        {
            "form": form,
            "accounts": BankAccount.objects.order_by("id"),
            "waiting": DetailsChange.objects.of(BankAccount).waiting(),
        },
    )
