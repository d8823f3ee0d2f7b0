"""The staff's pages that compare bank accounts with the ledger, and resolve flagged statements."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from portal.banking import reconciliation
from portal.banking.models import BankAccount, Statement
from portal.parties.models import Person
from portal.web.access import PageRequest, staff_only
from portal.web.forms import ActionForm, DateField, decide
from portal.workdays import clock
from portal.workdays.calendar import Calendar


@staff_only
def overview(request: PageRequest) -> HttpResponse:
    rows = [reconciliation.compare(each) for each in BankAccount.objects.order_by("id")]
    context = {
        "rows": rows,
        "flags": [flag for each in rows for flag in each.history.flags()],
        "due": Calendar.load().shift(clock.today(), -1),
    }
    return render(request, "banking/reconciliation.html", context)


class NoMovementForm(ActionForm):
    """Records that nothing moved on an account in a period."""

    since = DateField(label="С какого дня")
    until = DateField(label="По какой день")
    note = forms.CharField(label="Откуда это известно", max_length=400)

    def __init__(self, *sent: Any, account: BankAccount) -> None:
        super().__init__(*sent)
        self.account = account

    def act(self, person: Person) -> None:
        reconciliation.record_no_movement(self.account, **self.cleaned_data, by=person)


@staff_only
def no_movement(request: PageRequest, id: int) -> HttpResponse:
    account = get_object_or_404(BankAccount, pk=id)
    return decide(
        request,
        NoMovementForm.of(request, account=account),
        "Записано.",
        reverse("bank-reconciliation"),
        title=f"По счету {account.bank_account} не было движения",
        lead="Эта запись заменит выписку: тех, кто не заплатил в эти дни, можно будет оштрафовать.",
    )


class ExplanationForm(ActionForm):
    """Records why a flagged statement is accepted as it is."""

    note = forms.CharField(label="Чем объясняется расхождение", max_length=400)

    def __init__(self, *sent: Any, statement: Statement) -> None:
        super().__init__(*sent)
        self.statement = statement

    def act(self, person: Person) -> None:
        reconciliation.explain(self.statement, self.cleaned_data["note"], person)


@staff_only
def explain(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Statement, pk=id)
    return decide(
        request,
        ExplanationForm.of(request, statement=found),
        "Расхождение объяснено.",
        reverse("bank-reconciliation"),
        title=f"{found} по счету {found.account.bank_account}",
        lead="Если не хватает платежей, загрузите полную выписку: отметка снимется сама. "
        "После объяснения расхождение перестанет задерживать решения о неуплате.",
    )
