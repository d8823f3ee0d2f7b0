"""Makes the postings, and issues the documents, that a contract's transitions call for."""

from collections.abc import Callable
from decimal import Decimal

from clearing.documents import notices
from clearing.models import Contract, Correction
from clearing.rules import purposes
from clearing.rules.registers import GUARANTEES, ROUBLES
from clearing.rules.reservations import COLLATERAL, GOODS, PAYMENT, PENALTY, TRANSPORT
from clearing.rules.sides import BUYER, SELLER, WHOSE, other_side
from clearing.rules.state_machine import Effect
from clearing.services import debts, postponements, proceeds, shipments
from clearing.services.contract_state import ContractState, blocking_legs
from clearing.services.notices import demand
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.banking.models import Claim
from portal.formats.values.formatting import money, number
from portal.ledger.models import ZERO
from portal.ledger.posting import AccountKey, Leg, block, move
from portal.parties.models import Organisation


class ContractPostings(ContractState):
    """Carries out the effects of one contract's transitions.

    Each method that `EFFECTS` names returns a Russian sentence for the contract's timeline.
    """

    def __init__(self, work: ClearingUnitOfWork, contract: Contract) -> None:
        super().__init__(work, contract)
        # The obligations and the quantity before the report that is being executed.
        self._before = (ZERO, ZERO)
        self._shipped = ZERO

    @property
    def obligations(self) -> tuple[Decimal, Decimal]:
        """Returns the quantity still to be delivered and the money still to be paid."""
        return self.contract.cur_quant, self.contract.cur_value

    def add_correction(
        self,
        type: str,
        amount: Decimal,
        value: Decimal,
        before: tuple[Decimal, Decimal] | None = None,
    ) -> None:
        """Adds a line of О-08."""
        contract, before = self.contract, before or self._before
        self.work.corrections.append(
            Correction(
                contract_id=contract.pk,
                day=self.work.day,
                type=type,
                prev_change_date=contract.corrected_on or contract.concluded_on,
                prev_amount=before[0],
                prev_value=before[1],
                exec_amount=amount,
                exec_value=value,
                cur_amount=contract.cur_quant,
                cur_value=contract.cur_value,
            )
        )
        contract.corrected_on = self.work.day

    def _post(self, memo: str, legs: list[Leg] | None) -> None:
        assert legs is not None
        self.work.post(f"{memo} по договору {self.contract}", legs, self.reference)

    def _secure(self, memo: str, legs: list[Leg] | None) -> None:
        """Posts legs that block funds, as of the last day to pay if the last control has passed."""
        assert legs is not None
        value_on = None if self.is_curable else self.last_day_to_pay
        self.work.post(f"{memo} по договору {self.contract}", legs, self.reference, value_on)

    def block_collateral(self) -> str:
        contract = self.contract
        self._post("Заблокировано обеспечение покупателя", self.collateral_legs(BUYER))
        self._post("Заблокировано обеспечение продавца", self.collateral_legs(SELLER))
        contract.seller_collateral = self.held(SELLER, COLLATERAL)
        contract.admitted_on = self.work.day
        sellers = (
            f"{money(contract.seller_collateral)} ₽" if contract.seller_collateral else "товар"
        )
        return f"Заблокировано: у покупателя {money(contract.collateral)} ₽, у продавца {sellers}."

    def block_value(self) -> str:
        """Blocks the buyer's payment, and gives the seller back any time that the exchange lost."""
        self._secure("Заблокирована оплата", self.funding_legs())
        contract, today = self.contract, self.work.today
        since = contract.provide_by if contract.deliver_by < today else self.last_control.date()
        postponements.postpone_delivery(
            self,
            self.work.schedule.working_days_between(since, today),
            "Оплата учтена после даты обеспечения",
        )
        self.contract.is_funded = True
        return f"На оплату заблокировано {money(self.contract.cur_value)} ₽."

    def block_transport(self, side: str) -> str:
        self._secure("Заблокировано транспортное обеспечение", self.transport_legs(side))
        return f"Заблокировано транспортное обеспечение {WHOSE[side]}."

    def order_delivery(self) -> str:
        self.contract.is_confirmed = True
        self.work.to_deliver.append(self.contract)
        return "Выдано поручение на поставку К-03."

    def pay_advance(self) -> str:
        self._before, amount = self.obligations, self.contract.cur_value
        proceeds.pay(self, amount)
        self.add_correction("П", ZERO, amount)
        return f"Продавцу выплачен аванс {money(amount)} ₽."

    def write_off_and_pay(self) -> str:
        """Writes the shipped goods off, pays for them and adds a line to О-08."""
        contract, shipped = self.contract, self._shipped
        if not contract.seller_collateral:
            held = min(shipped, self.held(SELLER, GOODS))
            amount = held + min(shipped - held, self.work.ledger.free(self.goods_account))
            warehouses = self.work.house("warehouses", contract.goods)
            self._post(
                "Отгружен товар",
                [
                    Leg(self.goods_account, -amount, -held, f"{SELLER}.{GOODS}"),
                    Leg(warehouses, amount),
                ],
            )
        paid_before = contract.paid
        if contract.is_open:
            text = self.pay()
            # What was paid out under a reversed report is earned by this one.
            debts.claim_up_to(self, max(contract.claimed, -contract.unearned))
        else:
            is_replacement = contract.is_gas or shipments.has_reversed(contract.trn)
            text = self._pay_again() if is_replacement else ""
            text = f"{text} {debts.claim_up_to(self, contract.balance)}".strip()
        is_demanded = self.insolvency and self.insolvency.is_demanded
        self.add_correction(
            "К" if is_demanded else "З" if contract.is_completed else "Ч",
            shipped,
            contract.paid - paid_before,
        )
        return (
            f"Поставлено {number(contract.delivered)} из {number(contract.amount)}. {text}".strip()
        )

    def _pay_again(self) -> str:
        """Pays the seller after the contract's end, from what a reversal gave the buyer."""
        contract, free = self.contract, self.work.ledger.free
        unclaimed = max(contract.debt - max(contract.claimed, ZERO), ZERO)
        amount = min(unclaimed, free(self.clearing_account(BUYER)))
        proceeds.pay(self, amount)
        if contract.is_dedicated:
            guarantees = [self.money_account(BUYER, GUARANTEES)]
            legs = blocking_legs(f"{BUYER}.{PAYMENT}", unclaimed - amount, guarantees, free)
            self._post("Снова заблокирована гарантия", legs)
        return f"Продавцу оплачено {money(amount)} ₽." if amount else ""

    def pay(self) -> str:
        """Pays the seller as much of the buyer's debt as there are roubles for."""
        amount = min(self.contract.debt, self.payable)
        proceeds.pay(self, amount)
        proceeds.release_surplus(self)
        return f"Продавцу оплачено {money(amount)} ₽." if amount else ""

    def settle_debt(self) -> str:
        """Pays like `pay`, and records the payment in О-08."""
        self._before, paid_before = self.obligations, self.contract.paid
        text = self.pay()
        if self.contract.paid > paid_before and not self.contract.is_gas:
            self.add_correction("П", ZERO, self.contract.paid - paid_before)
        return text

    def settle_debts(self) -> str:
        """Pays the buyer's debt, from its collateral too, and records what is left as claims."""
        contract, paid = self.contract, ""
        if contract.debt and contract.is_open:
            debts.pledge_collateral(self)
            paid = self.settle_debt()
        return f"{paid} {debts.claim_up_to(self, contract.balance)}".strip()

    def release(self, *sides: str, only: str = "") -> str:
        """Releases all that these sides have blocked, or `only` one reservation."""
        legs = [
            block(account_key, name, -amount)
            for side in sides
            for name, account_key, amount in self.reserved(side, *filter(None, [only]))
        ]
        self._post("Разблокировано обеспечение", legs)
        return "Обеспечение разблокировано." if legs else ""

    def send_demand(self) -> str:
        """Blocks the insolvent side's free money, and demands the rest of its penalty."""
        insolvency, contract = self.insolvency, self.contract
        assert insolvency is not None
        has_guarantee = self.held(insolvency.side, COLLATERAL, asset=GUARANTEES)
        form = notices.REPLACEMENT_DEMAND if has_guarantee else notices.PENALTY_DEMAND
        register = self.work.register(contract.register_of(insolvency.side))
        assert register is not None
        # Otherwise the same free money would be counted toward another penalty too.
        account_key = register.account_key()
        self._post(
            "На уплату неустойки",
            [
                block(
                    account_key, f"{insolvency.side}.{PENALTY}", self.work.ledger.free(account_key)
                )
            ],
        )
        partner = Organisation.objects.get(pk=contract.party_id(other_side(insolvency.side)))
        values = {
            "trn": self.reference,
            "trade_date": contract.concluded_on,
            "partner": partner.name,
        }
        demand(
            self.work,
            form,
            purposes.Kind.PENALTY,
            {register: self.penalty_lacking},
            values,
            contract,
        )
        insolvency.is_demanded = True
        insolvency.save()
        return f"Денег на неустойку не хватает: направлено требование {form.code}."

    def penalise(self) -> str:
        """Pays the penalty to the injured side, and records any part that is left as a claim."""
        insolvency = self.insolvency
        assert insolvency is not None
        held = self.reserved(insolvency.side, COLLATERAL, PENALTY)
        legs = [
            block(account_key, name, -amount)
            for name, account_key, amount in held
            if account_key.asset == ROUBLES
        ]
        paid = insolvency.penalty - insolvency.claimed
        self._post(
            "Неустойка",
            [
                *legs,
                *move(
                    self.money_account(insolvency.side),
                    self.clearing_account(other_side(insolvency.side)),
                    paid,
                ),
            ],
        )
        insolvency.collected_on = self.work.day
        insolvency.save()
        reference = debts.penalty_reference(self.contract)
        claimed = debts.secure(
            self, insolvency.side, Claim.Type.PENALTY, insolvency.claimed, reference
        )
        return f"Уплачена неустойка {money(paid)} ₽. {claimed}".strip()

    def block_again(self) -> None:
        """Blocks what a reversed report had released, as far as it is still there."""
        contract, free = self.contract, self.work.ledger.free
        wanted = [
            (BUYER, PAYMENT, contract.cur_value, self.paying_account_keys),
            (BUYER, COLLATERAL, contract.collateral, self._pledges(BUYER)),
            (SELLER, COLLATERAL, contract.seller_collateral, self._pledges(SELLER))
            if contract.seller_collateral
            else (SELLER, GOODS, contract.undelivered, [self.goods_account]),
        ]
        wanted += [
            (side, TRANSPORT, contract.carriage_of(side), [self.transport_account(side)])
            for side in (BUYER, SELLER)
            if contract.carriage_of(side)
        ]
        for side, name, amount, account_keys in wanted:
            legs = blocking_legs(
                f"{side}.{name}", amount - self.held(side, name), account_keys, free
            )
            self._post("Снова заблокировано обеспечение", legs)

    def _pledges(self, side: str) -> list[AccountKey]:
        return [self.money_account(side), self.money_account(side, GUARANTEES)]


