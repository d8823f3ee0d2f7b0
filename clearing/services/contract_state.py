"""Answers questions about a contract: its accounts, what is blocked for it, and its deadlines."""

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


def blocking_legs(
    reservation: str,
    amount: Decimal,
    account_keys: Sequence[AccountKey],
    free: Callable[[AccountKey], Decimal],
) -> list[Leg]:
    """Returns legs that block as much of the amount as there is, taking the accounts in turn."""
    legs = []
    for account_key in account_keys:
        part = max(min(amount, free(account_key)), ZERO)
        legs.append(block(account_key, reservation, part))
        amount -= part
    return legs


class ContractState:
    """Reads one contract together with the ledger and the schedule. It changes nothing."""

    def __init__(self, work: ClearingUnitOfWork, contract: Contract) -> None:
        self.work, self.contract, self.reference = work, contract, str(contract.trn)
        # Why a trade cannot be admitted, if it cannot.
        self.rejection = ""

    @property
    def parties(self) -> set[int]:
        """Returns the ids of the buyer, the seller and any controller."""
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
        """Returns the full name, account and amount of the side's named reservations, or of all."""
        wanted = [f"{side}.{name}" for name in names or RESERVATIONS]
        found = self.work.ledger.reserved(self.reference).items()
        return [
            (name, account_key, amount) for (name, account_key), amount in found if name in wanted
        ]

    def held(self, side: str, *names: str, asset: str = "") -> Decimal:
        """Returns how much the side has blocked under these names, in one asset or in all."""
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

        legs = blocking_legs(f"{side}.{name}", amount, account_keys, free)
        return legs if sum(leg.held for leg in legs) >= amount else None

    def _cover_in_time(
        self, side: str, name: str, amount: Decimal, account_keys: Sequence[AccountKey]
    ) -> list[Leg] | None:
        """Returns legs like `covering_legs`, but from money that came in time.

        After the last control only money that came before it counts, whenever it was loaded.
        """
        if (
            legs := self.covering_legs(side, name, amount, account_keys)
        ) is None or self.is_curable:
            return legs
        ends, day = self.last_control, self.last_day_to_pay
        legs = blocking_legs(
            f"{side}.{name}",
            amount,
            account_keys,
            lambda account_key: self.work.ledger.free_by(account_key, ends, day),
        )
        return legs if sum(leg.held for leg in legs) >= amount else None

    def collateral_legs(self, side: str, planned: Sequence[Leg] = ()) -> list[Leg] | None:
        """Returns legs that block the side's collateral, or None if it has too little.

        A seller gives its goods if it has them all. `planned` are legs that are not yet posted.
        """
        contract = self.contract
        if side == SELLER and (
            goods := self.covering_legs(SELLER, GOODS, contract.amount, [self.goods_account])
        ):
            return goods
        account_keys = [self.money_account(side), self.money_account(side, GUARANTEES)]
        return self.covering_legs(side, COLLATERAL, contract.collateral, account_keys, planned)

    @property
    def unfunded(self) -> Decimal:
        """Returns how much of the buyer's obligation is not blocked yet."""
        return max(self.contract.cur_value - self.held(BUYER, PAYMENT), ZERO)

    @property
    def paying_account_keys(self) -> list[AccountKey]:
        guarantees = [self.money_account(BUYER, GUARANTEES)] if self.contract.is_dedicated else []
        return [*guarantees, self.clearing_account(BUYER)]

    def funding_legs(self) -> list[Leg] | None:
        """Returns legs that block the rest of the contract's value, or None if money is short."""
        return self._cover_in_time(BUYER, PAYMENT, self.unfunded, self.paying_account_keys)

    def transport_legs(self, side: str) -> list[Leg] | None:
        """Returns legs that block the side's transport collateral, or None if money is short."""
        lacking = self.contract.carriage_of(side) - self.held(side, TRANSPORT)
        return self._cover_in_time(side, TRANSPORT, lacking, [self.transport_account(side)])

    def has_transport_collateral(self, side: str) -> bool:
        return self.held(side, TRANSPORT) >= self.contract.carriage_of(side)

    @property
    def payable(self) -> Decimal:
        """Returns the roubles from which the seller can be paid now.

        In the dedicated pool, money that was not sent for this contract is left alone until the
        date for settling.
        """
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
        """Returns how much of the penalty the insolvent side's roubles do not cover."""
        if (insolvency := self.insolvency) is None or not insolvency.penalty:
            return ZERO
        at_hand = self.held(insolvency.side, COLLATERAL, PENALTY, asset=ROUBLES)
        at_hand += self.work.ledger.free(self.money_account(insolvency.side))
        return max(insolvency.penalty - insolvency.claimed - at_hand, ZERO)

    @property
    def may_demand(self) -> bool:
        """Says whether the demand for a penalty is due and has not been sent.

        О-12, which asks to replace a guarantee, goes out on the day after the decision (6.10).
        """
        if (insolvency := self.insolvency) is None or insolvency.is_demanded:
            return False
        return (
            not self.held(insolvency.side, COLLATERAL, asset=GUARANTEES)
            or self.work.today > insolvency.decided_on
        )

    @property
    def provision_ends(self) -> datetime:
        """Returns the moment at which the provision date is over.

        Monthly gas has no days of grace, so it gets the control of that day's fourth session.
        """
        contract, schedule = self.contract, self.work.schedule
        if contract.is_gas and not contract.is_day_ahead:
            return schedule.step_on(schedule.shift(contract.provide_by, 1), Step.MORNING).at
        return schedule.step_on(
            contract.provide_by, Step.GAS if contract.is_day_ahead else Step.CLOSE
        ).at

    def default_day(self, deadline: date) -> date:
        """Returns the default date for a deadline, which is the last of its days of grace."""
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
        """Returns the last day for П-10 or К-02."""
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
        """Returns the moment of the last control that can find the buyer's money.

        For goods it is in the default date's fourth session, on the next morning (6.1).
        """
        if self.contract.is_gas:
            return self.provision_ends
        schedule = self.work.schedule
        return schedule.step_on(schedule.shift(self.last_day_to_pay, 1), Step.MORNING).at

    @property
    def is_curable(self) -> bool:
        """Says whether money that comes now still counts. A contract gets one control at least."""
        return not self.contract.is_controlled or self.work.now <= self.last_control

    @property
    def delivered_in_time(self) -> Decimal:
        """Returns the quantity in the reports that were filed by the seller's default date.

        It does not matter when they were executed. A later report that replaces a reversed short
        one counts for no more than that one stated.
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
        """Says whether the exchange has yet to read or check a document that may have come in time.

        That delay is not the seller's, so the seller is not counted as late meanwhile.
        """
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
        """Answers a question that a guard of the transition table asks."""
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
