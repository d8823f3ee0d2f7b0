"""What a firm must keep on its account, and how it stands."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import F, Q, Sum
from django.db.models.functions import Abs

from portal.ledger.models import Account, Reservation
from portal.ledger.posting import AccountKey, Ledger
from portal.workdays import clock
from portal.workdays.calendar import Calendar
from wheatfutures import REGULATION
from wheatfutures.models import Default, Margin, Position, Sale
from wheatfutures.rules.settlement import SIDES, ZERO

ROUBLES = "RUR"
MARGIN, PAYMENT = "margin", "payment"
_POSITIONS_MARGIN = Sum(Abs("quantity") * F("contract__margin"), default=ZERO)


class MarginHold(NamedTuple):
    """Guarantee margin that is to be blocked, by its reservation in the ledger."""

    reference: str
    name: str
    amount: Decimal
    title: str


def account_key(firm_id: int) -> AccountKey:
    return AccountKey(firm_id, f"firm:{firm_id}", ROUBLES)


def debt_account_key(firm_id: int) -> AccountKey:
    """Negative by what the clearing centre has paid in the firm's stead."""
    return AccountKey(firm_id, f"debt:{firm_id}", ROUBLES, is_outside=True)


def positions_hold(firm_id: int) -> MarginHold:
    total = Position.objects.filter(section__firm=firm_id).aggregate(sum=_POSITIONS_MARGIN)["sum"]
    return MarginHold(f"positions/{firm_id}", MARGIN, total, "по открытым позициям")


def default_hold(default: Default) -> MarginHold:
    return MarginHold(f"default/{default.pk}", MARGIN, default.margin, "по неисполненной позиции")


def margin_holds(firm_id: int, sales: list[Sale]) -> Iterator[MarginHold]:
    """In the order in which money goes to them. `sales` are the firm's open ones."""
    for sale in sales:
        for side in sale.sides_of(firm_id):
            yield MarginHold(
                sale.number, f"{MARGIN}.{side}", sale.margin, f"по договору № {sale.number}"
            )
    yield from map(
        default_hold, Default.objects.waiting().filter(section__firm=firm_id).order_by("id")
    )
    yield positions_hold(firm_id)


def variation_losses(firm_id: int, after: date, moment: datetime, day: date) -> list[Decimal]:
    """Its variation loss on each later trading day that counts at a deadline. A gain gives zero."""
    own = Margin.objects.filter(section__firm=firm_id, date__gt=after, date__lte=day)
    counted = own.filter(Q(date__lt=day) | Q(document__received_at__lte=moment))
    return [max(-net, ZERO) for _, net in counted.values_list("date").annotate(Sum("amount"))]


def open_sales(firm_id: int) -> list[Sale]:
    return list(Sale.objects.open().of_firm(firm_id).with_details().order_by("id"))


def overdue_payments(firm_id: int, calendar: Calendar) -> Decimal:
    """What is not blocked for purchases past their term, which may yet prove paid in time."""
    ledger, key = Ledger(REGULATION, read_only=True), (PAYMENT, account_key(firm_id))
    lacking = (
        each.value - ledger.reserved(each.number).get(key, ZERO)
        for each in Sale.objects.open().filter(buyer__firm=firm_id, paid_at=None).with_details()
        if clock.now() > each.pay_by(calendar)
    )
    return sum(lacking, ZERO)


@dataclass(frozen=True)
class FirmBalance:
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


def balance_of(firm_id: int) -> FirmBalance:
    return balances_of([firm_id])[firm_id]


def balances_of(firm_ids: Collection[int]) -> dict[int, FirmBalance]:
    """In the same few queries for any number of firms."""
    holders = [of(id).holder for id in firm_ids for of in (account_key, debt_account_key)]
    found = Account.objects.filter(book=REGULATION, holder__in=holders)
    accounts = defaultdict(Account, {each.holder: each for each in found})
    needed, paid, due = (defaultdict[int, Decimal](lambda: ZERO) for _ in range(3))
    for rows, total in (
        (Position.objects.all(), _POSITIONS_MARGIN),
        (Default.objects.waiting(), Sum("margin")),
    ):
        own = rows.filter(section__firm__in=firm_ids)
        for id, amount in own.values_list("section__firm").annotate(sum=total):
            needed[id] += amount
    sales = Sale.objects.open().filter(Q(seller__firm__in=firm_ids) | Q(buyer__firm__in=firm_ids))
    kept = Reservation.objects.filter(account__in=found, name=PAYMENT, amount__gt=0)
    earmarked = dict(kept.values_list("reference", "amount"))
    for sale in sales.select_related(*SIDES):
        for side in SIDES:
            needed[sale.section(side).firm_id] += sale.margin
        paid[sale.buyer.firm_id] += (part := earmarked.get(sale.number, ZERO))
        due[sale.buyer.firm_id] += sale.value - part
    return {
        id: FirmBalance(
            total=(money := accounts[account_key(id).holder]).total,
            free=money.free,
            debt=abs(accounts[debt_account_key(id).holder].total),
            margin_needed=needed[id],
            margin_blocked=money.blocked - paid[id],
            payments_blocked=paid[id],
            payments_due=due[id],
        )
        for id in firm_ids
    }
