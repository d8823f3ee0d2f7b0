"""Decides how sale contracts end, and settles them (6.5-6.25)."""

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
    """Returns how the sale ends at that day's settlement, or None if it goes on.

    A missed term is judged as of its last day, however long the exchange took to learn of it.
    """
    if sale.cancelled_on and sale.is_cancelled:
        eve = calendar.shift(sale.cancelled_on, -1)
        if day >= eve:
            earlier = _by_terms(sale, eve, calendar)
            return earlier or settlement.returned(sale.amounts, Outcome.CANCELLED)
    return _by_terms(sale, day, calendar)


def _by_terms(sale: Sale, day: date, calendar: Calendar) -> Settlement | None:
    """Judges a sale by its notices and its payment, leaving any cancellation aside."""
    times, amounts = sale.timetable(calendar), sale.amounts
    sign_by, pay_by = times.day(timetable.SIGN), times.day(timetable.PAY)
    if failed := sale.unsigned_sides(min(day, sign_by)):
        return settlement.unsigned(amounts, failed) if day >= sign_by else None
    if notice := sale.matching_outcome_notice(day if amounts.is_paid else min(day, pay_by)):
        if notice.type == Notice.Type.AGREEMENT:
            return settlement.returned(amounts, Outcome.AGREED)
        if amounts.is_paid or not notice.delivered:
            return settlement.by_results(amounts, notice.result)
    if not amounts.is_paid and day >= pay_by:
        return settlement.unpaid(amounts)
    return None


def run_evening_settlement(day: date) -> None:
    """Settles the sales that end on that day (6.5).

    Money that one sale frees may still pay for another, so the unpaid ones end last.
    """
    _settle_due(day, lambda outcome: outcome != Outcome.UNPAID)
    _settle_due(day, lambda outcome: True)
    _notify_of_extended_terms(day)


def settle_waiting_sales() -> None:
    """Ends the unsigned, unpaid and cancelled sales that the last settlement passed over.

    They may have waited only for the bank, and so need not wait for another evening.
    """
    calendar = DeliveryCalendar.load()
    last_session = calendar.shift(timetable.counts_on(clock.now(), calendar, calendar.hours), -1)
    _settle_due(
        last_session, lambda outcome: outcome in (*UNSIGNED, Outcome.UNPAID, Outcome.CANCELLED)
    )


def _settle_due(day: date, is_wanted: Callable[[Outcome], bool]) -> None:
    """Settles each sale that ends by that day with a wanted outcome and waits for no facts."""
    with unit_of_work.begin(unit_of_work.repeatable_cause(f"session/{day}")) as work:
        pending, ended = PendingFacts(work.calendar), []
        for sale in Sale.objects.open().with_details().order_by("id"):
            if due := settlement_due(sale, day, work.calendar):
                outcome, _ = due
                if is_wanted(outcome) and not pending.reasons_to_wait(sale, outcome):
                    ended.append((sale, due))
        settle(work, ended, day)


def _notify_of_extended_terms(day: date) -> None:
    """Tells the sides if an outage on that day gave them longer to sign or to pay."""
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
    """Returns the claim for unpaid wheat of the sale's present settlement, not a reversed one."""
    if sale.outcome != Outcome.UNPAID:
        return None
    recorded = Claim.objects.about(REGULATION, sale.number)
    return recorded.filter(type=Claim.Type.GOODS, made_at__gte=sale.settled_at).first()


def awaits_results(sale: Sale) -> bool:
    """Tells whether the sale has ended unpaid, but its sides may still report delivered wheat."""
    return sale.outcome == Outcome.UNPAID and not goods_claim(sale)


def claim_delivered(sale: Sale, calendar: Calendar) -> None:
    """Records the buyer's debt for wheat that both sides report delivered in an unpaid sale."""
    notice = sale.agreed_delivery(sale.timetable(calendar).day(timetable.PAY))
    if notice and awaits_results(sale):
        price_of = sale.amounts.gross if notice.pays_vat else sale.amounts.net
        claims.record(
            REGULATION,
            Claim.Type.GOODS,
            price_of(notice.delivered),
            debtor=sale.buyer.firm_id,
            creditor=sale.seller.firm_id,
            ground=f"{sale}: поставлено {notice.delivered} т, оплата в срок не внесена.",
            reference=sale.number,
        )


def settle(
    work: FuturesUnitOfWork, ended: Sequence[tuple[Sale, Settlement]], day: date | None = None
) -> None:
    """Moves the money of each ended sale, records its outcome, and reports to the firms.

    The postings count for `day`, or else for the day on which they are made.
    """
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
