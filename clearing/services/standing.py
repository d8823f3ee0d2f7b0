"""The state of a contract: its accounts, what is blocked for it, and its deadlines."""

from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal

from clearing.documents import contracts
from clearing.documents.contracts import BUYER, SELLER
from clearing.models import Contract, Insolvency, Order
from clearing.models.contracts import BOTH
from clearing.rules import figures, registers
from clearing.rules.machine import Fact
from clearing.rules.registers import GUARANTEES, ROUBLES
from clearing.rules.timetable import Step
from clearing.services import shipments
from clearing.services.run import Run
from portal.ledger.models import ZERO
from portal.ledger.posting import AccountKey, Leg, block
from portal.workdays import clock

# What a side may have blocked for a contract. The ledger knows each as `side.name`.
COLLATERAL, GOODS, PAYMENT, TRANSPORT, PENALTY = (
    "collateral",
    "goods",
    "payment",
    "transport",
    "penalty",
)
RESERVATIONS = {
    COLLATERAL: "Денежное обеспечение",
    GOODS: "Товар",
    PAYMENT: "Оплата товара",
    TRANSPORT: "Транспортное обеспечение",
    PENALTY: "На уплату неустойки",
}
WHOSE = {BUYER: "покупателя", SELLER: "продавца"}


def other(side: str) -> str:
    return SELLER if side == BUYER else BUYER


def blocking(
    reservation: str,
    amount: Decimal,
    account_keys: Sequence[AccountKey],
    free: Callable[[AccountKey], Decimal],
) -> list[Leg]:
    """The legs that block as much of the amount as there is, taking the accounts in turn."""
    legs = []
    for account_key in account_keys:
        legs.append(
            block(account_key, reservation, part := max(min(amount, free(account_key)), ZERO))
        )
        amount -= part
    return legs


