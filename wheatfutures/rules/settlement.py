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
    """The way in which a sale ended. Each value is the clause of the specification for it."""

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
    """What a line of a settlement is paid for."""

    PRICE = "Оплата поставленного товара"
    REFUND = "Возврат оплаты"
    VAT = "Возврат НДС"
    MARGIN = "Возврат гарантийного обеспечения"
    PENALTY = "Неустойка"


class Line(NamedTuple):
    """One sum of a settlement. Where the payer is also the payee, the money is only unblocked."""

    item: Item
    payer: str
    payee: str
    amount: Decimal


class DeliveryResult(NamedTuple):
    """What a notice of results says: the tonnes delivered, VAT, and the side at fault if any."""

    delivered: int
    pays_vat: bool
    fault: str | None


@dataclass(frozen=True)
class SaleAmounts:
    """The volume and the money of a sale, from which its settlement is worked out."""

    tonnes: int
    # The price is for one tonne, without VAT.
    price: Decimal
    vat_percent: Decimal
    # Each side has this much guarantee margin blocked.
    margin: Decimal
    is_paid: bool = False

    def net(self, tonnes: int) -> Decimal:
        """Returns the price of that many tonnes without VAT."""
        return to_kopecks(self.price * tonnes)

    def gross(self, tonnes: int) -> Decimal:
        """Returns the price of that many tonnes with VAT."""
        return self.net(tonnes) + to_kopecks(self.net(tonnes) * self.vat_percent / 100)

    @property
    def payment(self) -> Decimal:
        """Returns the whole value if the sale is paid for, and otherwise zero."""
        return self.gross(self.tonnes) if self.is_paid else ZERO


Settlement = tuple[Outcome, list[Line]]


def _with_refunds(amounts: SaleAmounts, *taken: Line) -> list[Line]:
    """Returns the `taken` lines, and those that give back the rest of the payment and margins."""
    paid = sum(each.amount for each in taken if each.item != Item.PENALTY)
    lines = [*taken, Line(Item.REFUND, BUYER, BUYER, amounts.payment - paid)]
    for side in SIDES:
        lost = sum(
            each.amount for each in taken if each.item == Item.PENALTY and each.payer == side
        )
        lines.append(Line(Item.MARGIN, side, side, amounts.margin - lost))
    return [each for each in lines if each.amount]


def _penalty(side: str, amount: Decimal) -> Line:
    return Line(Item.PENALTY, side, OTHER[side], amount)


def unsigned(amounts: SaleAmounts, failed: list[str]) -> Settlement:
    """Settles a sale that the `failed` sides did not sign (6.10, 6.12).

    The clearing centre itself takes their margin, and pays a penalty to a side that signed.
    """
    taken = [Line(Item.PENALTY, side, CENTRE, amounts.margin) for side in failed]
    if len(failed) == len(SIDES):
        return Outcome.NOBODY_SIGNED, _with_refunds(amounts, *taken)
    paid = Line(Item.PENALTY, CENTRE, OTHER[failed[0]], amounts.margin)
    return Outcome.UNSIGNED, _with_refunds(amounts, *taken, paid)


def unpaid(amounts: SaleAmounts) -> Settlement:
    """Settles a sale that was not paid for: the buyer's margin goes to the seller (6.16)."""
    return Outcome.UNPAID, _with_refunds(amounts, _penalty(BUYER, amounts.margin))


def by_results(amounts: SaleAmounts, result: DeliveryResult) -> Settlement:
    """Settles a sale by the sides' matching notices of results (6.21).

    The side at fault loses a share of its margin that equals the undelivered share of the wheat.
    """
    delivered, pays_vat, fault = result
    net, gross = amounts.net(delivered), amounts.gross(delivered)
    taken = [
        Line(Item.PRICE, BUYER, SELLER, gross if pays_vat else net),
        Line(Item.VAT, BUYER, BUYER, ZERO if pays_vat else gross - net),
    ]
    if fault is None:
        return Outcome.DELIVERED, _with_refunds(amounts, *taken)
    penalty = to_kopecks(amounts.margin * (amounts.tonnes - delivered) / amounts.tonnes)
    if delivered > 0:
        outcome = Outcome.SELLER_FELL_SHORT if fault == SELLER else Outcome.BUYER_FELL_SHORT
    else:
        outcome = Outcome.SELLER_FAILED if fault == SELLER else Outcome.BUYER_FAILED
    return outcome, _with_refunds(amounts, *taken, _penalty(fault, penalty))


def awarded(
    amounts: SaleAmounts, to_seller: Decimal, from_seller: Decimal, from_buyer: Decimal
) -> Settlement:
    """Settles a sale by the sums that the arbitrators awarded (6.22)."""
    price = Line(Item.PRICE, BUYER, SELLER, to_seller)
    penalties = (_penalty(SELLER, from_seller), _penalty(BUYER, from_buyer))
    return Outcome.AWARDED, _with_refunds(amounts, price, *penalties)


def returned(amounts: SaleAmounts, outcome: Outcome) -> Settlement:
    """Settles a sale by giving each side its own money back (6.25, 8.1.3)."""
    return outcome, _with_refunds(amounts)
