"""Settling sale contracts and defaults (6.5-6.25)."""

from collections.abc import Callable, Sequence
from datetime import date

from portal.banking import claims
from portal.banking.models import Claim
from portal.formats.values.formatting import moment
from portal.workdays import clock
from portal.workdays.calendar import Calendar
from wheatfutures import REGULATION
from wheatfutures.models import DeliveryCalendar, Notice, Sale
from wheatfutures.reports import delivery_reports
from wheatfutures.rules import settlement, timetable
from wheatfutures.rules.settlement import SIDES, UNSIGNED, Outcome, Settlement
from wheatfutures.services import messages, unit_of_work
from wheatfutures.services.pending_facts import PendingFacts
from wheatfutures.services.unit_of_work import FuturesUnitOfWork


def settlement_due(sale: Sale, day: date, calendar: Calendar) -> Settlement | None:
    """How the contract ends at that day's settlement, if it does.

    A missed term is judged as of its last day, however long the exchange took to learn of it.
    """
    if sale.cancelled_on and sale.is_cancelled:
        eve = calendar.shift(sale.cancelled_on, -1)
        if day >= eve:
            earlier = _by_terms(sale, eve, calendar)
            return earlier or settlement.returned(sale.amounts, Outcome.CANCELLED)
    return _by_terms(sale, day, calendar)


def _by_terms(sale: Sale, day: date, calendar: Calendar) -> Settlement | None:
    times, amounts = sale.timetable(calendar), sale.amounts
    if failed := sale.unsigned_sides(min(day, times.day(timetable.SIGN))):
        return settlement.unsigned(amounts, failed) if day >= times.day(timetable.SIGN) else None
    if said := sale.matching_outcome_notice(
        day if amounts.is_paid else min(day, times.day(timetable.PAY))
    ):
        if said.type == Notice.Type.AGREEMENT:
            return settlement.returned(amounts, Outcome.AGREED)
        if amounts.is_paid or not said.delivered:
            return settlement.by_results(amounts, said.result)
    return (
        settlement.unpaid(amounts)
        if not amounts.is_paid and day >= times.day(timetable.PAY)
        else None
    )


def run_evening_settlement(day: date) -> None:
    """Money that one contract frees may still pay for another, so the unpaid ones end last."""
    _end(day, lambda outcome: outcome != Outcome.UNPAID)
    _end(day, lambda outcome: True)
    _tell_of_longer_terms(day)


def settle_waiting_sales() -> None:
    """Those that may have waited for the bank, and so need not wait for the evening."""
    calendar = DeliveryCalendar.load()
    last_session = calendar.shift(timetable.counts_on(clock.now(), calendar, calendar.hours), -1)
    _end(last_session, lambda outcome: outcome in (*UNSIGNED, Outcome.UNPAID, Outcome.CANCELLED))


def _end(day: date, is_wanted: Callable[[Outcome], bool]) -> None:
    with unit_of_work.begin(unit_of_work.repeatable_cause(f"session/{day}")) as work:
        awaited, sales = (
            PendingFacts(work.calendar),
            Sale.objects.open().with_details().order_by("id"),
        )
        verdicts = ((each, settlement_due(each, day, work.calendar)) for each in sales)
        ended = [
            (sale, found)
            for sale, found in verdicts
            if found and is_wanted(found[0]) and not awaited.reasons_to_wait(sale, found[0])
        ]
        settle(work, ended, day)


def _tell_of_longer_terms(day: date) -> None:
    calendar = DeliveryCalendar.load()
    if not calendar.hours.spoilt(calendar.hours.closes(day)):
        return
    for sale in Sale.objects.open().with_details().order_by("id"):
        times = sale.timetable(calendar)
        for number, is_due, what in (
            (timetable.SIGN, bool(sale.unsigned_sides()), "о подписании можно уведомить"),
            (timetable.PAY, not sale.paid_at, "оплату можно внести"),
        ):
            if (
                is_due
                and not sale.is_cancelled
                and times.usual_day(number) <= day < times.day(number)
            ):
                text = f"Портал был недоступен, поэтому {what} до {moment(times.deadline(number))}."
                for firm in dict.fromkeys(sale.section(side).firm for side in SIDES):
                    messages.notify_firm(firm, f"{sale}: срок продлен", text)


def goods_claim(sale: Sale) -> Claim | None:
    """That of its present settlement, and not of one that was reversed."""
    if sale.outcome != Outcome.UNPAID:
        return None
    own = Claim.objects.about(REGULATION, sale.number)
    return own.filter(type=Claim.Type.GOODS, made_at__gte=sale.settled_at).first()


def awaits_results(sale: Sale) -> bool:
    """It has ended unpaid, but the sides may still report wheat that was delivered."""
    return sale.outcome == Outcome.UNPAID and not goods_claim(sale)


def claim_delivered(sale: Sale, calendar: Calendar) -> None:
    """Wheat that both sides report delivered is owed for, although its contract ends unpaid."""
    said = sale.agreed_delivery(sale.timetable(calendar).day(timetable.PAY))
    if said and awaits_results(sale):
        claims.record(
            REGULATION,
            Claim.Type.GOODS,
            (sale.amounts.gross if said.pays_vat else sale.amounts.net)(said.delivered),
            debtor=sale.buyer.firm_id,
            creditor=sale.seller.firm_id,
            ground=f"{sale}: поставлено {said.delivered} т, оплата в срок не внесена.",
            reference=sale.number,
        )


def settle(
    work: FuturesUnitOfWork, ended: Sequence[tuple[Sale, Settlement]], day: date | None = None
) -> None:
    """The money counts for `day`, or else for the day on which it is posted."""
    for sale, (outcome, lines) in ended:
        work.touched_firms |= {sale.seller.firm_id, sale.buyer.firm_id}
        cancelled_on = sale.cancelled_on if outcome == Outcome.CANCELLED else None
        with work.counting_for(cancelled_on or day):
            work.release(sale.number, f"Снята блокировка по договору № {sale.number}")
            for item, payer, payee, amount in lines:
                work.transfer(sale, payer, payee, amount, f"{item} по договору № {sale.number}")
        sale.outcome, sale.settled_at = outcome, clock.now()
        sale.stored_lines = [
            [each.item.name, each.payer, each.payee, str(each.amount)] for each in lines
        ]
        sale.save()
        if outcome == Outcome.UNPAID:
            claim_delivered(sale, work.calendar)
    sales = [sale for sale, _ in ended]
    for firm in dict.fromkeys(sale.section(side).firm for sale in sales for side in SIDES):
        delivery_reports.issue_results(firm, sales)
