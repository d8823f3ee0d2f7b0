"""Staff: the operator's accounts, what the statements held, and payouts."""

from typing import Any

import django_filters
from django import forms
from django.contrib import messages
from django.db.models import Count, QuerySet, Sum
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from portal.banking import payouts, search
from portal.banking.models import BOOKS, BankAccount, Payment, PaymentFile, Payout
from portal.parties.models import Person
from portal.web.access import PageRequest, staff_only
from portal.web.downloads import download
from portal.web.filters import DateFilter, FilterSet, SearchFilter
from portal.web.forms import ActionForm, decide
from portal.web.paging import page_of
from portal.web.search import Query
from portal.workdays import clock


class AccountForm(forms.ModelForm[BankAccount]):
    book = forms.ChoiceField(label="Для каких расчетов", choices=lambda: list(BOOKS.items()))

    class Meta:
        model = BankAccount
        fields = [
            "book",
            "bank_account",
            "bank_name",
            "bic",
            "correspondent_account",
            "takes_deposits",
        ]


@staff_only
def accounts(request: PageRequest, id: int | None = None) -> HttpResponse:
    new = BankAccount(book=next(iter(BOOKS)))
    form = AccountForm(
        request.POST or None, instance=get_object_or_404(BankAccount, pk=id) if id else new
    )
    form.fields["bank_account"].disabled = form.fields["book"].disabled = bool(id)
    if form.is_valid():
        form.save()
        messages.success(request, "Счет сохранен.")
        return redirect("bank-accounts")
    return render(
        request,
        "banking/accounts.html",
        {"form": form, "accounts": BankAccount.objects.order_by("id")},
    )


class PaymentFilter(FilterSet):
    q = SearchFilter("Номер, ИНН, наименование или назначение")
    state = django_filters.ChoiceFilter(
        label="Итог", choices=Payment.State.choices, empty_label="Любой"
    )
    since = DateFilter("date", "gte", label="Дата с")
    until = DateFilter("date", "lte", label="по")

    def search(self, rows: QuerySet[Payment], name: str, text: str) -> QuerySet[Payment]:
        query = Query(text)
        return rows.filter(search.of_payments(query) | query.within("party_name", "purpose"))


@staff_only
def payments(request: PageRequest) -> HttpResponse:
    filters = PaymentFilter(request.GET, Payment.objects.all())
    return render(
        request,
        "banking/payments.html",
        {"filters": filters, "page": page_of(request, filters.rows)},
    )


class AccountField(forms.ModelChoiceField[BankAccount]):
    def label_from_instance(self, account: BankAccount) -> str:
        return f"{account.book_title}: {account}"


class ExportForm(ActionForm):
    account = AccountField(
        BankAccount.objects.filter(takes_deposits=True).order_by("id"),
        label="С какого счета платить",
        empty_label=None,
    )

    def act(self, person: Person) -> None:
        payouts.export(self.cleaned_data["account"], person)


class PayoutFilter(FilterSet):
    q = SearchFilter("Номер, ИНН или наименование получателя")

    def search(self, rows: QuerySet[Payout], name: str, text: str) -> QuerySet[Payout]:
        query = Query(text)
        return rows.filter(search.of_payouts(query) | query.within("payee_name"))


@staff_only
def payout_list(request: PageRequest) -> HttpResponse:
    form, filters = ExportForm.of(request), PayoutFilter(request.GET, Payout.objects.all())
    if form.done_by(request.actor.person):
        messages.success(request, "Файл готов. Скачайте его и загрузите в клиент-банк один раз.")
        return redirect("bank-payouts")
    context = {
        "form": form,
        "unsent": Payout.objects.ready(clock.today()).aggregate(
            count=Count("id"), sum=Sum("amount")
        ),
        "files": PaymentFile.objects.defer("content")
        .select_related("account", "made_by")
        .order_by("-id")[:5],
        "filters": filters,
        "page": page_of(request, filters.rows),
    }
    return render(request, "banking/payouts.html", context)


class RequisitesForm(forms.ModelForm[Payout], ActionForm):
    class Meta:
        model = Payout
        fields = ["bank_account", "bank_name", "bic", "correspondent_account"]

    def act(self, person: Person) -> None:
        payouts.send_again(self.instance.pk, self.cleaned_data)


class CancelForm(ActionForm):
    reason = forms.CharField(label="Основание", max_length=200, help_text="Его увидит участник.")

    def __init__(self, *sent: Any, payout: Payout) -> None:
        super().__init__(*sent)
        self.payout = payout

    def act(self, person: Person) -> None:
        payouts.cancel(self.payout, self.cleaned_data["reason"], person)


def _decide(
    request: PageRequest, payout: Payout, form: ActionForm, button: str, done: str
) -> HttpResponse:
    lead = (
        "Продолжайте, только если банк это поручение не получал или отклонил: "
        "иначе деньги уйдут дважды."
    )
    title = f"Выплата {payout}: {payout.payee_name}"
    return decide(
        request, form, done, reverse("bank-payouts"), title=title, lead=lead, button=button
    )


@staff_only
def payout(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Payout, pk=id)
    form, done = RequisitesForm.of(request, instance=found), "Выплата войдет в следующий файл."
    return _decide(request, found, form, "Отправить с этими реквизитами", done)


@staff_only
def cancel_payout(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Payout, pk=id)
    form, done = CancelForm.of(request, payout=found), "Выплата отменена, деньги возвращены."
    return _decide(request, found, form, "Вернуть деньги на счет участника", done)


@staff_only
def payment_file(request: PageRequest, id: int) -> HttpResponse:
    file = get_object_or_404(PaymentFile, pk=id)
    return download(str(file), bytes(file.content))
