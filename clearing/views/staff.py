"""The staff's main page, with the day's queues and the trial balance, and the pages it leads to."""

from dataclasses import asdict
from datetime import date
from functools import partial
from typing import Any

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from clearing import REGULATION, forms
from clearing.documents import orders
from clearing.models import Discrepancy, Order, StepTaken, Timetable
from clearing.rules.timetable import TITLES
from clearing.services import defaults, discrepancies, paper_documents
from clearing.services.contract_state import ContractState
from clearing.services.payments import BANK
from clearing.services.schedule import Schedule
from clearing.services.staff import confirm
from clearing.services.unit_of_work import HOUSE, ClearingUnitOfWork
from portal.banking import consequences
from portal.banking.models import Payment, Payout
from portal.documents import kinds
from portal.documents.exports import copies
from portal.documents.models import Document
from portal.formats.values.formatting import money
from portal.formats.values.spelling import show_date
from portal.ledger import reading
from portal.ledger.models import Account
from portal.web.access import PageRequest, staff_only
from portal.web.forms import ActionForm, DateField, decide
from portal.web.paging import PAGE_SIZE


def open_payments() -> Any:
    return Payment.objects.filter(
        account__book=REGULATION, state__in=(Payment.State.UNCLEAR, Payment.State.HELD)
    )


@staff_only
def overview(request: PageRequest) -> HttpResponse:
    work = ClearingUnitOfWork(dry=True)
    hours = work.schedule.hours(work.day)
    taken = set(StepTaken.objects.filter(day=work.day).values_list("step", flat=True))
    house = Account.objects.filter(
        Q(holder__in=HOUSE) | Q(holder__startswith=BANK), book=REGULATION
    ).exclude(total=0)
    context = {
        "work": work,
        "session": hours.session_at(work.now.time()) if work.today == work.day else None,
        "timetable": sorted(
            (time, TITLES[name], name in taken) for name, time in asdict(hours).items()
        ),
        "changed": Timetable.objects.filter(date__gte=work.today).order_by("date"),
        "confirmations": Order.objects.waiting()
        .filter(needs_staff=True)
        .select_related("document", "organisation")
        .order_by("id")[:PAGE_SIZE],
        "waiting": Order.objects.waiting().count(),
        "payments": open_payments().order_by("id")[:PAGE_SIZE],
        "defaults": [
            (each, sides, defaults.culprits(ContractState(work, each)))
            for each, sides in defaults.overdue(work)[:PAGE_SIZE]
        ],
        "discrepancies": Discrepancy.objects.filter(resolution="").order_by("id")[:PAGE_SIZE],
        "unsent": Payout.objects.ready(work.today).filter(book=REGULATION).count(),
        "trial": reading.trial_balance(REGULATION),
        "house": [
            (
                HOUSE[each.holder][0]
                if each.holder in HOUSE
                else f"Счет {each.holder.removeprefix(BANK)}",
                each,
            )
            for each in house.order_by("-asset", "holder")
        ],
    }
    return render(request, "clearing/desk.html", context)


class DayForm(ActionForm):
    """Asks which day's hours to change."""

    day = DateField(label="Какой день изменить")


@staff_only
def choose_day(request: PageRequest) -> HttpResponse:
    form = DayForm(request.POST or None, initial={"day": Schedule().next_step().day})
    if form.is_valid():
        return redirect("clearing-hours", form.cleaned_data["day"])
    return render(
        request,
        "form_page.html",
        {"title": "Изменение расписания", "form": form, "button": "Дальше"},
    )


@staff_only
def hours(request: PageRequest, day: date) -> HttpResponse:
    form = forms.HoursForm.of(request, when=day, hours=Schedule().hours(day))
    return decide(
        request,
        form,
        "Расписание изменено.",
        "clearing-desk",
        title=f"Расписание на {show_date(day)}",
        lead="Время московское (п. 6.1).",
    )


@staff_only
def order(request: PageRequest, id: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=id)
    document, author = order.document, paper_documents.author_of(order.document)
    is_paper = order.kind == orders.PAPER.code
    context = {
        "title": f"{document.title}, вх. № {document.pk}",
        "lead": f"{order.organisation}. {order.note}",
        "order": order,
        "sections": copies.as_sent(document),
        "tables": copies.lists_as_sent(document),
        "attachments": document.evidence,
        "kinds": [each for each in kinds.forms_for(author) if each.regulation == REGULATION]
        if is_paper
        else [],
        "keyed": Document.objects.filter(
            submission__key__startswith=paper_documents.keyed_from(document),
            sender=document.sender_id,
        ),
    }
    if order.trn and order.needs_staff:
        trial = partial(confirm, id, request.actor.person)
        context["consequences"] = consequences.preview(REGULATION, trial)
    form = forms.OrderForm.of(request, order=order)
    return decide(
        request, form, "Решение записано.", "clearing-desk", "clearing/decide_order.html", **context
    )


@staff_only
def payment(request: PageRequest, id: int) -> HttpResponse:
    payment = get_object_or_404(Payment, pk=id, account__book=REGULATION)
    form = forms.PaymentForm.of(request, payment=payment)
    title = f"Платеж {payment} на {money(payment.amount)} ₽"
    return decide(
        request,
        form,
        "Платеж разобран.",
        "clearing-desk",
        "clearing/decide_payment.html",
        title=title,
        payments=[payment],
    )


@staff_only
def discrepancy(request: PageRequest, id: int) -> HttpResponse:
    discrepancy = get_object_or_404(Discrepancy, pk=id)
    form = forms.DiscrepancyForm.of(request, discrepancy=discrepancy)
    lead = f"{discrepancy.get_type_display()}. {discrepancy.details}"
    follow = partial(discrepancies.resolve, id, follow=True, ground="", by=request.actor.person)
    return decide(
        request,
        form,
        "Расхождение разобрано.",
        "clearing-desk",
        "banking/decision.html",
        options=[("Если принять загруженный день", consequences.preview(REGULATION, follow))],
        title=f"Сделка № {discrepancy.trn} от {show_date(discrepancy.day)}",
        lead=lead,
    )
