"""Works out each contract's next deadlines, and what a participant must pay in by when."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from clearing.documents.contracts import SIDES
from clearing.models import Contract, Demand
from clearing.rules import purposes
from clearing.rules.registers import GUARANTEES, ROUBLES
from clearing.rules.reservations import PAYMENT
from clearing.rules.sides import BUYER, SELLER
from clearing.rules.timetable import Step
from clearing.services import penalties
from clearing.services.contract_state import ContractState
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.ledger.models import ZERO
from portal.ledger.posting import AccountKey
from portal.parties.models import Organisation


@dataclass(frozen=True)
class Deadline:
    """Something that one side of a contract must do by a time."""

    side: str
    at: datetime
    what: str
    # What missing it may cost.
    penalty: Decimal
    # What must be on a register by then.
    account_key: AccountKey | None = None
    amount: Decimal = ZERO

    @property
    def who(self) -> str:
        return SIDES.show(self.side).capitalize()


def of_contract(state: ContractState) -> Iterator[Deadline]:
    """Yields the deadlines that the contract's sides face now."""
    contract, schedule = state.contract, state.work.schedule
    if not contract.is_open or state.insolvency:
        return

    def deadline(
        side: str,
        at: datetime,
        what: str,
        account_key: AccountKey | None = None,
        amount: Decimal = ZERO,
    ) -> Deadline:
        return Deadline(side, at, what, penalties.penalty(state, side), account_key, amount)

    # Money counts only if it is there at the day's last control.
    provision = schedule.step_on(
        contract.provide_by, Step.GAS if contract.is_day_ahead else Step.CUT_OFF
    ).at
    if contract.debt:
        owed = max(contract.debt - state.held(BUYER, PAYMENT, asset=ROUBLES), ZERO)
        settling = schedule.step_on(contract.settle_by, Step.CUT_OFF).at
        yield deadline(
            BUYER, settling, "оплатить поставленный товар", state.clearing_account(BUYER), owed
        )
    if not contract.is_funded:
        yield deadline(
            BUYER, provision, "обеспечить оплату", state.clearing_account(BUYER), state.unfunded
        )
    if contract.blame:
        return
    if contract.is_gas and not contract.is_confirmed:
        for side in (side for side in (BUYER, SELLER) if not state.has_transport_collateral(side)):
            yield deadline(
                side,
                provision,
                "внести транспортное обеспечение",
                state.transport_account(side),
                contract.carriage_of(side),
            )
    elif contract.is_funded and not contract.is_confirmed:
        yield deadline(
            SELLER,
            schedule.step_on(state.notice_by, Step.CUT_OFF).at,
            "подтвердить поставку уведомлением П-10 или К-02",
        )
    elif contract.is_confirmed and not contract.is_completed:
        yield deadline(
            SELLER,
            schedule.step_on(contract.deliver_by, Step.CUT_OFF).at,
            "завершить поставку" if contract.is_gas else "завершить поставку и отчитаться о ней",
        )


@dataclass(frozen=True)
class PaymentDue:
    """Money that a participant must pay in. A demand is due at once, and has no `by`."""

    register: str
    amount: Decimal
    by: datetime | None
    ground: str
    purpose: str
    # It is set for a demand that staff may close.
    demand_id: int | None = None


def payments_due(work: ClearingUnitOfWork, participant: Organisation) -> list[PaymentDue]:
    """Returns the participant's open demands, and then what it lacks for its contracts."""
    member = work.member(participant.pk)
    if member is None:
        return []
    demands = Demand.objects.filter(organisation=participant, is_open=True).select_related(
        "register", "notice"
    )
    payments = [
        PaymentDue(
            demand.register.number,
            demand.unpaid,
            None,
            f"{demand.notice.kind} № {demand.notice.number}",
            demand.purpose,
            None if demand.contract_id else demand.pk,
        )
        for demand in demands.order_by("id")
    ]
    for (account_key, at, is_dedicated), (amount, trns) in _shortfalls(work, participant).items():
        kind = (
            purposes.Kind.TRANSPORT if account_key.holder.startswith("Q") else purposes.Kind.GOODS
        )
        named = {"contract": trns[0]} if is_dedicated else {"register": account_key.holder}
        ground = (
            "Договоры № " + ", ".join(trns[:5]) + (f" и еще {len(trns) - 5}" if trns[5:] else "")
        )
        payments.append(
            PaymentDue(
                account_key.holder,
                amount,
                at,
                ground,
                purposes.write(kind, member.agreement, **named),
            )
        )
    return payments


def _shortfalls(
    work: ClearingUnitOfWork, participant: Organisation
) -> dict[tuple[AccountKey, datetime, int], tuple[Decimal, list[str]]]:
    """Returns what is lacking, and for which contracts, by account and deadline.

    Free money counts toward the earliest deadlines. A contract of the dedicated pool is paid for
    apart, so its number is in the key; for the others that place holds 0.
    """
    open = Contract.objects.open().select_related("insolvency")
    contracts = list(
        open.filter(buyer=participant) | open.filter(seller=participant, section="GAS")
    )
    work.ledger.load_reservations([str(each.trn) for each in contracts])
    needs = [
        (each, state)
        for state in (ContractState(work, contract) for contract in contracts)
        for each in of_contract(state)
        if each.account_key
        and each.account_key.organisation_id == participant.pk
        and (state.contract.debt or state.is_curable)
    ]
    spent: dict[AccountKey, Decimal] = defaultdict(Decimal)
    shortfalls: dict[tuple[AccountKey, datetime, int], tuple[Decimal, list[str]]] = {}
    for need, state in sorted(needs, key=lambda pair: (pair[0].at, pair[1].contract.trn)):
        assert need.account_key is not None
        contract, lacking = state.contract, need.amount
        by_guarantee = contract.is_dedicated and not contract.is_funded
        for account_key in [
            *([state.money_account(BUYER, GUARANTEES)] if by_guarantee else []),
            need.account_key,
        ]:
            part = min(lacking, work.ledger.free(account_key) - spent[account_key])
            spent[account_key], lacking = spent[account_key] + part, lacking - part
        if lacking:
            key = (need.account_key, need.at, contract.trn if contract.is_dedicated else 0)
            amount, trns = shortfalls.get(key, (ZERO, []))
            shortfalls[key] = (amount + lacking, [*trns, state.reference])
    return shortfalls