class Standing:
    def __init__(self, run: Run, contract: Contract) -> None:
        self.run, self.contract, self.reference = run, contract, str(contract.trn)
        # Why a trade cannot be admitted, if it cannot.
        self.bar = ""

    @property
    def parties(self) -> set[int]:
        contract = self.contract
        return {contract.buyer_id, contract.seller_id, contract.controller_id or contract.seller_id}

    def money(self, side: str, asset: str = ROUBLES) -> AccountKey:
        return AccountKey(self.contract.party_id(side), self.contract.register_of(side), asset)

    def clearing(self, side: str) -> AccountKey:
        account_key = self.money(side)
        return account_key._replace(holder=registers.clearing_number(account_key.holder))

    def transport(self, side: str) -> AccountKey:
        account_key = self.money(side)
        return account_key._replace(holder=registers.number_of("Q", 1, account_key.holder[4:]))

    @property
    def goods(self) -> AccountKey:
        return AccountKey(
            self.contract.seller_id, self.contract.goods_register, self.contract.goods
        )

    def reserved(self, side: str, *names: str) -> list[tuple[str, AccountKey, Decimal]]:
        """Each reservation's full name, account and amount; with no names, all of the side's."""
        wanted = [f"{side}.{name}" for name in names or RESERVATIONS]
        found = self.run.ledger.reserved(self.reference).items()
        return [
            (name, account_key, amount) for (name, account_key), amount in found if name in wanted
        ]

    def held(self, side: str, *names: str, asset: str = "") -> Decimal:
        found = self.reserved(side, *names)
        return sum(
            (amount for _, account_key, amount in found if asset in ("", account_key.asset)), ZERO
        )

    def cover(
        self,
        side: str,
        name: str,
        amount: Decimal,
        account_keys: Sequence[AccountKey],
        planned: Sequence[Leg] = (),
    ) -> list[Leg] | None:
        """Returns legs that block the whole amount from the accounts in turn, if they hold it."""

        def free(account_key: AccountKey) -> Decimal:
            taken = sum(leg.held for leg in planned if leg.account_key == account_key)
            return self.run.ledger.free(account_key) - taken

        legs = blocking(f"{side}.{name}", amount, account_keys, free)
        return legs if sum(leg.held for leg in legs) >= amount else None

    def _cover_in_time(
        self, side: str, name: str, amount: Decimal, account_keys: Sequence[AccountKey]
    ) -> list[Leg] | None:
        """After the last control only money that came before it counts, whenever it was loaded."""
        if (legs := self.cover(side, name, amount, account_keys)) is None or self.is_curable:
            return legs
        ends, day = self.last_control, self.last_day_to_pay
        legs = blocking(
            f"{side}.{name}",
            amount,
            account_keys,
            lambda account_key: self.run.ledger.free_by(account_key, ends, day),
        )
        return legs if sum(leg.held for leg in legs) >= amount else None

    def collateral(self, side: str, planned: Sequence[Leg] = ()) -> list[Leg] | None:
        contract = self.contract
        if side == SELLER and (goods := self.cover(SELLER, GOODS, contract.amount, [self.goods])):
            return goods
        account_keys = [self.money(side), self.money(side, GUARANTEES)]
        return self.cover(side, COLLATERAL, contract.collateral, account_keys, planned)

    @property
    def unfunded(self) -> Decimal:
        return max(self.contract.cur_value - self.held(BUYER, PAYMENT), ZERO)

    @property
    def paying_account_keys(self) -> list[AccountKey]:
        guarantees = [self.money(BUYER, GUARANTEES)] if self.contract.is_dedicated else []
        return [*guarantees, self.clearing(BUYER)]

    def funding(self) -> list[Leg] | None:
        return self._cover_in_time(BUYER, PAYMENT, self.unfunded, self.paying_account_keys)

    def carriage(self, side: str) -> list[Leg] | None:
        lacking = self.contract.carriage_of(side) - self.held(side, TRANSPORT)
        return self._cover_in_time(side, TRANSPORT, lacking, [self.transport(side)])

    def carries(self, side: str) -> bool:
        return self.held(side, TRANSPORT) >= self.contract.carriage_of(side)

    @property
    def payable(self) -> Decimal:
        """In the dedicated pool, money not sent for the contract is left until it is due."""
        may_take_free = not self.contract.is_dedicated or self.run.today >= self.contract.settle_by
        free = self.run.ledger.free(self.clearing(BUYER)) if may_take_free else ZERO
        return self.held(BUYER, PAYMENT, asset=ROUBLES) + free

    @property
    def insolvency(self) -> Insolvency | None:
        return getattr(self.contract, "insolvency", None)

    def is_insolvent(self, side: str) -> bool:
        return self.insolvency is not None and self.insolvency.side in (side, BOTH)

    @property
    def penalty_lacking(self) -> Decimal:
        if (found := self.insolvency) is None or not found.penalty:
            return ZERO
        at_hand = self.held(found.side, COLLATERAL, PENALTY, asset=ROUBLES)
        at_hand += self.run.ledger.free(self.money(found.side))
        return max(found.penalty - found.claimed - at_hand, ZERO)

    @property
    def may_demand(self) -> bool:
        """О-12, which asks to replace a guarantee, goes out the day after the decision (6.10)."""
        if (found := self.insolvency) is None or found.is_demanded:
            return False
        return (
            not self.held(found.side, COLLATERAL, asset=GUARANTEES)
            or self.run.today > found.decided_on
        )

    @property
    def provision_ends(self) -> datetime:
        """Monthly gas has no days of grace, so it gets the control of that day's fourth session."""
        contract, days = self.contract, self.run.days
        if contract.is_gas and not contract.is_day_ahead:
            return days.moment(days.shift(contract.provide_by, 1), Step.MORNING).at
        return days.moment(
            contract.provide_by, Step.GAS if contract.is_day_ahead else Step.CLOSE
        ).at

    def default_day(self, deadline: date) -> date:
        return self.run.days.term(deadline, self.contract.default_days)

    @property
    def buyer_default(self) -> date:
        contract = self.contract
        return self.default_day(contract.settle_by if contract.debt else contract.provide_by)

    @property
    def seller_default(self) -> date:
        return self.default_day(self.contract.deliver_by)

    @property
    def notice_by(self) -> date:
        contract = self.contract
        return min(
            self.run.days.shift(contract.provide_by, contract.notice_days), contract.deliver_by
        )

    @property
    def last_day_to_pay(self) -> date:
        contract = self.contract
        return contract.provide_by if contract.is_gas else self.default_day(contract.provide_by)

    @property
    def last_control(self) -> datetime:
        """For goods it is that of the default date's fourth session, the next morning (6.1)."""
        if self.contract.is_gas:
            return self.provision_ends
        days = self.run.days
        return days.moment(days.shift(self.last_day_to_pay, 1), Step.MORNING).at

    @property
    def is_curable(self) -> bool:
        """Whether money that comes now still counts. A contract gets one control at least."""
        return not self.contract.is_controlled or self.run.now <= self.last_control

    @property
    def delivered_in_time(self) -> Decimal:
        """By the reports that were filed by the seller's default date, whenever executed.

        A later one that replaces a reversed short report counts for no more than that one stated.
        """
        contract = self.contract
        last_day = contract.short_on or self.seller_default
        if contract.reported_on is None or contract.reported_on <= last_day:
            return contract.delivered
        ends, current = clock.at(last_day + timedelta(1)), self.run.document
        filed = shipments.of(contract.trn).filter(document__received_at__lt=ends)
        counted = [Order.State.DONE, *([Order.State.REVERSED] if contract.short_on else [])]
        stated = shipments.total(
            each
            for each in filed
            if each.state in counted or (each.is_waiting and each.document == current)
        )
        return min(stated, contract.delivered)

    @property
    def has_awaited_documents(self) -> bool:
        """The exchange's delay is not the seller's, so its position stands meanwhile."""
        if not self.parties.isdisjoint(self.run.unread):
            return True
        kinds = (*shipments.KINDS, contracts.POSTPONEMENT.code)
        return any(
            each.needs_staff and clock.day_of(each.document.received_at) <= self.seller_default
            for each in self.run.orders.waiting(trn=self.contract.trn, kind__in=kinds)
        )

    def falls_short(self, amount: Decimal) -> bool:
        return amount < figures.bounds(self.contract.amount, self.contract.tolerance)[0]

    def holds(self, fact: Fact) -> bool:
        return bool(FACTS[fact](self))


