"""Staff: the operational day, its queues, and the trial balance."""

import uuid
from dataclasses import asdict
from datetime import date
from functools import partial
from typing import Any

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from clearing import REGULATION, forms
from clearing.documents import orders
from clearing.models import Discrepancy, Order, StepTaken, Timetable
from clearing.rules.timetable import TITLES
from clearing.services import defaults, keying
from clearing.services.days import Days
from clearing.services.desk import confirm
from clearing.services.payments import BANK
from clearing.services.run import HOUSE, Run
from clearing.services.standing import Standing
from clearing.views import decisions
from portal.banking import consequences
from portal.banking.models import Payment, Payout
from portal.documents import kinds
from portal.documents.channels.browser.forms import DeclaredForm, content_of, posted
from portal.documents.exports import copies
from portal.documents.models import Document
from portal.documents.processing import pipeline
from portal.documents.views.sending import WAIT_SECONDS
from portal.formats.problems import Refusal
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
def desk(request: PageRequest) -> HttpResponse:
    run = Run(dry=True)
    hours, taken = (
        run.days.hours(run.day),
        set(StepTaken.objects.filter(day=run.day).values_list("step", flat=True)),
    )
    house = Account.objects.filter(
        Q(holder__in=HOUSE) | Q(holder__startswith=BANK), book=REGULATION
    ).exclude(total=0)
    context = {
        "run": run,
        "session": hours.session_at(run.now.time()) if run.today == run.day else None,
        "timetable": sorted(
            (time, TITLES[name], name in taken) for name, time in asdict(hours).items()
        ),
        "changed": Timetable.objects.filter(date__gte=run.today).order_by("date"),
        "confirmations": Order.objects.waiting()
        .filter(needs_staff=True)
        .select_related("document", "organisation")
        .order_by("id")[:PAGE_SIZE],
        "waiting": Order.objects.waiting().count(),
        "payments": open_payments().order_by("id")[:PAGE_SIZE],
        "defaults": [
            (each, sides, defaults.culprits(Standing(run, each)))
            for each, sides in defaults.overdue(run)[:PAGE_SIZE]
        ],
        "discrepancies": Discrepancy.objects.filter(resolution="").order_by("id")[:PAGE_SIZE],
        "unsent": Payout.objects.ready(run.today).filter(book=REGULATION).count(),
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
    day = DateField(label="Какой день изменить")


@staff_only
def choose_day(request: PageRequest) -> HttpResponse:
    form = DayForm(request.POST or None, initial={"day": Days().next_step().day})
    if form.is_valid():
        return redirect("clearing-hours", form.cleaned_data["day"])
    return render(
        request,
        "form_page.html",
        {"title": "Изменение расписания", "form": form, "button": "Дальше"},
    )


@staff_only
def hours(request: PageRequest, day: date) -> HttpResponse:
    form = forms.HoursForm.of(request, when=day, hours=Days().hours(day))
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
    found = get_object_or_404(Order, pk=id)
    document, author = found.document, keying.author_of(found.document)
    is_paper = found.kind == orders.PAPER.code
    context = {
        "title": f"{document.title}, вх. № {document.pk}",
        "lead": f"{found.organisation}. {found.note}",
        "order": found,
        "sections": copies.as_sent(document),
        "tables": copies.lists_as_sent(document),
        "attachments": document.evidence,
        "kinds": [each for each in kinds.forms_for(author) if each.regulation == REGULATION]
        if is_paper
        else [],
        "keyed": Document.objects.filter(
            submission__key__startswith=keying.keyed_from(document), sender=document.sender_id
        ),
    }
    if found.trn and found.needs_staff:
        trial = partial(confirm, id, request.actor.person)
        context["consequences"] = consequences.preview(REGULATION, trial)
    form = forms.OrderForm.of(request, order=found)
    return decide(
        request, form, "Решение записано.", "clearing-desk", "clearing/decide_order.html", **context
    )


@staff_only
def take_paper(request: PageRequest) -> HttpResponse:
    form = forms.PaperForm.of(request)
    if form.done_by(request.actor.person):
        pipeline.wait_for_outcomes(form.submission, WAIT_SECONDS)
        document = form.submission.documents.get()
        waiting = document.orders.first()
        return (
            redirect("clearing-order", waiting.pk) if waiting else redirect("document", document.pk)
        )
    lead = "Документ получит входящий номер и время сейчас, а ввести его можно позже."
    return render(
        request,
        "form_page.html",
        {"title": "Прием бумажного документа", "lead": lead, "form": form, "button": "Принять"},
    )


@staff_only
def key_in(request: PageRequest, id: int, code: str) -> HttpResponse:
    paper = get_object_or_404(Order, pk=id, kind=orders.PAPER.code).document
    author = keying.author_of(paper)
    kind = next(
        (
            each
            for each in kinds.forms_for(author)
            if each.code == code and each.regulation == REGULATION
        ),
        None,
    )
    if kind is None:
        return redirect("clearing-order", id)
    content, errors = (
        content_of(kind.format, {**kind.form_hooks.start(author, kind, {}), "Ref": None}),
        [],
    )
    if request.method == "POST":
        content = posted(kind.format, request.POST, {})
    if (
        request.method == "POST"
        and "grow" not in request.POST
        and not (errors := (case := keying.rehearse(paper, kind, content)).errors)
    ):
        try:
            submission = keying.key_in(
                paper, case, request.actor.person, request.POST.get("key", "")[:40]
            )
        except Refusal as refusal:
            errors = [refusal.problem]
        else:
            pipeline.wait_for_outcomes(submission, WAIT_SECONDS)
            messages.success(
                request, "Документ введен. Если в файле других нет, подтвердите, что он разобран."
            )
            return redirect("clearing-order", id)
    options = kind.form_hooks.options(author, kind)
    form = DeclaredForm(
        kind.format,
        None,
        content.texts,
        errors,
        items=content.items,
        options=options,
        grow=request.POST.get("grow", ""),
    )
    context = {
        "kind": kind,
        "paper": paper,
        "form": form,
        "action": request.path,
        "key": uuid.uuid4(),
        "back": reverse("clearing-order", args=[id]),
    }
    return render(request, "clearing/key_in.html", context)


@staff_only
def payment(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Payment, pk=id, account__book=REGULATION)
    form = forms.PaymentForm.of(request, payment=found)
    title = f"Платеж {found} на {money(found.amount)} ₽"
    return decide(
        request,
        form,
        "Платеж разобран.",
        "clearing-desk",
        "clearing/decide_payment.html",
        title=title,
        payments=[found],
    )


insolvency, ruling = decisions.insolvency, decisions.ruling


@staff_only
def discrepancy(request: PageRequest, id: int) -> HttpResponse:
    found = get_object_or_404(Discrepancy, pk=id)
    form = forms.DiscrepancyForm.of(request, discrepancy=found)
    lead = f"{found.get_type_display()}. {found.details}"
    follow = partial(defaults.resolve, id, follow=True, ground="", by=request.actor.person)
    return decide(
        request,
        form,
        "Расхождение разобрано.",
        "clearing-desk",
        "banking/decision.html",
        options=[("Если принять загруженный день", consequences.preview(REGULATION, follow))],
        title=f"Сделка № {found.trn} от {show_date(found.day)}",
        lead=lead,
    )
