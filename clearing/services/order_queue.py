"""The orders that wait, and the outcomes that their documents get when the last of them ends."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet

from clearing.documents.notices import LONGEST_MESSAGE, RECEIPT
from clearing.models import Order
from portal.documents.issuing import signing
from portal.documents.kinds import Answer
from portal.documents.models import Document, Status
from portal.formats.problems import Problem, printable
from portal.workdays import clock


def receipt(document: Document) -> Answer:
    assert document.decided_at is not None
    errors = "; ".join(
        f"{each['field'] or 'document'}:{each['message']}" for each in document.errors
    )
    values = {
        "IncomingNumber": document.pk,
        "Type": document.kind,
        "Ref": document.number or None,
        "ReceivedAt": document.received_at.astimezone(clock.MOSCOW).isoformat(timespec="seconds"),
        "Status": str(document.status),
        "DecidedAt": document.decided_at.astimezone(clock.MOSCOW).isoformat(timespec="seconds"),
        "ErrorMessage": printable(errors, LONGEST_MESSAGE) or None,
    }
    return Answer(RECEIPT, signing.new_number(), values)


class OrderQueue:
    """It keeps one object for each order and document, however often they are looked up."""

    def __init__(self) -> None:
        self._orders: dict[int, Order] = {}
        self._documents: dict[int, Document] = {}
        self._being_judged: set[int] = set()
        self._concluded: list[Document] = []
        # Documents with rows that failed, for К-06а.
        self.faulty: list[Document] = []

    def add(self, document: Document, orders: Sequence[Order]) -> None:
        """For a document that the pipeline is judging, and whose outcome it will save."""
        self._documents[document.pk] = document
        self._being_judged.add(document.pk)
        self._orders |= {each.pk: each for each in Order.objects.bulk_create(orders)}

    def waiting(self, **conditions: Any) -> list[Order]:
        """In journal order."""
        found: QuerySet[Order] = Order.objects.waiting().filter(**conditions)
        orders = []
        for each in (
            found.select_related("document").defer("document__packed").order_by("document", "id")
        ):
            each.document = self._documents.setdefault(each.document_id, each.document)
            orders.append(self._orders.setdefault(each.pk, each))
        return orders

    def note(self, order: Order, note: str, *, needs_staff: bool = False) -> None:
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
        """It is executed if any of its rows was. The failures of the others are then warnings."""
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
        concluded, self._concluded = self._concluded, []
        if concluded:
            signing.answer([(each, receipt(each)) for each in concluded])
            signing.conclude(concluded)
