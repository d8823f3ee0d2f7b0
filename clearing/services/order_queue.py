"""Keeps the orders that wait, and gives a document its outcome when its last order ends."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet

from clearing.documents.notices import LONGEST_MESSAGE, RECEIPT
from clearing.models import Order
from portal.documents.issuing import signing
from portal.documents.kinds import Answer
from portal.documents.models import Document, Status
from portal.formats.problems import Problem, printable
from portal.formats.values.time_zone import MOSCOW
from portal.workdays import clock


def receipt(document: Document) -> Answer:
    """Returns the receipt that tells a sender the outcome of its document."""
    assert document.decided_at is not None
    errors = "; ".join(
        f"{each['field'] or 'document'}:{each['message']}" for each in document.errors
    )
    values = {
        "IncomingNumber": document.pk,
        "Type": document.kind,
        "Ref": document.number or None,
        "ReceivedAt": document.received_at.astimezone(MOSCOW).isoformat(timespec="seconds"),
        "Status": str(document.status),
        "DecidedAt": document.decided_at.astimezone(MOSCOW).isoformat(timespec="seconds"),
        "ErrorMessage": printable(errors, LONGEST_MESSAGE) or None,
    }
    return Answer(RECEIPT, signing.new_number(), values)


class OrderQueue:
    """The waiting orders, as one unit of work sees them.

    It keeps one object for each order and document, however often they are looked up.
    """

    def __init__(self) -> None:
        self._orders: dict[int, Order] = {}
        self._documents: dict[int, Document] = {}
        self._being_judged: set[int] = set()
        self._concluded: list[Document] = []
        # Documents with rows that failed, for К-06а.
        self.faulty: list[Document] = []

    def add(self, document: Document, orders: Sequence[Order]) -> None:
        """Saves the orders of a document that the pipeline is judging, and will save itself."""
        self._documents[document.pk] = document
        self._being_judged.add(document.pk)
        self._orders |= {each.pk: each for each in Order.objects.bulk_create(orders)}

    def waiting(self, **conditions: Any) -> list[Order]:
        """Returns the waiting orders that meet the conditions, in journal order."""
        found: QuerySet[Order] = Order.objects.waiting().filter(**conditions)
        orders = []
        for order in (
            found.select_related("document").defer("document__packed").order_by("document", "id")
        ):
            order.document = self._documents.setdefault(order.document_id, order.document)
            orders.append(self._orders.setdefault(order.pk, order))
        return orders

    def note(self, order: Order, note: str, *, needs_staff: bool = False) -> None:
        """Records what an order waits for."""
        if (order.note, order.needs_staff) != (note := printable(note, 1000), needs_staff):
            order.note, order.needs_staff = note, needs_staff
            order.save(update_fields=["note", "needs_staff"])

    def finish(self, order: Order, note: str = "") -> None:
        if order.is_waiting:
            self._end(order, Order.State.DONE, note)

    def fail(self, order: Order, problems: list[Problem]) -> None:
        document = order.document
        assert document.declaration is not None
        order.errors = document.declaration.format.report(document.content, problems)
        self._end(order, Order.State.FAILED, " ".join(each.message for each in problems))

    def recall(self, order: Order, note: str) -> None:
        self._end(order, Order.State.RECALLED, note)

    def _end(self, order: Order, state: Order.State, note: str) -> None:
        order.state, order.note, order.needs_staff = state, printable(note, 1000), False
        order.ended_at = clock.now()
        order.save()
        if (
            order.row is None
            or not order.document.orders.filter(state=Order.State.WAITING).exists()
        ):
            self._conclude(order.document)

    def _conclude(self, document: Document) -> None:
        """Sets a document's outcome. If any row was executed, other rows' errors only warn."""
        ended = list(document.orders.order_by("id").values_list("state", "errors"))
        states, errors = {state for state, _ in ended}, [each for _, own in ended for each in own]
        if states & {Order.State.DONE, Order.State.REVERSED}:
            document.status, document.warnings = Status.EXECUTED, errors + document.warnings
        elif Order.State.RECALLED in states:
            document.status = Status.RECALLED
        else:
            document.status, document.errors = Status.REFUSED, errors
        document.decided_at = clock.now()
        self.faulty += [document] if errors else []
        if document.pk not in self._being_judged:
            self._concluded.append(document)

    def save(self) -> None:
        """Issues the receipts of the documents that have ended, and saves their outcomes."""
        concluded, self._concluded = self._concluded, []
        if concluded:
            signing.answer([(each, receipt(each)) for each in concluded])
            signing.conclude(concluded)