EFFECTS: dict[Effect, Callable[[ContractPostings], str]] = {
    Effect.BLOCK_COLLATERAL: ContractPostings.block_collateral,
    Effect.BLOCK_VALUE: ContractPostings.block_value,
    Effect.BLOCK_BUYER_TRANSPORT: lambda postings: postings.block_transport(BUYER),
    Effect.BLOCK_SELLER_TRANSPORT: lambda postings: postings.block_transport(SELLER),
    Effect.ORDER_DELIVERY: ContractPostings.order_delivery,
    Effect.PAY_ADVANCE: ContractPostings.pay_advance,
    Effect.DELIVER: ContractPostings.write_off_and_pay,
    Effect.PAY: ContractPostings.settle_debt,
    Effect.FREE_SELLER: lambda postings: postings.release(SELLER),
    Effect.FREE_INJURED: lambda postings: postings.release(
        SELLER if postings.is_insolvent(BUYER) else BUYER
    ),
    Effect.FREE_GOODS: lambda postings: (
        postings.release(SELLER, only=GOODS) and "Товар разблокирован."
    ),
    Effect.SETTLE_DEBTS: ContractPostings.settle_debts,
    Effect.DEMAND: ContractPostings.send_demand,
    Effect.PENALISE: ContractPostings.penalise,
    Effect.RELEASE: lambda postings: (
        f"{postings.settle_debts()} {postings.release(BUYER, SELLER)}".strip()
    ),
}
