"""How a sale contract ends, and who gets the money that was held for it (6.10-6.25)."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from portal.formats.values.money import to_kopecks

SELLER, BUYER, CENTRE = "seller", "buyer", "centre"
SIDES = (SELLER, BUYER)
OTHER = {SELLER: BUYER, BUYER: SELLER}
ZERO = Decimal("0.00")


class Outcome(StrEnum):
    NOBODY_SIGNED = "6.10"
    UNSIGNED = "6.12"
    UNPAID = "6.16"
    DELIVERED = "6.21а"
    SELLER_FAILED = "6.21б"
    BUYER_FAILED = "6.21в"
    SELLER_FELL_SHORT = "6.21г"
    BUYER_FELL_SHORT = "6.21д"
    AWARDED = "6.22"
    AGREED = "6.25"
    CANCELLED = "8.1.3"


UNSIGNED = (Outcome.NOBODY_SIGNED, Outcome.UNSIGNED)


class Item(StrEnum):
    PRICE = "Оплата поставленного товара"
    REFUND = "Возврат оплаты"
    VAT = "Возврат НДС"
    MARGIN = "Возврат гарантийного обеспечения"
    PENALTY = "Неустойка"


class Line(NamedTuple):
    item: Item
    payer: str
    payee: str
    amount: Decimal


class DeliveryResult(NamedTuple):
    """What a notice of results says."""

    delivered: int
    pays_vat: bool
    fault: str | None


@dataclass(frozen=True)
class SaleAmounts:
    tonnes: int
    # A tonne, without VAT.
    price: Decimal
    vat_percent: Decimal
    # Each side's.
    margin: Decimal
    is_paid: bool = False

    def net(self, tonnes: int) -> Decimal:
        return to_kopecks(self.price * tonnes)

    def gross(self, tonnes: int) -> Decimal:
        return self.net(tonnes) + to_kopecks(self.net(tonnes) * self.vat_percent / 100)

    @property
    def payment(self) -> Decimal:
        return self.gross(self.tonnes) if self.is_paid else ZERO


Settlement = tuple[Outcome, list[Line]]


def _lines(amounts: SaleAmounts, *taken: Line) -> list[Line]:
    """With the lines that give back whatever `taken` leaves."""
    paid = sum(each.amount for each in taken if each.item != Item.PENALTY)
    lines = [*taken, Line(Item.REFUND, BUYER, BUYER, amounts.payment - paid)]
    for side in SIDES:
        lost = sum(each.amount for each in taken if each[:2] == (Item.PENALTY, side))
        lines.append(Line(Item.MARGIN, side, side, amounts.margin - lost))
    return [each for each in lines if each.amount]


def _penalty(side: str, amount: Decimal) -> Line:
    return Line(Item.PENALTY, side, OTHER[side], amount)


def unsigned(amounts: SaleAmounts, failed: list[str]) -> Settlement:
    """Here the clearing centre itself takes the penalty, and pays one to a side that signed."""
    taken = [Line(Item.PENALTY, side, CENTRE, amounts.margin) for side in failed]
    if len(failed) == len(SIDES):
        return Outcome.NOBODY_SIGNED, _lines(amounts, *taken)
    paid = Line(Item.PENALTY, CENTRE, OTHER[failed[0]], amounts.margin)
    return Outcome.UNSIGNED, _lines(amounts, *taken, paid)


def unpaid(amounts: SaleAmounts) -> Settlement:
    return Outcome.UNPAID, _lines(amounts, _penalty(BUYER, amounts.margin))


def by_results(amounts: SaleAmounts, result: DeliveryResult) -> Settlement:
    delivered, pays_vat, fault = result
    net, gross = amounts.net(delivered), amounts.gross(delivered)
    taken = [
        Line(Item.PRICE, BUYER, SELLER, gross if pays_vat else net),
        Line(Item.VAT, BUYER, BUYER, ZERO if pays_vat else gross - net),
    ]
    if fault is None:
        return Outcome.DELIVERED, _lines(amounts, *taken)
    penalty = to_kopecks(amounts.margin * (amounts.tonnes - delivered) / amounts.tonnes)
    outcome = {
        (SELLER, False): Outcome.SELLER_FAILED,
        (BUYER, False): Outcome.BUYER_FAILED,
        (SELLER, True): Outcome.SELLER_FELL_SHORT,
        (BUYER, True): Outcome.BUYER_FELL_SHORT,
    }[fault, delivered > 0]
    return outcome, _lines(amounts, *taken, _penalty(fault, penalty))


def awarded(
    amounts: SaleAmounts, to_seller: Decimal, from_seller: Decimal, from_buyer: Decimal
) -> Settlement:
    price = Line(Item.PRICE, BUYER, SELLER, to_seller)
    penalties = (_penalty(SELLER, from_seller), _penalty(BUYER, from_buyer))
    return Outcome.AWARDED, _lines(amounts, price, *penalties)


def returned(amounts: SaleAmounts, outcome: Outcome) -> Settlement:
    return outcome, _lines(amounts)
