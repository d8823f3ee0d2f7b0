"""Finds what the exchange must still learn before it settles a sale against a side."""

from datetime import date, datetime
from functools import cached_property

from portal.banking import reconciliation
from portal.banking.models import Payment
from portal.documents.models import Document
from portal.formats.values.formatting import money
from portal.formats.values.spelling import latin, show_date
from portal.workdays import clock
from portal.workdays.calendar import Calendar
from wheatfutures import REGULATION
from wheatfutures.models import Sale
from wheatfutures.rules.settlement import SIDES, UNSIGNED, Outcome
from wheatfutures.services import trading_days


class PendingFacts:
    """The documents, trading days and bank statements that a settlement may have to wait for.

    It reads each of them once, for any number of sales.
    """

    def __init__(self, calendar: Calendar) -> None:
        self._calendar = calendar

    @cached_property
    def _unread(self) -> dict[int, int]:
        queued = Document.objects.queued().filter(regulation=REGULATION)
        return dict(queued.filter(received_at__lte=clock.now()).values_list("sender", "id"))

    @cached_property
    def _bank_histories(self) -> list[reconciliation.History]:
        return reconciliation.histories(REGULATION)

    @cached_property
    def _day_to_load(self) -> date | None:
        return trading_days.next_day_to_load(self._calendar)

    @cached_property
    def _unclear_payments(self) -> list[Payment]:
        return list(reconciliation.uncredited(REGULATION))

    def unprocessed_documents(self, *firm_ids: int) -> list[str]:
        """Returns a sentence for each of the firms that has a document in the queue."""
        unread = (self._unread.get(each) for each in dict.fromkeys(firm_ids))
        return [f"Документ вх. № {id} еще не обработан." for id in unread if id]

    def _payment_deadline(self, sale: Sale, outcome: Outcome) -> datetime | None:
        """Returns the moment by which a payment would change this outcome, if one would."""
        if outcome in UNSIGNED and (retraction := sale.undoing_retraction()):
            closes = sale.timetable(self._calendar).hours.closes(
                clock.day_of(retraction.received_at)
            )
            return max(retraction.received_at, closes)
        is_saved = outcome == Outcome.CANCELLED and _payment_would_save(sale)
        return sale.pay_by(self._calendar) if is_saved or outcome == Outcome.UNPAID else None

    def reasons_to_wait(self, sale: Sale, outcome: Outcome) -> list[str]:
        """Returns a sentence for each fact that is needed before the sale may end that way."""
        reasons = self.unprocessed_documents(*(sale.section(side).firm_id for side in SIDES))
        if deadline := self._payment_deadline(sale, outcome):
            # Even a buyer with no position may have traded, and gained, on such a day.
            if self._day_to_load and self._day_to_load < deadline.date():
                reasons.append(f"Не загружены итоги торгов за {show_date(self._day_to_load)}.")
            reasons += reconciliation.awaited(self._bank_histories, deadline)
            reasons += [
                f"Не выяснен платеж {payment} на {money(payment.amount)} ₽."
                for payment in self._unclear_payments
                if payment.day <= deadline.date() and _may_be_for(payment, sale)
            ]
        return reasons


def _may_be_for(payment: Payment, sale: Sale) -> bool:
    return (
        payment.party_id == sale.buyer.firm_id
        or (bool(payment.party_inn) and payment.party_inn == sale.buyer.client_inn)
        or sale.number in latin(payment.purpose)
    )


def _payment_would_save(sale: Sale) -> bool:
    """Tells whether a payment would keep a cancelled sale alive.

    One side's report of delivery outlives a cancellation only if the sale was paid.
    """
    reported = sale.cancelled_on and sale.sides_reporting_delivery(before=sale.cancelled_on)
    return bool(reported) and not sale.unsigned_sides()
