"""What the exchange must know before it settles a sale against a side."""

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
    """Reads the queue and the statements once, for any number of sales."""

    def __init__(self, calendar: Calendar) -> None:
        self._calendar = calendar

    @cached_property
    def _unread(self) -> dict[int, int]:
        queued = Document.objects.queued().filter(regulation=REGULATION)
        return dict(queued.filter(received_at__lte=clock.now()).values_list("sender", "id"))

    @cached_property
    def _accounts(self) -> list[reconciliation.History]:
        return reconciliation.histories(REGULATION)

    @cached_property
    def _day_to_load(self) -> date | None:
        return trading_days.next_day_to_load(self._calendar)

    @cached_property
    def _unclear(self) -> list[Payment]:
        return list(reconciliation.uncredited(REGULATION))

    def unprocessed_documents(self, *firm_ids: int) -> list[str]:
        unread = (self._unread.get(each) for each in dict.fromkeys(firm_ids))
        return [f"Документ вх. № {id} еще не обработан." for id in unread if id]

    def _paid_by(self, sale: Sale, outcome: Outcome) -> datetime | None:
        """The moment by which a payment would change this outcome, if one would."""
        if outcome in UNSIGNED and (undoing := sale.undoing_retraction()):
            closes = sale.timetable(self._calendar).hours.closes(clock.day_of(undoing.received_at))
            return max(undoing.received_at, closes)
        is_saved = outcome == Outcome.CANCELLED and _payment_would_save(sale)
        return sale.pay_by(self._calendar) if is_saved or outcome == Outcome.UNPAID else None

    def reasons_to_wait(self, sale: Sale, outcome: Outcome) -> list[str]:
        found = self.unprocessed_documents(*(sale.section(side).firm_id for side in SIDES))
        if deadline := self._paid_by(sale, outcome):
            # Even a buyer with no position may have traded, and gained, on such a day.
            if self._day_to_load and self._day_to_load < deadline.date():
                found.append(f"Не загружены итоги торгов за {show_date(self._day_to_load)}.")
            found += reconciliation.awaited(self._accounts, deadline)
            found += [
                f"Не выяснен платеж {each} на {money(each.amount)} ₽."
                for each in self._unclear
                if each.day <= deadline.date() and _may_be_for(each, sale)
            ]
        return found


def _may_be_for(payment: Payment, sale: Sale) -> bool:
    return (
        payment.party_id == sale.buyer.firm_id
        or (bool(payment.party_inn) and payment.party_inn == sale.buyer.client_inn)
        or sale.number in latin(payment.purpose)
    )


def _payment_would_save(sale: Sale) -> bool:
    """One side's report of delivery outlives a cancellation only if the sale was paid."""
    reported = sale.cancelled_on and sale.sides_reporting_delivery(before=sale.cancelled_on)
    return bool(reported) and not sale.unsigned_sides()
