"""З-06, and the letters that the regulation leaves in free form: recalls, corrections, papers."""

from collections.abc import Iterator
from datetime import date, datetime

from clearing import REGULATION
from clearing.documents import contracts, notices, orders
from clearing.models import Demand, Order
from clearing.procedures.base import Procedure, filed_on, register_in
from clearing.reports.dispatch import FORMS
from clearing.reports.notices import notify
from clearing.rules.registers import HOLDS_ROUBLES
from clearing.services import funds
from clearing.services.run import Run
from portal.banking.models import Payment
from portal.documents.models import Outgoing
from portal.formats.problems import Problem, Rule, quoted
from portal.workdays import clock

NOTHING_TO_RECALL = Rule(
    "clearing.nothing_to_recall",
    "Документа № {found}, который ждет исполнения, у вас нет.",
    "п. 2.10",
)
NO_BANKS_MARK = Rule(
    "clearing.recall_mark_awaited",
    "Чтобы отозвать П-11, нужна отметка указанного в нем банка. Ее проверяет клиринговая "
    "организация; до тех пор поручение действует.",
    "Приложение 1, форма П-11",
)
NO_PAYMENT = Rule(
    "clearing.no_payment",
    "Невыясненного платежа вашей организации с такими номером, датой и суммой нет.",
    "п. 2.3",
)
TWIN = Rule(
    "clearing.twin_awaited",
    "Платеж похож на уже учтенный: его проверяет работник клиринговой организации.",
    "п. 2.3",
)
TOO_LONG = Rule(
    "clearing.period", "В одной позиции можно запросить отчеты не больше чем за год.", "п. 6.9"
)
ON_PAPER = Rule(
    "clearing.paper_awaited", "Работник клиринговой организации готовит отчеты на бумаге.", "п. 6.9"
)
KEYING = Rule(
    "clearing.keying_awaited",
    "Работник клиринговой организации еще не ввел документ в систему.",
    "п. 2.9",
)

_SHORT_PERIOD = 5
_LONGEST_PERIOD = 366


class Recall(Procedure):
    format = orders.RECALL
    at_once = True
    evidence = "Чтобы отозвать П-11, приложите отметку указанного в нем банка."

    def _targets(self, run: Run, order: Order) -> list[Order]:
        """Of a document that is partly executed, the rows that still wait."""
        number = order.values["DocumentRef"]
        sent = run.orders.waiting(
            organisation=order.organisation_id, document__sender=order.document.sender_id
        )
        # A paper has no number of its sender's, and goes by its incoming one.
        return [
            each
            for each in sent
            if each.pk != order.pk and number == (each.document.number or str(each.document_id))
        ]

    def check(self, run: Run, order: Order) -> Iterator[Problem]:
        if not self._targets(run, order):
            yield NOTHING_TO_RECALL("DocumentRef", found=quoted(order.values["DocumentRef"]))

    def confirmation(self, order: Order) -> Problem | None:
        payee_orders = Order.objects.waiting().filter(
            kind=contracts.PAYEE.code,
            organisation=order.organisation_id,
            document__sender=order.document.sender_id,
            dumped__Ref=order.values["DocumentRef"],
        )
        return NO_BANKS_MARK("DocumentRef") if payee_orders.exists() else None

    def execute(self, run: Run, order: Order) -> None:
        for each in self._targets(run, order):
            run.orders.recall(each, f"Отозвано письмом № {order.document.number}.")


class Correction(Procedure):
    """Crediting at once meets both of the limits of 2.3."""

    format = orders.CORRECTION
    at_once = True
    registers = {"Account": HOLDS_ROUBLES}

    def _payment(self, order: Order) -> Payment | None:
        values = order.values
        open = Payment.objects.filter(
            state__in=(Payment.State.UNCLEAR, Payment.State.HELD), account__book=REGULATION
        )
        found = open.filter(
            party=order.organisation_id,
            is_incoming=True,
            number=values["OrderNo"].lstrip("0"),
            date=values["OrderDate"],
            amount=values["Amount"],
        )
        return found.order_by("has_twin", "id").first()

    def check(self, run: Run, order: Order) -> Iterator[Problem]:
        if (payment := self._payment(order)) is None:
            yield NO_PAYMENT("OrderNo")
        elif payment.has_twin:
            yield TWIN("OrderNo")

    def execute(self, run: Run, order: Order) -> str:
        payment, register = self._payment(order), register_in(run, order)
        assert payment is not None
        demand = Demand.objects.filter(register=register, is_open=True).order_by("id").first()
        funds.credit(run, payment, register, f"По письму № {order.document.number}", demand)
        return f"Платеж зачислен на регистр {register}."


class ReportRequest(Procedure):
    """Served on the next working day, which is within the limit for a long period too."""

    format = orders.REPORT_REQUEST
    _LIST = format.lists[0].name

    def _periods(self, order: Order) -> list[tuple[str, date, date]]:
        rows = order.values[self._LIST]
        return [(row["Name"], row["DateStart"], row["DateEnd"] or row["DateStart"]) for row in rows]

    def check(self, run: Run, order: Order) -> Iterator[Problem]:
        for index, (_, since, until) in enumerate(self._periods(order)):
            if (until - since).days > _LONGEST_PERIOD:
                yield TOO_LONG("DateEnd").in_row(self._LIST, index)

    def confirmation(self, order: Order) -> Problem | None:
        return None if order.values["Delivery"] in (None, orders.BY_MAIL) else ON_PAPER()

    def due_day(self, run: Run, received_at: datetime) -> date:
        return run.days.shift(clock.day_of(received_at), 1)

    def last_day(self, run: Run, order: Order) -> date:
        calendar, periods = run.days.calendar, self._periods(order)
        days = {
            day
            for _, since, until in periods
            for day in range(since.toordinal(), until.toordinal() + 1)
        }
        is_short = sum(calendar.is_working(date.fromordinal(day)) for day in days) <= _SHORT_PERIOD
        return run.days.shift(filed_on(order), 1 if is_short else _SHORT_PERIOD)

    def may_lapse(self, run: Run, order: Order) -> bool:
        return False

    def execute(self, run: Run, order: Order) -> str:
        to, rows, issued = order.organisation, [], set()
        for code, since, until in self._periods(order):
            own = Outgoing.objects.filter(kind=code, principal=to, date__range=(since, until))
            latest = list(own.order_by("date", "-id").distinct("date"))
            for each in latest:
                if (code, each.date) not in issued:
                    issued.add((code, each.date))
                    run.dispatch.again(to, each)
            rows.append(
                {
                    "kind": f"{code}. {FORMS[code].title}",
                    "since": since,
                    "until": until,
                    "count": len(latest),
                }
            )
        letter = notify(
            run,
            to.pk,
            notices.COVER_LETTER,
            {"request": f"№ {order.document.number}", "report": rows},
        )
        return f"Выдано отчетов: {len(issued)}. Сопроводительное письмо № {letter.number}."


class Paper(Procedure):
    """The documents that staff key in from it are journalled with its time of receipt."""

    format = orders.PAPER

    def confirmation(self, order: Order) -> Problem:
        return KEYING()

    def execute(self, run: Run, order: Order) -> str:
        return "Документ разобран работником клиринговой организации."
