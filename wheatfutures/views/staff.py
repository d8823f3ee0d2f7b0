"""The staff's main page of the futures, and the pages on which they take decisions."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from portal.banking import consequences
from portal.banking.models import Payment
from portal.banking.views import corrections
from portal.formats.values.formatting import money
from portal.formats.values.spelling import show_date
from portal.ledger import reading
from portal.ledger.models import Account
from portal.web.access import PageRequest, staff_only
from portal.web.forms import decide
from portal.workdays import clock
from wheatfutures import REGULATION, forms
from wheatfutures.documents.decisions import CANCEL
from wheatfutures.models import Default, DeliveryCalendar, Elevator, Firm
from wheatfutures.services import defaults, listing, progress, trading_days, variation
from wheatfutures.services.pending_facts import PendingFacts
from wheatfutures.services.unit_of_work import HOUSE


@staff_only
def overview(request: PageRequest) -> HttpResponse:
    calendar, today = DeliveryCalendar.load(), clock.today()
    house = Account.objects.filter(book=REGULATION, holder__in=HOUSE).order_by("id")
    context = {
        "next_day": trading_days.next_day_to_load(calendar),
        "today": today,
        "to_list": [(str(code), day) for code, day in listing.months_to_list(today, calendar)],
        "firms": sorted(variation.firms_with_balances(), key=lambda each: -each[1].shortfall),
        "defaults": Default.objects.waiting()
        .select_related("contract", "section__firm__organisation")
        .order_by("id"),
        "payments": Payment.objects.filter(
            account__book=REGULATION, state=Payment.State.UNCLEAR
        ).order_by("id"),
        "rows": [
            (each, progress.stage(each, calendar), None) for each in progress.disputes(calendar)
        ],
        "trial": reading.trial_balance(REGULATION),
        "house": [(HOUSE[each.holder], each.total) for each in house],
    }
    return render(request, "futures/desk.html", context)


@staff_only
def edit_firm(request: PageRequest, id: int | None = None) -> HttpResponse:
    firm = get_object_or_404(Firm, pk=id) if id else None
    lead = (
        str(firm or "") or "Чтобы подавать документы, представителям фирмы нужны еще доверенности."
    )
    form = forms.FirmForm.of(request, instance=firm)
    return decide(
        request, form, "Сохранено.", reverse("futures-desk"), title="Расчетная фирма", lead=lead
    )


@staff_only
def edit_elevator(request: PageRequest, id: int | None = None) -> HttpResponse:
    form = forms.ElevatorForm.of(
        request, instance=get_object_or_404(Elevator, pk=id) if id else None
    )
    return decide(request, form, "Сохранено.", reverse("futures-contracts"), title="Элеватор")


@staff_only
def default(request: PageRequest, id: int) -> HttpResponse:
    default = get_object_or_404(Default, pk=id)
    lead = (
        f"{default.section}: позиция {default.quantity}, обеспечение {money(default.margin)} ₽. "
        f"{default.cause_text}."
    )
    form = forms.DefaultForm.of(request, default=default)
    waits = PendingFacts(DeliveryCalendar.load()).unprocessed_documents(default.section.firm_id)
    decide_with = partial(defaults.decide_default, id, reason="", by=request.actor.person)
    options = [
        (title, consequences.preview(REGULATION, partial(decide_with, default.margin * sign)))
        for title, sign in (
            ("Если взыскать все обеспечение", 1),
            ("Если выплатить фирме столько же", -1),
            ("Если только освободить обеспечение", 0),
        )
    ]
    notes = [
        f"С {show_date(each.effective_on)} поставка прекращается по решению биржи. "
        "Если до этого ничего не решить, обеспечение освободится без неустойки."
        for each in default.contract.decisions.filter(type=CANCEL, applied_at=None)
    ]
    return decide(
        request,
        form,
        "Решение исполнено.",
        reverse("futures-desk"),
        "banking/decision.html",
        title=str(default),
        lead=lead,
        waits=[{"text": each} for each in waits],
        notes=notes,
        options=[] if waits else options,
    )


@staff_only
def payment(request: PageRequest, id: int) -> HttpResponse:
    payment = get_object_or_404(Payment, pk=id, account__book=REGULATION)
    lead = f"{payment.party_name}, {money(payment.amount)} ₽: «{payment.purpose}». {payment.note}"
    form = forms.PaymentForm.of(request, payment=payment)
    return decide(
        request,
        form,
        "Решение исполнено.",
        reverse("futures-desk"),
        title=f"Платеж {payment}",
        lead=lead,
    )


@staff_only
def reversal(request: PageRequest, type: str, id: int) -> HttpResponse:
    return corrections.proposal_page(request, type, id)