FACTS: dict[Fact, Callable[[Standing], object]] = {
    Fact.COVERED: lambda it: not it.bar,
    Fact.DEDICATED: lambda it: it.contract.is_dedicated,
    Fact.ADVANCE: lambda it: it.contract.has_advance,
    Fact.STARTED: lambda it: it.run.today >= it.contract.control_from,
    Fact.FUNDED: lambda it: it.contract.is_funded,
    Fact.FUNDABLE: lambda it: it.funding(),
    Fact.PROVISION_OVER: lambda it: it.contract.is_controlled and it.run.now >= it.provision_ends,
    Fact.CURABLE: lambda it: it.is_curable,
    Fact.CONFIRMED: lambda it: it.contract.is_confirmed,
    Fact.NOTICE_LATE: lambda it: it.run.today > it.notice_by,
    Fact.DELIVERY_LATE: lambda it: it.run.today > it.contract.deliver_by,
    Fact.SELLER_DEFAULT: lambda it: it.run.today > it.seller_default,
    Fact.SELLER_BEHIND: lambda it: not it.contract.blame and it.falls_short(it.delivered_in_time),
    Fact.AWAITED: lambda it: it.has_awaited_documents,
    Fact.SELLER_CONTROLS: lambda it: it.contract.controller_id == it.contract.seller_id,
    Fact.BUYER_BLAMED: lambda it: it.contract.blame,
    Fact.COMPLETED: lambda it: it.contract.is_completed,
    Fact.FULFILLED: lambda it: it.contract.is_fulfilled,
    Fact.INDEBTED: lambda it: it.contract.debt,
    Fact.HAS_ROUBLES: lambda it: it.payable,
    Fact.SETTLEMENT_OVER: lambda it: it.run.today > it.contract.settle_by,
    Fact.SELLER_SHORT: lambda it: it.falls_short(
        it.contract.handed if it.contract.is_gas else it.contract.delivered
    ),
    Fact.BUYER_SHORT: lambda it: it.falls_short(it.contract.taken),
    Fact.PAYABLE: lambda it: it.payable >= it.contract.debt,
    Fact.SETTLEMENT_DUE: lambda it: it.run.today >= it.contract.settle_by,
    Fact.BUYER_CAN_CARRY: lambda it: it.carriage(BUYER),
    Fact.SELLER_CAN_CARRY: lambda it: it.carriage(SELLER),
    Fact.BUYER_CARRIES: lambda it: it.carries(BUYER),
    Fact.SELLER_CARRIES: lambda it: it.carries(SELLER),
    Fact.DECIDED: lambda it: it.insolvency,
    Fact.BUYER_INSOLVENT: lambda it: it.is_insolvent(BUYER),
    Fact.SELLER_INSOLVENT: lambda it: it.is_insolvent(SELLER),
    Fact.PENALTY: lambda it: it.insolvency and it.insolvency.penalty,
    Fact.UNCOLLECTED: lambda it: it.insolvency and not it.insolvency.collected_on,
    Fact.COLLECTABLE: lambda it: not it.penalty_lacking,
    Fact.DEMANDABLE: lambda it: it.may_demand,
}
