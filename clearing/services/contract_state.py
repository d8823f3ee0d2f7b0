"""The state of a contract: its accounts, what is blocked for it, and its deadlines."""

from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal

from clearing.documents import contracts
from clearing.models import Contract, Insolvency, Order
from clearing.rules import figures, registers
from clearing.rules.registers import GUARANTEES, ROUBLES
from clearing.rules.reservations import COLLATERAL, GOODS, PAYMENT, PENALTY, RESERVATIONS, TRANSPORT
from clearing.rules.sides import BOTH, BUYER, SELLER
from clearing.rules.state_machine import Fact
from clearing.rules.timetable import Step
from clearing.services import shipments
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.ledger.models import ZERO
from portal.ledger.posting import AccountKey, Leg, block
from portal.workdays import clock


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


class ContractState:
    def __init__(self, work: ClearingUnitOfWork, contract: Contract) -> None:
        self.work, self.contract, self.reference = work, contract, str(contract.trn)
        # Why a trade cannot be admitted, if it cannot.
        self.rejection = ""

    @property
    def parties(self) -> set[int]:
        contract = self.contract
        return {contract.buyer_id, contract.seller_id, contract.controller_id or contract.seller_id}

    def money_account(self, side: str, asset: str = ROUBLES) -> AccountKey:
        return AccountKey(self.contract.party_id(side), self.contract.register_of(side), asset)

    def clearing_account(self, side: str) -> AccountKey:
        account_key = self.money_account(side)
        return account_key._replace(holder=registers.clearing_number(account_key.holder))

    def transport_account(self, side: str) -> AccountKey:
        account_key = self.money_account(side)
        return account_key._replace(holder=registers.transport_number(account_key.holder[4:]))

    @property
    def goods_account(self) -> AccountKey:
        return AccountKey(
            self.contract.seller_id, self.contract.goods_register, self.contract.goods
        )

    def reserved(self, side: str, *names: str) -> list[tuple[str, AccountKey, Decimal]]:
        """Each reservation's full name, account and amount; with no names, all of the side's."""
        wanted = [f"{side}.{name}" for name in names or RESERVATIONS]
        found = self.work.ledger.reserved(self.reference).items()
        return [
            (name, account_key, amount) for (name, account_key), amount in found if name in wanted
        ]

    def held(self, side: str, *names: str, asset: str = "") -> Decimal:
        found = self.reserved(side, *names)
        return sum(
            (amount for _, account_key, amount in found if asset in ("", account_key.asset)), ZERO
        )

    def covering_legs(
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
            return self.work.ledger.free(account_key) - taken

        legs = blocking(f"{side}.{name}", amount, account_keys, free)
        return legs if sum(leg.held for leg in legs) >= amount else None

    def _cover_in_time(
        self, side: str, name: str, amount: Decimal, account_keys: Sequence[AccountKey]
    ) -> list[Leg] | None:
        """After the last control only money that came before it counts, whenever it was loaded."""
        if (
            legs := self.covering_legs(side, name, amount, account_keys)
        ) is None or self.is_curable:
            return legs
        ends, day = self.last_control, self.last_day_to_pay
        legs = blocking(
            f"{side}.{name}",
            amount,
            account_keys,
            lambda account_key: self.work.ledger.free_by(account_key, ends, day),
        )
        return legs if sum(leg.held for leg in legs) >= amount else None

    def collateral_legs(self, side: str, planned: Sequence[Leg] = ()) -> list[Leg] | None:
        contract = self.contract
        if side == SELLER and (
            goods := self.covering_legs(SELLER, GOODS, contract.amount, [self.goods_account])
        ):
            return goods
        account_keys = [self.money_account(side), self.money_account(side, GUARANTEES)]
        return self.covering_legs(side, COLLATERAL, contract.collateral, account_keys, planned)

    @property
    def unfunded(self) -> Decimal:
        return max(self.contract.cur_value - self.held(BUYER, PAYMENT), ZERO)

    @property
    def paying_account_keys(self) -> list[AccountKey]:
        guarantees = [self.money_account(BUYER, GUARANTEES)] if self.contract.is_dedicated else []
        return [*guarantees, self.clearing_account(BUYER)]

    def funding_legs(self) -> list[Leg] | None:
        return self._cover_in_time(BUYER, PAYMENT, self.unfunded, self.paying_account_keys)

    def transport_legs(self, side: str) -> list[Leg] | None:
        lacking = self.contract.carriage_of(side) - self.held(side, TRANSPORT)
        return self._cover_in_time(side, TRANSPORT, lacking, [self.transport_account(side)])

    def has_transport_collateral(self, side: str) -> bool:
        return self.held(side, TRANSPORT) >= self.contract.carriage_of(side)

    @property
    def payable(self) -> Decimal:
        """In the dedicated pool, money not sent for the contract is left until it is due."""
        may_take_free = not self.contract.is_dedicated or self.work.today >= self.contract.settle_by
        free = self.work.ledger.free(self.clearing_account(BUYER)) if may_take_free else ZERO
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
        at_hand += self.work.ledger.free(self.money_account(found.side))
        return max(found.penalty - found.claimed - at_hand, ZERO)

    @property
    def may_demand(self) -> bool:
        """О-12, which asks to replace a guarantee, goes out the day after the decision (6.10)."""
        if (found := self.insolvency) is None or found.is_demanded:
            return False
        return (
            not self.held(found.side, COLLATERAL, asset=GUARANTEES)
            or self.work.today > found.decided_on
        )

    @property
    def provision_ends(self) -> datetime:
        """Monthly gas has no days of grace, so it gets the control of that day's fourth session."""
        contract, days = self.contract, self.work.schedule
        if contract.is_gas and not contract.is_day_ahead:
            return days.step_on(days.shift(contract.provide_by, 1), Step.MORNING).at
        return days.step_on(
            contract.provide_by, Step.GAS if contract.is_day_ahead else Step.CLOSE
        ).at

    def default_day(self, deadline: date) -> date:
        return self.work.schedule.shift_past_outages(deadline, self.contract.default_days)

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
            self.work.schedule.shift(contract.provide_by, contract.notice_days), contract.deliver_by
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
        days = self.work.schedule
        return days.step_on(days.shift(self.last_day_to_pay, 1), Step.MORNING).at

    @property
    def is_curable(self) -> bool:
        """Whether money that comes now still counts. A contract gets one control at least."""
        return not self.contract.is_controlled or self.work.now <= self.last_control

    @property
    def delivered_in_time(self) -> Decimal:
        """By the reports that were filed by the seller's default date, whenever executed.

        A later one that replaces a reversed short report counts for no more than that one stated.
        """
        contract = self.contract
        last_day = contract.short_on or self.seller_default
        if contract.reported_on is None or contract.reported_on <= last_day:
            return contract.delivered
        ends, current = clock.at(last_day + timedelta(1)), self.work.document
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
        if not self.parties.isdisjoint(self.work.unread):
            return True
        kinds = (*shipments.KINDS, contracts.POSTPONEMENT.code)
        return any(
            each.needs_staff and clock.day_of(each.document.received_at) <= self.seller_default
            for each in self.work.orders.waiting(trn=self.contract.trn, kind__in=kinds)
        )

    def falls_short(self, amount: Decimal) -> bool:
        return amount < figures.bounds(self.contract.amount, self.contract.tolerance)[0]

    def holds(self, fact: Fact) -> bool:
        return bool(FACTS[fact](self))


FACTS: dict[Fact, Callable[[ContractState], object]] = {
    Fact.COVERED: lambda state: not state.rejection,
    Fact.DEDICATED: lambda state: state.contract.is_dedicated,
    Fact.ADVANCE: lambda state: state.contract.has_advance,
    Fact.STARTED: lambda state: state.work.today >= state.contract.control_from,
    Fact.FUNDED: lambda state: state.contract.is_funded,
    Fact.FUNDABLE: lambda state: state.funding_legs(),
    Fact.PROVISION_OVER: lambda state: (
        state.contract.is_controlled and state.work.now >= state.provision_ends
    ),
    Fact.CURABLE: lambda state: state.is_curable,
    Fact.CONFIRMED: lambda state: state.contract.is_confirmed,
    Fact.NOTICE_LATE: lambda state: state.work.today > state.notice_by,
    Fact.DELIVERY_LATE: lambda state: state.work.today > state.contract.deliver_by,
    Fact.SELLER_DEFAULT: lambda state: state.work.today > state.seller_default,
    Fact.SELLER_BEHIND: lambda state: (
        not state.contract.blame and state.falls_short(state.delivered_in_time)
    ),
    Fact.AWAITED: lambda state: state.has_awaited_documents,
    Fact.SELLER_CONTROLS: lambda state: state.contract.controller_id == state.contract.seller_id,
    Fact.BUYER_BLAMED: lambda state: state.contract.blame,
    Fact.COMPLETED: lambda state: state.contract.is_completed,
    Fact.FULFILLED: lambda state: state.contract.is_fulfilled,
    Fact.INDEBTED: lambda state: state.contract.debt,
    Fact.HAS_ROUBLES: lambda state: state.payable,
    Fact.SETTLEMENT_OVER: lambda state: state.work.today > state.contract.settle_by,
    Fact.SELLER_SHORT: lambda state: state.falls_short(
        state.contract.handed if state.contract.is_gas else state.contract.delivered
    ),
    Fact.BUYER_SHORT: lambda state: state.falls_short(state.contract.taken),
    Fact.PAYABLE: lambda state: state.payable >= state.contract.debt,
    Fact.SETTLEMENT_DUE: lambda state: state.work.today >= state.contract.settle_by,
    Fact.BUYER_CAN_CARRY: lambda state: state.transport_legs(BUYER),
    Fact.SELLER_CAN_CARRY: lambda state: state.transport_legs(SELLER),
    Fact.BUYER_CARRIES: lambda state: state.has_transport_collateral(BUYER),
    Fact.SELLER_CARRIES: lambda state: state.has_transport_collateral(SELLER),
    Fact.DECIDED: lambda state: state.insolvency,
    Fact.BUYER_INSOLVENT: lambda state: state.is_insolvent(BUYER),
    Fact.SELLER_INSOLVENT: lambda state: state.is_insolvent(SELLER),
    Fact.PENALTY: lambda state: state.insolvency and state.insolvency.penalty,
    Fact.UNCOLLECTED: lambda state: state.insolvency and not state.insolvency.collected_on,
    Fact.COLLECTABLE: lambda state: not state.penalty_lacking,
    Fact.DEMANDABLE: lambda state: state.may_demand,
}
