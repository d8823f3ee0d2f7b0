"""Finds a contract's reports of delivery, and the quantity that they add up to."""

from collections.abc import Iterable
from decimal import Decimal

from clearing.documents import contracts
from clearing.models import Order
from clearing.models.orders import OrderQuerySet
from clearing.rules import waybills
from portal.ledger.models import ZERO

PART = contracts.SHIPMENT.code
# Each final report states all that has been delivered, in this field.
_FINAL_FIELDS = {
    contracts.COMPLETION.code: contracts.FINAL_QUANTITY,
    contracts.BREACH.code: contracts.FINAL_QUANTITY,
    contracts.CONTROLLERS_COMPLETION.code: contracts.DELIVERED_QUANTITY,
    contracts.CONTROLLERS_BREACH.code: contracts.DELIVERED_QUANTITY,
}
FINAL = tuple(_FINAL_FIELDS)
KINDS = (PART, *FINAL)
_MOST_COMPARED = 200


def of(trn: int) -> OrderQuerySet:
    """Returns all the contract's reports of delivery, in the order of their receipt (6.2)."""
    found = Order.objects.filter(trn=trn, kind__in=KINDS).select_related("document")
    return found.defer("document__packed").order_by("document__received_at", "id")


def executed(trn: int) -> OrderQuerySet:
    return of(trn).filter(state=Order.State.DONE)


def has_final(trn: int) -> bool:
    return executed(trn).filter(kind__in=FINAL).exists()


def has_reversed(trn: int) -> bool:
    return of(trn).filter(state=Order.State.REVERSED).exists()


def quantity(report: Order) -> Decimal:
    return _FINAL_FIELDS.get(report.kind, contracts.PART_QUANTITY).of(report.values)


def total(reports: Iterable[Order]) -> Decimal:
    """Adds reports up in order. A part adds to the total, and a final report replaces it."""
    delivered = ZERO
    for report in reports:
        delivered = delivered + quantity(report) if report.kind == PART else quantity(report)
    return delivered


def recent_waybills(sender: int) -> dict[str, int]:
    """Maps each waybill's key in a seller's latest П-08 reports to the number of its contract."""
    own = Order.objects.filter(
        organisation=sender, kind=PART, state__in=(Order.State.WAITING, Order.State.DONE)
    )
    return {
        key: contracts.TRN.of(each.values)
        for each in own.order_by("-id")[:_MOST_COMPARED]
        for key in waybills.numbers(contracts.SHIPPING_PAPERS.of(each.values))
    }
