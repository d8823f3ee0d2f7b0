"""Carries out the exchange's special decisions (section 8)."""

from datetime import date

from portal.formats.values.spelling import show_date, show_number
from portal.workdays import clock
from portal.workdays.calendar import Calendar
from wheatfutures.documents.decisions import ANOTHER, CANCEL, LAST_DAY, POSTPONE, REPRICE
from wheatfutures.models import Contract, Day, Decision, Margin
from wheatfutures.rules import margin, timetable
from wheatfutures.services import defaults, settling, unit_of_work, variation


def summary(decision: Decision) -> str:
    """Returns the text in which a decision is published."""
    what = decision.get_type_display()
    if decision.type == ANOTHER:
        what = "Решение биржи"
    elif decision.day:
        what = f"{what}: {show_date(decision.day)}"
    elif decision.price:
        what = f"{what}: {show_number(decision.price)} ₽"
    return (
        f"{decision.contract}. {what}. В силе с {show_date(decision.effective_on)}. {decision.text}"
    )


def move_date(contract: Contract, decision: Decision) -> None:
    """Gives the contract the decision's last trading day or day of pairing, without saving it."""
    if decision.type == LAST_DAY:
        if contract.state == Contract.State.TRADED:
            contract.fixed_last_day = decision.day
    else:
        contract.fixed_pairing_day = decision.day


def apply_due(calendar: Calendar) -> None:
    """Carries out the decisions that have taken effect (8.3).

    A new price waits until the days before it are loaded.
    """
    due = Decision.objects.filter(applied_at=None, effective_on__lte=clock.today())
    for decision in due.order_by("effective_on", "id"):
        contract = Contract.objects.get(pk=decision.contract_id)
        if decision.type == REPRICE and not _is_loaded_before(
            contract, decision.effective_on, calendar
        ):
            continue
        with unit_of_work.begin(f"decision/{decision.pk}", decision.document_id) as work:
            if decision.type == POSTPONE:
                _keep_missed_terms(contract, decision.effective_on, calendar)
            if decision.type in (LAST_DAY, POSTPONE):
                move_date(contract, decision)
            elif decision.type == REPRICE and contract.state != Contract.State.PAIRED:
                _reprice(work, contract, decision)
            elif decision.type == CANCEL:
                _cancel(work, contract, decision.effective_on)
            contract.save()
        if decision.type == REPRICE:
            variation.call_for_margin()
        elif decision.type == CANCEL:
            settling.settle_waiting_sales()
        decision.applied_at = clock.now()
        decision.save()


def _keep_missed_terms(contract: Contract, day: date, calendar: Calendar) -> None:
    """Keeps a postponement from giving new terms to a sale that missed one before that day.

    Such a sale would already have ended, had all the facts been in.
    """
    for sale in contract.sales.open().with_details():
        times = sale.timetable(calendar)
        number = timetable.SIGN if sale.misses_signing(calendar) else timetable.PAY
        if times.day(number) < day and (number == timetable.SIGN or not sale.paid_at):
            sale.kept_pairing_day = times.pairing_day
            sale.save(update_fields=["kept_pairing_day"])


def _is_loaded_before(contract: Contract, day: date, calendar: Calendar) -> bool:
    eve = calendar.shift(day, -1)
    is_over = contract.state != Contract.State.TRADED or eve < contract.first_day
    return is_over or Day.objects.filter(date__gte=eve).exists()


def _reprice(work: unit_of_work.FuturesUnitOfWork, contract: Contract, decision: Decision) -> None:
    assert decision.price is not None
    margins = [
        Margin(
            date=decision.effective_on,
            document_id=decision.document_id,
            section_id=position.section_id,
            contract_id=contract.pk,
            position=position.quantity,
            price=decision.price,
            amount=margin.variation([(position.quantity, contract.price)], decision.price),
        )
        for position in contract.positions.order_by("id")
    ]
    contract.price = decision.price
    with work.counting_for(decision.effective_on):
        variation.post_margins(
            work, margins, f"Вариационная маржа по новой расчетной цене {contract}"
        )


def _cancel(work: unit_of_work.FuturesUnitOfWork, contract: Contract, day: date) -> None:
    contract.is_delivery_cancelled = True
    contract.sales.open().filter(cancelled_on=None).update(cancelled_on=day)
    for default in contract.defaults.waiting():
        defaults.close_default(
            work, default, "Обязательства по поставке прекращены решением биржи."
        )
