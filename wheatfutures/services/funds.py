"""Reads what a firm has on its account, and what it must keep there."""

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
    """A sum of guarantee margin that must be blocked, and its reservation in the ledger."""

    reference: str
    name: str
    amount: Decimal
    title: str


def account_key(firm_id: int) -> AccountKey:
    return AccountKey(firm_id, f"firm:{firm_id}", ROUBLES)


def debt_account_key(firm_id: int) -> AccountKey:
    """Returns the account that is negative by what the clearing centre has paid for the firm."""
    return AccountKey(firm_id, f"debt:{firm_id}", ROUBLES, is_outside=True)


def positions_hold(firm_id: int) -> MarginHold:
    total = Position.objects.filter(section__firm=firm_id).aggregate(sum=_POSITIONS_MARGIN)["sum"]
    return MarginHold(f"positions/{firm_id}", MARGIN, total, "по открытым позициям")


def default_hold(default: Default) -> MarginHold:
    return MarginHold(f"default/{default.pk}", MARGIN, default.margin, "по неисполненной позиции")


def margin_holds(firm_id: int, sales: list[Sale]) -> Iterator[MarginHold]:
    """Yields all the margin that a firm needs, in the order in which money goes to it.

    `sales` are the firm's open ones.
    """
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
    """Returns the firm's loss on each trading day later than `after`, with zero for a gain.

    Only the days that count at the deadline, which is `moment` on `day`, are included.
    """
    margins = Margin.objects.filter(section__firm=firm_id, date__gt=after, date__lte=day)
    counted = margins.filter(Q(date__lt=day) | Q(document__received_at__lte=moment))
    return [max(-net, ZERO) for _, net in counted.values_list("date").annotate(Sum("amount"))]


def open_sales(firm_id: int) -> list[Sale]:
    return list(Sale.objects.open().of_firm(firm_id).with_details().order_by("id"))


def overdue_payments(firm_id: int, calendar: Calendar) -> Decimal:
    """Returns what is not blocked for purchases past their term, which may prove paid in time."""
    ledger, key = Ledger(REGULATION, read_only=True), (PAYMENT, account_key(firm_id))
    lacking = (
        sale.value - ledger.reserved(sale.number).get(key, ZERO)
        for sale in Sale.objects.open().filter(buyer__firm=firm_id, paid_at=None).with_details()
        if clock.now() > sale.pay_by(calendar)
    )
    return sum(lacking, ZERO)


@dataclass(frozen=True)
class FirmBalance:
    """A firm's money at this moment: what it has, what is blocked and what it owes."""

    total: Decimal
    free: Decimal
    debt: Decimal
    margin_needed: Decimal
    margin_blocked: Decimal
    payments_blocked: Decimal
    payments_due: Decimal

    @property
    def shortfall(self) -> Decimal:
        """Returns the debt together with the margin that could not be blocked."""
        return self.debt + self.margin_needed - self.margin_blocked

    @property
    def to_pay_in(self) -> Decimal:
        """Returns what the firm must add to cover its shortfall and pay for every purchase."""
        return max(ZERO, self.shortfall + self.payments_due - self.free)


def balance_of(firm_id: int) -> FirmBalance:
    return balances_of([firm_id])[firm_id]


def balances_of(firm_ids: Collection[int]) -> dict[int, FirmBalance]:
    """Returns each firm's balance, in the same few queries for any number of firms."""
    holders = [key(id).holder for id in firm_ids for key in (account_key, debt_account_key)]
    stored = Account.objects.filter(book=REGULATION, holder__in=holders)
    accounts = defaultdict(Account, {account.holder: account for account in stored})
    needed, paid, due = (defaultdict[int, Decimal](lambda: ZERO) for _ in range(3))
    for rows, margin in (
        (Position.objects.all(), _POSITIONS_MARGIN),
        (Default.objects.waiting(), Sum("margin")),
    ):
        by_firm = rows.filter(section__firm__in=firm_ids).values_list("section__firm")
        for firm_id, amount in by_firm.annotate(sum=margin):
            needed[firm_id] += amount
    sales = Sale.objects.open().filter(Q(seller__firm__in=firm_ids) | Q(buyer__firm__in=firm_ids))
    payments = Reservation.objects.filter(account__in=stored, name=PAYMENT, amount__gt=0)
    earmarked = dict(payments.values_list("reference", "amount"))
    for sale in sales.select_related(*SIDES):
        for side in SIDES:
            needed[sale.section(side).firm_id] += sale.margin
        blocked = earmarked.get(sale.number, ZERO)
        paid[sale.buyer.firm_id] += blocked
        due[sale.buyer.firm_id] += sale.value - blocked
    balances = {}
    for firm_id in firm_ids:
        account = accounts[account_key(firm_id).holder]
        balances[firm_id] = FirmBalance(
            total=account.total,
            free=account.free,
            debt=abs(accounts[debt_account_key(firm_id).holder].total),
            margin_needed=needed[firm_id],
            margin_blocked=account.blocked - paid[firm_id],
            payments_blocked=paid[firm_id],
            payments_due=due[firm_id],
        )
    return balances
