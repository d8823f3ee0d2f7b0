"""What a firm must keep on its account, and how it stands."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from django.db.models import F, Sum
from django.db.models.functions import Abs

from portal.ledger.models import Account
from portal.ledger.posting import Purse
from wheatfutures import REGULATION
from wheatfutures.models import Default, Position, Sale
from wheatfutures.rules.settlement import BUYER, ZERO

ROUBLES = "RUR"
MARGIN, PAYMENT = "margin", "payment"


class Hold(NamedTuple):
    """Guarantee margin that is to be blocked, by its reservation in the ledger."""

    reference: str
    name: str
    amount: Decimal
    title: str


def purse(firm_id: int) -> Purse:
    return Purse(firm_id, f"firm:{firm_id}", ROUBLES)


def debt_purse(firm_id: int) -> Purse:
    """Negative by what the clearing centre has paid in the firm's stead."""
    return Purse(firm_id, f"debt:{firm_id}", ROUBLES, is_outside=True)


def of_positions(firm_id: int) -> Hold:
    own = Position.objects.filter(section__firm=firm_id)
    total = own.aggregate(sum=Sum(Abs("quantity") * F("contract__margin"), default=ZERO))["sum"]
    return Hold(f"positions/{firm_id}", MARGIN, total, "по открытым позициям")


def of_default(default: Default) -> Hold:
    return Hold(f"default/{default.pk}", MARGIN, default.margin, "по неисполненной позиции")


def holds(firm_id: int, sales: list[Sale]) -> Iterator[Hold]:
    """In the order in which money goes to them. `sales` are the firm's open ones."""
    for sale in sales:
        for side in sale.sides_of(firm_id):
            yield Hold(sale.number, f"{MARGIN}.{side}", sale.margin, f"по договору № {sale.number}")
    yield from map(
        of_default, Default.objects.waiting().filter(section__firm=firm_id).order_by("id")
    )
    yield of_positions(firm_id)


def open_sales(firm_id: int) -> list[Sale]:
    return list(Sale.objects.open().of_firm(firm_id).whole().order_by("id"))


@dataclass(frozen=True)
class Standing:
    total: Decimal
    free: Decimal
    debt: Decimal
    margin_needed: Decimal
    margin_blocked: Decimal
    payments_blocked: Decimal
    payments_due: Decimal

    @property
    def shortfall(self) -> Decimal:
        return self.debt + self.margin_needed - self.margin_blocked

    @property
    def to_pay_in(self) -> Decimal:
        """To cover the shortfall and pay for every purchase."""
        return max(ZERO, self.shortfall + self.payments_due - self.free)


def standing(firm_id: int) -> Standing:
    holders = (purse(firm_id).holder, debt_purse(firm_id).holder)
    found = {
        each.holder: each for each in Account.objects.filter(book=REGULATION, holder__in=holders)
    }
    money, debt = (found.get(each, Account()) for each in holders)
    sales = open_sales(firm_id)
    bought = [each for each in sales if BUYER in each.sides_of(firm_id)]
    paid = sum((each.value for each in bought if each.paid_at), ZERO)
    return Standing(
        total=money.total,
        free=money.free,
        debt=abs(debt.total),
        margin_needed=sum((each.amount for each in holds(firm_id, sales)), ZERO),
        margin_blocked=money.blocked - paid,
        payments_blocked=paid,
        payments_due=sum((each.value for each in bought if not each.paid_at), ZERO),
    )
