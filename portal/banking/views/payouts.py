"""The staff's pages for handing payouts to the bank, correcting and cancelling them."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from portal.banking import payouts, reversal_types, reversals, search
from portal.banking.forms import DetailsForm, city_field
from portal.banking.models import (
    Bank,
    BankAccount,
    PaymentFile,
    Payout,
)
from portal.banking.treasury import ENDED
from portal.banking.views import corrections
from portal.formats.problems import Refusal
from portal.parties.models import Person
from portal.web.access import PageRequest, staff_only
from portal.web.downloads import download
from portal.web.filters import FilterSet, SearchFilter
from portal.web.forms import ActionForm, decide
from portal.web.paging import PAGE_SIZE, page_of
from portal.web.search import Query
from portal.wiring.registry import registry
from portal.workdays import clock


class AccountField(forms.ModelChoiceField[BankAccount]):
    """Offers the exchange's accounts, each with the title of its book."""

    def label_from_instance(self, account: BankAccount) -> str:
        return f"{account.book_title}: {account}"


class ExportForm(ActionForm):
    """Builds a file of payment orders from the chosen account."""

    account = AccountField(
        BankAccount.objects.filter(takes_deposits=True).order_by("id"),
        label="С какого счета платить",
        empty_label=None,
    )

    def act(self, person: Person) -> None:
        payouts.export(self.cleaned_data["account"], person)


class PayoutFilter(FilterSet):
    """Filters the list of payouts by number or payee."""

    q = SearchFilter("Номер, ИНН или наименование получателя")

    def search(self, rows: QuerySet[Payout], name: str, text: str) -> QuerySet[Payout]:
        query = Query(text)
        return rows.filter(search.payout_condition(query) | query.within("payee_name"))


def _without_city() -> dict[str, str]:
    """Returns the names, by BIC, of the banks in coming files whose city is unknown."""
    holders = (BankAccount.objects.filter(takes_deposits=True), Payout.objects.unsent())
    unknown = (
        each.filter(bic__regex="^[0-9]{9}$").exclude(bic__in=Bank.objects.values("bic"))
        for each in holders
    )
    return {bic: name for each in unknown for bic, name in each.values_list("bic", "bank_name")}


class CitiesForm(ActionForm):
    """Asks for the city of each bank that lacks one."""

    def __init__(self, *sent: Any) -> None:
        super().__init__(*sent)
        for bic, name in sorted(_without_city().items()):
            self.fields[bic] = city_field(f"{name}, БИК {bic}")

    def act(self, person: Person) -> None:
        banks = (Bank(bic=bic, city=city) for bic, city in self.cleaned_data.items() if city)
        Bank.objects.bulk_create(banks, ignore_conflicts=True)


@staff_only
def cities(request: PageRequest) -> HttpResponse:
    form = CitiesForm.of(request)
    if not form.fields:
        messages.success(request, "Города всех банков указаны.")
        return redirect("bank-payouts")
    lead = "Город указывают один раз для каждого банка."
    return decide(
        request, form, "Сохранено.", reverse("bank-payouts"), title="Города банков", lead=lead
    )


@staff_only
def payout_list(request: PageRequest) -> HttpResponse:
    form, filters = ExportForm.of(request), PayoutFilter(request.GET, Payout.objects.all())
    if form.done_by(request.actor.person):
        messages.success(request, "Файл готов. Скачайте его и загрузите в клиент-банк один раз.")
        return redirect("bank-payouts")
    due = list(Payout.objects.due(clock.today()).select_related("payee").order_by("id"))
    held = payouts.obstacles(due)
    if ready := [each for each in due if each not in held]:
        paying = BankAccount.objects.filter(book=ready[0].book, takes_deposits=True)
        form.initial["account"] = paying.first()
    context = {
        "form": form,
        "unsent": {"count": len(ready), "sum": sum(each.amount for each in ready)},
        "held": list(held.items())[:PAGE_SIZE],
        "lacks_cities": bool(_without_city()),
        "files": PaymentFile.objects.defer("content")
        .select_related("account", "made_by")
        .order_by("-id")[:5],
        "filters": filters,
        "page": page_of(request, filters.rows),
    }
    return render(request, "banking/payouts.html", context)


class RequisitesForm(DetailsForm[Payout]):
    """Proposes to send a payout again, with the bank details in the form."""

    class Meta:
        model = Payout
        fields = ["bank_account", "bank_name", "bank_city", "bic", "correspondent_account"]

    def act(self, person: Person) -> None:
        if not self.instance.may_change_details:
            raise Refusal(ENDED())
        # Sending it once more pays twice if the bank took the first, so that is approved too.
        self.propose(person, file_id=None)


class CancelForm(corrections.ReversalForm):
    """Proposes to cancel a payout."""

    def __init__(self, *sent: Any, payout: Payout) -> None:
        super().__init__(*sent, reversal=reversals.draft(reversal_types.PAYOUT, payout.pk))


@staff_only
def payout(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Payout, pk=id)
    return decide(
        request,
        RequisitesForm.of(request, instance=found),
        "Выплата войдет в следующий файл.",
        reverse("bank-payouts"),
        title=f"Выплата {found}: {found.payee_name}",
        lead=registry.reversal_types[reversal_types.PAYOUT].explanation,
        button="Отправить с этими реквизитами",
    )


@staff_only
def cancel_payout(request: PageRequest, id: int) -> HttpResponse:
    return corrections.proposal_page(request, reversal_types.PAYOUT, id)


@staff_only
def payment_file(request: PageRequest, id: int) -> HttpResponse:
    file = get_object_or_404(PaymentFile, pk=id)
    return download(str(file), bytes(file.content))
