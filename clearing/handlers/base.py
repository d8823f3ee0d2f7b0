"""What the procedures of many forms share: common checks, and the base of forms about contracts."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal
from math import inf

from django.db.models import QuerySet

from clearing.documents import contracts, orders
from clearing.models import Contract, Order, Register
from clearing.rules.contracts import (
    DECIDED,
    FINISHED,
    MISMATCH,
    NO_CONTRACT,
    NOT_FOR_GAS,
    ONLY_FOR_GAS,
    REPLACED,
    WRONG_PARTY,
)
from clearing.rules.money import check_enough
from clearing.rules.sides import BUYER, CONTROLLER, SELLER
from clearing.services.contract_workflow import ContractWorkflow
from clearing.services.procedure import Procedure, filed_on
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.formats.problems import Problem, Rule, quoted
from portal.formats.values.spelling import fold, show_date
from portal.ledger.posting import AccountKey
from portal.workdays import clock
from portal.workdays.calendar import DAY

_WHO = {BUYER: "покупатель", SELLER: "продавец", CONTROLLER: "его контролер поставки"}


def register_in(work: ClearingUnitOfWork, order: Order, name: str = "Account") -> Register:
    """Returns the register that a field of the order names. It has been checked to be open."""
    found = work.register(order.values[name])
    assert found is not None
    return found


def memo(order: Order) -> str:
    """Returns the order's form and number, for the memo of a posting."""
    return f"{order.kind} № {order.document.number}"


def check_funds(
    work: ClearingUnitOfWork,
    account_key: AccountKey,
    amount: Decimal,
    *,
    is_money: bool = True,
    by: date | None = None,
) -> Problem | None:
    """Checks that the amount is free. With `by`, only what was there by that day's end counts."""
    free = (
        work.ledger.free_by(account_key, clock.at(by + DAY), by)
        if by
        else work.ledger.free(account_key)
    )
    goods = None if is_money else account_key.asset
    return check_enough(orders.AMOUNT.name, account_key.holder, free, amount, goods)


def sides_of(contract: Contract, organisation_id: int) -> list[str]:
    """Returns what the organisation is to the contract: its buyer, seller or controller."""
    ids = {BUYER: contract.buyer_id, SELLER: contract.seller_id, CONTROLLER: contract.controller_id}
    return [side for side, id in ids.items() if id == organisation_id]


class ContractProcedure(Procedure):
    """The base of the forms about contracts. Each of its orders is about one contract."""

    by_rows = True
    trn_field = contracts.TRN.name
    senders: tuple[str, ...] = (SELLER,)
    # Where the contract has a controller, that one reports in the seller's stead.
    yields_to_controller = False
    for_goods, for_gas = True, False

    def trn(self, order: Order) -> int | None:
        return order.values.get(self.trn_field)

    def workflow(self, work: ClearingUnitOfWork, order: Order) -> ContractWorkflow:
        return ContractWorkflow.of(work, order.values[self.trn_field])

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterable[Problem]:
        trn = order.values[self.trn_field]
        if problem := self.check_eligible(work, trn, order.organisation_id):
            return [problem]
        workflow = self.workflow(work, order)
        return [*self._mismatches(workflow.contract, order), *self.check_terms(workflow, order)]

    def check_eligible(self, work: ClearingUnitOfWork, trn: int, sender: int) -> Problem | None:
        """Checks that this sender may send this form about this contract now.

        Another party's contract gets the same answer as one that does not exist.
        """
        contract, field = work.contract(trn), self.trn_field
        if contract is None or not (sides := sides_of(contract, sender)):
            return NO_CONTRACT(field, found=trn)
        if not (self.for_gas if contract.is_gas else self.for_goods):
            return (NOT_FOR_GAS if contract.is_gas else ONLY_FOR_GAS)(field)
        senders = (
            (CONTROLLER,) if self.yields_to_controller and contract.controller_id else self.senders
        )
        if not set(sides) & set(senders) or senders != self.senders:
            return WRONG_PARTY(field, trn=trn, who=" или ".join(_WHO[each] for each in senders))
        if not self.is_current(contract):
            return FINISHED(field, trn=trn, status=contract.status)
        return None

    def is_current(self, contract: Contract) -> bool:
        """Says whether the contract can still take this form."""
        return contract.is_open

    def check_terms(self, workflow: ContractWorkflow, order: Order) -> Iterable[Problem]:
        """Returns the form's own grounds for refusal, once the sender is known to be eligible."""
        return ()

    def is_useful(self, workflow: ContractWorkflow) -> bool:
        """Says whether the contract's page should offer the form to a party that may send it."""
        return True

    def _mismatches(self, contract: Contract, order: Order) -> Iterator[Problem]:
        """Finds codes that are not the contract's, which suggest that its number is wrong."""
        buyer, seller = contract.buyer_register[4:], contract.seller_register[4:]
        expected = {
            **dict.fromkeys(("CodeExchangeGoods", "IssueCode"), (contract.goods,)),
            **dict.fromkeys(("SellerId", "SellerCode"), (seller,)),
            **dict.fromkeys(("BuyerId", "BuyerCode"), (buyer,)),
            **dict.fromkeys(("ParticipantCode", "IdentifierParticipant"), (buyer, seller)),
        }
        for name, codes in expected.items():
            if (found := order.values.get(name)) and fold(found) not in map(fold, codes):
                yield MISMATCH(
                    name, found=quoted(found), trn=contract.trn, expected=" или ".join(codes)
                )


def check_undecided(workflow: ContractWorkflow, field: str = contracts.TRN.name) -> list[Problem]:
    """Checks that neither side has been found insolvent."""
    return [DECIDED(field, trn=workflow.contract.trn)] if workflow.insolvency else []


def journal_position(order: Order) -> tuple[datetime, float]:
    """Returns a key for journal order. An unsaved order comes after all others of its instant."""
    return order.document.received_at, order.pk or inf


def check_not_replaced(order: Order, others: Iterable[Order]) -> list[Problem]:
    """Checks that none of the others came later, and names the last of those that did."""
    later = [each for each in others if journal_position(each) > journal_position(order)]
    if not later:
        return []
    return [REPLACED(contracts.TRN.name, kind=later[-1].kind, number=later[-1].document.number)]


def live_orders_like(order: Order) -> QuerySet[Order]:
    """Returns the sender's executed and waiting orders of the same form about the same contract."""
    found = Order.objects.filter(
        trn=order.trn,
        kind=order.kind,
        organisation=order.organisation_id,
        state__in=(Order.State.WAITING, Order.State.DONE),
    )
    return found.select_related("document").defer("document__packed").order_by("id")


def check_filed_by(
    rule: Rule, order: Order, last_day: date, field: str = contracts.TRN.name
) -> list[Problem]:
    """Reports `rule` if the order was filed after the last day."""
    return [rule(field, day=show_date(last_day))] if filed_on(order) > last_day else []
