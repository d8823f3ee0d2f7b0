"""The list of sale contracts, and each one's page and printed form."""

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
    """Finds sales by their number, their contract or a side."""

    q = SearchFilter("Номер договора, контракт, сторона или ее ИНН")

    def search(self, rows: QuerySet[Sale], name: str, text: str) -> QuerySet[Sale]:
        return rows.filter(search.sales_condition(self.request.actor, Query(text)))


@readers_only
def sales(request: PageRequest) -> HttpResponse:
    visible = Sale.objects.visible_to(request.actor).with_details()
    filters = SaleFilter(request.GET, visible, request=request)
    page, calendar, rows = page_of(request, filters.rows), DeliveryCalendar.load(), []
    for sale in page:
        tasks = (
            progress.next_task(sale, side, calendar)
            for side in sale.sides_of(request.actor.sender.pk) or SIDES
        )
        rows.append((sale, progress.stage(sale, calendar), next(filter(None, tasks), None)))
    return render(request, "futures/sales.html", {"filters": filters, "page": page, "rows": rows})


def _visible_sale(request: PageRequest, number: str) -> Sale:
    return get_object_or_404(
        Sale.objects.visible_to(request.actor).numbered([number]).with_details()
    )


def _events(sale: Sale) -> Iterator[tuple[datetime, str]]:
    """Yields the sale's history, as moments with sentences, in no particular order."""
    yield sale.paired_at, "Биржа определила контрагентов."
    for notice in sorted(sale.notices.all(), key=lambda notice: notice.pk):
        text = f"{ROLES[notice.side]} уведомил {notice.get_type_display()}."
        if not notice.is_listed:
            text = f"{ROLES[notice.side]} отозвал уведомление о подписании этого договора."
            if notice.pk == sale.void_retraction:
                text += " Отзыв не действует: договор уже был оплачен."
        elif notice.type == Notice.Type.RESULTS:
            reported = notices.as_values(notice.result)
            text += "".join(
                f" {field.label}: {field.show(reported[field.name])}."
                for field in RESULT
                if reported[field.name] is not None
            )
        yield notice.received_at, text
    if sale.paid_at:
        yield sale.paid_at, f"Оплата заблокирована: {money(sale.value)} ₽."
    approved = Reversal.objects.filter(reference=sale.number, state=Reversal.State.APPROVED)
    for reversal in approved.filter(book=REGULATION):
        yield (
            reversal.decided_at or reversal.requested_at,
            f"{reversal}: {reversal.ground.rstrip('.')}. {reversal.outcome}",
        )
    if sale.settled_at:
        yield sale.settled_at, f"Расчеты проведены. {sale.outcome_text}."


@readers_only
def sale(request: PageRequest, number: str) -> HttpResponse:
    sale, calendar, actor = _visible_sale(request, number), DeliveryCalendar.load(), request.actor
    sides, times = sale.sides_of(actor.sender.pk), sale.timetable(calendar)
    stages = {
        "Уведомления о подписании": timetable.SIGN,
        "Оплата": timetable.PAY,
        "Поставка": timetable.DELIVER,
        "Уведомления о результатах": timetable.REPORT,
    }
    context = {
        "sale": sale,
        "stage": progress.stage(sale, calendar),
        "tasks": [
            (ROLES[side], side in sides, task)
            for side in SIDES
            for task in progress.tasks(sale, side, calendar)
        ],
        "disagreement": progress.disagreement(sale, sides[0]) if sides and not sale.outcome else [],
        "may_act": bool(sides) and actor.holds(SETTLE) and not sale.outcome,
        "may_report": bool(sides) and actor.holds(SETTLE) and settling.awaits_results(sale),
        "may_retract": any(
            side not in sale.unsigned_sides() and not notices.is_performed(sale, side)
            for side in sides
        )
        and notices.may_retract(sale, times.counts_on(clock.now()), calendar),
        "reasons_to_wait": progress.reasons_to_wait(sale, calendar) if actor.is_staff else [],
        "claims": Claim.objects.about(REGULATION, sale.number),
        "own_sections": [sale.section(side).code for side in sides],
        "events": sorted(_events(sale), key=lambda each: each[0]),
        "deadlines": [(title, times.day(number)) for title, number in stages.items()],
        "lines": [
            (item, PARTIES[payer], PARTIES[payee], amount)
            for item, payer, payee, amount in sale.lines
        ],
    }
    return render(request, "futures/sale.html", context)


@readers_only
def printed(request: PageRequest, number: str) -> HttpResponse:
    sale = _visible_sale(request, number)
    form = PrintForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        times = sale.timetable(DeliveryCalendar.load())
        return download(f"Договор {number}.pdf", sale_contract.pdf(sale, times, form.cleaned_data))
    page = {
        "title": f"{sale}: печатная форма",
        "lead": (
            "Стороны, товар, цену и сроки портал впишет сам. Пустые поля можно заполнить от руки."
        ),
        "button": "Скачать PDF",
    }
    return render(request, "form_page.html", {"form": form, **page})
