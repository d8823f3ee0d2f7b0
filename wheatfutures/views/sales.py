"""Deliveries."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from portal.banking.models import Claim, Reversal
from portal.formats.values.formatting import money
from portal.web.access import PageRequest
from portal.web.downloads import download
from portal.web.filters import FilterSet, SearchFilter
from portal.web.paging import page_of
from portal.web.search import Query
from portal.workdays import clock
from wheatfutures import REGULATION, search
from wheatfutures.documents.fields import PARTIES, ROLES
from wheatfutures.documents.notices import RESULT
from wheatfutures.forms import PrintForm
from wheatfutures.models import DeliveryCalendar, Notice, Sale
from wheatfutures.powers import SETTLE
from wheatfutures.reports import sale_contract
from wheatfutures.rules import timetable
from wheatfutures.rules.settlement import SIDES
from wheatfutures.services import notices, progress, settling
from wheatfutures.views.access import readers_only


class SaleFilter(FilterSet):
    q = SearchFilter("Номер договора, контракт, сторона или ее ИНН")

    def search(self, rows: QuerySet[Sale], name: str, text: str) -> QuerySet[Sale]:
        return rows.filter(search.sales_condition(self.request.actor, Query(text)))


@readers_only
def sales(request: PageRequest) -> HttpResponse:
    visible = Sale.objects.visible_to(request.actor).with_details()
    filters = SaleFilter(request.GET, visible, request=request)
    page, calendar, rows = page_of(request, filters.rows), DeliveryCalendar.load(), []
    for each in page:
        tasks = (
            progress.next_task(each, side, calendar)
            for side in each.sides_of(request.actor.sender.pk) or SIDES
        )
        rows.append((each, progress.stage(each, calendar), next(filter(None, tasks), None)))
    return render(request, "futures/sales.html", {"filters": filters, "page": page, "rows": rows})


def _sale(request: PageRequest, number: str) -> Sale:
    return get_object_or_404(
        Sale.objects.visible_to(request.actor).numbered([number]).with_details()
    )


def _events(sale: Sale) -> Iterator[tuple[datetime, str]]:
    yield sale.paired_at, "Биржа определила контрагентов."
    for each in sorted(sale.notices.all(), key=lambda each: each.pk):
        text = f"{ROLES[each.side]} уведомил {each.get_type_display()}."
        if not each.is_listed:
            text = f"{ROLES[each.side]} отозвал уведомление о подписании этого договора."
            if each.pk == sale.void_retraction:
                text += " Отзыв не действует: договор уже был оплачен."
        elif each.type == Notice.Type.RESULTS:
            said = notices.as_values(each.result)
            text += "".join(
                f" {f.label}: {f.show(said[f.name])}." for f in RESULT if said[f.name] is not None
            )
        yield each.received_at, text
    if sale.paid_at:
        yield sale.paid_at, f"Оплата заблокирована: {money(sale.value)} ₽."
    done = Reversal.objects.filter(reference=sale.number, state=Reversal.State.APPROVED)
    for found in done.filter(book=REGULATION):
        yield (
            found.decided_at or found.requested_at,
            f"{found}: {found.ground.rstrip('.')}. {found.outcome}",
        )
    if sale.settled_at:
        yield sale.settled_at, f"Расчеты проведены. {sale.outcome_text}."


@readers_only
def sale(request: PageRequest, number: str) -> HttpResponse:
    found, calendar, actor = _sale(request, number), DeliveryCalendar.load(), request.actor
    sides, times = found.sides_of(actor.sender.pk), found.timetable(calendar)
    stages = {
        "Уведомления о подписании": timetable.SIGN,
        "Оплата": timetable.PAY,
        "Поставка": timetable.DELIVER,
        "Уведомления о результатах": timetable.REPORT,
    }
    context = {
        "sale": found,
        "stage": progress.stage(found, calendar),
        "tasks": [
            (ROLES[side], side in sides, task)
            for side in SIDES
            for task in progress.tasks(found, side, calendar)
        ],
        "disagreement": progress.disagreement(found, sides[0])
        if sides and not found.outcome
        else [],
        "may_act": bool(sides) and actor.holds(SETTLE) and not found.outcome,
        "may_report": bool(sides) and actor.holds(SETTLE) and settling.awaits_results(found),
        "may_retract": any(
            side not in found.unsigned_sides() and not notices.is_performed(found, side)
            for side in sides
        )
        and notices.may_retract(found, times.counts_on(clock.now()), calendar),
        "reasons_to_wait": progress.reasons_to_wait(found, calendar) if actor.is_staff else [],
        "claims": Claim.objects.about(REGULATION, found.number),
        "own_sections": [found.section(side).code for side in sides],
        "events": sorted(_events(found), key=lambda each: each[0]),
        "deadlines": [(title, times.day(number)) for title, number in stages.items()],
        "lines": [
            (item, PARTIES[payer], PARTIES[payee], amount)
            for item, payer, payee, amount in found.lines
        ],
    }
    return render(request, "futures/sale.html", context)


@readers_only
def printed(request: PageRequest, number: str) -> HttpResponse:
    found, form = (
        _sale(request, number),
        PrintForm(request.POST if request.method == "POST" else None),
    )
    if form.is_valid():
        times = found.timetable(DeliveryCalendar.load())
        return download(f"Договор {number}.pdf", sale_contract.pdf(found, times, form.cleaned_data))
    page = {
        "title": f"{found}: печатная форма",
        "lead": (
            "Стороны, товар, цену и сроки портал впишет сам. Пустые поля можно заполнить от руки."
        ),
        "button": "Скачать PDF",
    }
    return render(request, "form_page.html", {"form": form, **page})
