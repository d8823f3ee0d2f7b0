"""Staff: the operator's accounts, what the statements held, and payouts."""

import django_filters
from django import forms
from django.contrib import messages
from django.db.models import Count, Q, QuerySet, Sum
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from portal.banking import payouts
from portal.banking.models import BOOKS, BankAccount, Payment, PaymentFile, Payout
from portal.formats.problems import Refusal
from portal.parties.models import Person
from portal.web.access import PageRequest, staff_only
from portal.web.downloads import download
from portal.web.filters import DateFilter, FilterSet, SearchFilter
from portal.web.forms import ActionForm
from portal.web.paging import page_of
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
        words = Q(party_name__icontains=text) | Q(purpose__icontains=text)
        return rows.filter(words | Q(number=text) | Q(party_inn=text))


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


@staff_only
def payout_list(request: PageRequest) -> HttpResponse:
    form = ExportForm.of(request)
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
        "page": page_of(request, Payout.objects.all()),
    }
    return render(request, "banking/payouts.html", context)


class RequisitesForm(forms.ModelForm[Payout]):
    class Meta:
        model = Payout
        fields = ["bank_account", "bank_name", "bic", "correspondent_account"]


@staff_only
def payout(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Payout, pk=id)
    form = RequisitesForm(request.POST or None, instance=found)
    if form.is_valid():
        try:
            payouts.send_again(id, form.cleaned_data)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(request, "Выплата войдет в следующий файл для банка.")
            return redirect("bank-payouts")
    lead = (
        "Сохраняйте, только если банк это поручение не получал или отклонил: "
        "иначе деньги уйдут дважды."
    )
    title = f"Выплата {found}: {found.payee_name}"
    return render(
        request,
        "form_page.html",
        {"title": title, "lead": lead, "form": form, "button": "Отправить с этими реквизитами"},
    )


@staff_only
def payment_file(request: PageRequest, id: int) -> HttpResponse:
    file = get_object_or_404(PaymentFile, pk=id)
    return download(str(file), bytes(file.content))
