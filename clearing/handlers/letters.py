"""Checks and executes З-06 and what has no set form: recalls, payment letters and papers."""

from collections.abc import Iterator
from datetime import date, datetime

from clearing import REGULATION
from clearing.documents import contracts, notices, orders
from clearing.documents.issued import FORMS
from clearing.handlers.base import register_in
from clearing.models import Demand, Order
from clearing.rules.letters import (
    NO_BANKS_MARK,
    NO_PAYMENT,
    NOT_KEYED_IN,
    NOTHING_TO_RECALL,
    ON_PAPER,
    TOO_LONG,
    TWIN,
)
from clearing.rules.registers import HOLDS_ROUBLES
from clearing.services import funds
from clearing.services.notices import notify
from clearing.services.procedure import Procedure, filed_on
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.banking.models import Payment
from portal.documents.models import Outgoing
from portal.formats.problems import Problem, quoted
from portal.workdays import clock

_SHORT_PERIOD = 5
_LONGEST_PERIOD = 366


class Recall(Procedure):
    """RECALL withdraws a document that is still waiting (2.10)."""

    format = orders.RECALL
    at_once = True
    evidence = "Чтобы отозвать П-11, приложите отметку указанного в нем банка."

    def _targets(self, work: ClearingUnitOfWork, order: Order) -> list[Order]:
        """Returns the waiting orders of the named document, which may be partly executed."""
        number = orders.RECALLED_REF.of(order.values)
        sent = work.orders.waiting(
            organisation=order.organisation_id, document__sender=order.document.sender_id
        )
        # A paper has no number of its sender's, and goes by its incoming one.
        return [
            each
            for each in sent
            if each.pk != order.pk and number == (each.document.number or str(each.document_id))
        ]

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        if not self._targets(work, order):
            yield NOTHING_TO_RECALL(
                orders.RECALLED_REF.name, found=quoted(orders.RECALLED_REF.of(order.values))
            )

    def confirmation(self, order: Order) -> Problem | None:
        payee_orders = Order.objects.waiting().filter(
            kind=contracts.PAYEE.code,
            organisation=order.organisation_id,
            document__sender=order.document.sender_id,
            dumped__Ref=orders.RECALLED_REF.of(order.values),
        )
        return NO_BANKS_MARK(orders.RECALLED_REF.name) if payee_orders.exists() else None

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        for each in self._targets(work, order):
            work.orders.recall(each, f"Отозвано письмом № {order.document.number}.")


class Correction(Procedure):
    """PAYMENT names the register for an unclear payment, which is credited at once (2.3)."""

    format = orders.CORRECTION
    at_once = True
    registers = {orders.CREDITED_REGISTER.name: HOLDS_ROUBLES}

    def _payment(self, order: Order) -> Payment | None:
        values = order.values
        unsettled = Payment.objects.filter(
            state__in=(Payment.State.UNCLEAR, Payment.State.HELD), account__book=REGULATION
        )
        payments = unsettled.filter(
            party=order.organisation_id,
            is_incoming=True,
            number=orders.PAYMENT_NUMBER.of(values).lstrip("0"),
            date=orders.PAYMENT_DATE.of(values),
            amount=orders.AMOUNT.of(values),
        )
        return payments.order_by("has_twin", "id").first()

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        if (payment := self._payment(order)) is None:
            yield NO_PAYMENT(orders.PAYMENT_NUMBER.name)
        elif payment.has_twin:
            yield TWIN(orders.PAYMENT_NUMBER.name)

    def execute(self, work: ClearingUnitOfWork, order: Order) -> str:
        payment, register = self._payment(order), register_in(work, order)
        assert payment is not None
        demand = Demand.objects.filter(register=register, is_open=True).order_by("id").first()
        funds.credit(work, payment, register, f"По письму № {order.document.number}", demand)
        return f"Платеж зачислен на регистр {register}."


class ReportRequest(Procedure):
    """З-06 asks for past reports again (6.9).

    It is served on the next working day, which is within the limit for a long period too.
    """

    format = orders.REPORT_REQUEST
    _ROWS = format.lists[0]

    def _periods(self, order: Order) -> list[tuple[str, date, date]]:
        rows = self._ROWS.rows(order.values)
        return [
            (
                orders.REPORT_FORM.of(row),
                orders.FIRST_DAY.of(row),
                orders.LAST_DAY.get(row) or orders.FIRST_DAY.of(row),
            )
            for row in rows
        ]

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        for index, (_, since, until) in enumerate(self._periods(order)):
            if (until - since).days > _LONGEST_PERIOD:
                yield TOO_LONG(orders.LAST_DAY.name).in_row(self._ROWS.name, index)

    def confirmation(self, order: Order) -> Problem | None:
        return (
            None
            if orders.REPORT_DELIVERY.get(order.values) in (None, orders.BY_MAIL)
            else ON_PAPER()
        )

    def due_day(self, work: ClearingUnitOfWork, received_at: datetime) -> date:
        return work.schedule.shift(clock.day_of(received_at), 1)

    def last_day(self, work: ClearingUnitOfWork, order: Order) -> date:
        calendar, periods = work.schedule.calendar, self._periods(order)
        days = {
            day
            for _, since, until in periods
            for day in range(since.toordinal(), until.toordinal() + 1)
        }
        is_short = sum(calendar.is_working(date.fromordinal(day)) for day in days) <= _SHORT_PERIOD
        return work.schedule.shift(filed_on(order), 1 if is_short else _SHORT_PERIOD)

    def may_lapse(self, work: ClearingUnitOfWork, order: Order) -> bool:
        return False

    def execute(self, work: ClearingUnitOfWork, order: Order) -> str:
        to, rows, issued = order.organisation, [], set()
        for code, since, until in self._periods(order):
            own = Outgoing.objects.filter(kind=code, principal=to, date__range=(since, until))
            latest = list(own.order_by("date", "-id").distinct("date"))
            for each in latest:
                if (code, each.date) not in issued:
                    issued.add((code, each.date))
                    work.issuer.reissue(to, each)
            rows.append(
                {
                    "kind": f"{code}. {FORMS[code].title}",
                    "since": since,
                    "until": until,
                    "count": len(latest),
                }
            )
        letter = notify(
            work,
            to.pk,
            notices.COVER_LETTER,
            {"request": f"№ {order.document.number}", "report": rows},
        )
        return f"Выдано отчетов: {len(issued)}. Сопроводительное письмо № {letter.number}."


class Paper(Procedure):
    """A signed scan or Word file waits until staff have keyed in the documents in it."""

    format = orders.PAPER

    def confirmation(self, order: Order) -> Problem:
        return NOT_KEYED_IN()

    def execute(self, work: ClearingUnitOfWork, order: Order) -> str:
        return "Документ разобран работником клиринговой организации."
