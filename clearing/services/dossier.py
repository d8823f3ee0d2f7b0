"""Moving a contract along its course: each transition with its postings and its timeline entry."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Self

from clearing.documents import notices
from clearing.documents.contracts import BUYER, SELLER
from clearing.models import Contract, Correction, Event
from clearing.reports.notices import demand
from clearing.rules import purposes
from clearing.rules.machine import Effect, Fact, Trigger
from clearing.rules.registers import GUARANTEES, ROUBLES
from clearing.services import debts, proceeds, shipments
from clearing.services.run import Run
from clearing.services.standing import (
    COLLATERAL,
    GOODS,
    PAYMENT,
    PENALTY,
    TRANSPORT,
    WHOSE,
    Standing,
    blocking,
    other,
)
from portal.banking.models import Claim
from portal.formats.problems import printable
from portal.formats.values.formatting import day, money, number
from portal.ledger.models import ZERO
from portal.ledger.posting import AccountKey, Leg, block, move
from portal.mail import outbox
from portal.parties.models import Organisation


class Dossier(Standing):
    def __init__(self, run: Run, contract: Contract) -> None:
        super().__init__(run, contract)
        # The obligations and the quantity before the report that is being executed.
        self._before = (ZERO, ZERO)
        self._shipped = ZERO

    @classmethod
    def of(cls, run: Run, trn: int) -> Self:
        """For a contract that is known to exist."""
        contract = run.contract(trn)
        assert contract is not None
        return cls(run, contract)

    def record(self, text: str, status: str = "") -> None:
        run = self.run
        run.changed(self.contract)
        document = run.document.pk if run.document else None
        run.events.append(
            Event(
                contract_id=self.contract.pk,
                at=run.now,
                status=status,
                text=printable(text),
                document_id=document,
            )
        )

    def can(self, trigger: Trigger) -> bool:
        return self.contract.course.choose(self.contract.status, trigger, self.holds) is not None

    def fire(self, trigger: Trigger, text: str = "") -> bool:
        contract = self.contract
        row = contract.course.choose(contract.status, trigger, self.holds)
        if row is None:
            return False
        was_open, told = contract.is_open, [text, *(EFFECTS[each](self) for each in row.effects)]
        is_new = row.target not in ("", contract.status)
        contract.status = row.target or contract.status
        contract.finished_on = None if contract.is_open else contract.finished_on or self.run.day
        self.record(" ".join(filter(None, told)), contract.status if is_new else "")
        if self.insolvency and self.insolvency.is_demanded and not contract.is_in_work:
            contract.demands.update(is_open=False)
        if (
            was_open
            and not contract.is_open
            and contract.is_confirmed
            and not contract.is_completed
        ):
            self.tell(
                contract.controller_id or contract.seller_id,
                f"Поручение на поставку К-03 отозвано. {contract.status_text}.",
            )
        return True

    def tell(self, organisation_id: int, text: str) -> None:
        """By mail, of what the regulation has no form for."""
        if (member := self.run.member(organisation_id)) and member.email:
            context = {"contract": self.contract, "text": text}
            outbox.write(
                member.email, f"Договор {self.contract}", "mail/clearing_contract.txt", context
            )

    def settle(self, trigger: Trigger) -> None:
        while self.fire(trigger):
            pass

    def follow_clock(self) -> None:
        contract = self.contract
        is_unreported = contract.delivered and not (contract.is_completed or self.insolvency)
        if (
            is_unreported
            and contract.is_open
            and not contract.is_short
            and self.holds(Fact.SELLER_DEFAULT)
            and not self.holds(Fact.AWAITED)
        ):
            text = "Итогового отчета нет, но поставлено достаточно: поставка завершена."
            self.deliver(contract.delivered, Trigger.COMPLETION, text)
        self.settle(Trigger.CLOCK)

    def put_off(self, working_days: int, why: str) -> None:
        """The delivery of goods, by the time that the exchange itself has lost."""
        contract, shift = self.contract, self.run.days.shift
        if working_days > 0 and not contract.is_gas:
            contract.deliver_by = shift(contract.deliver_by, working_days)
            contract.settle_by = shift(contract.settle_by, working_days)
            self.record(f"{why}, поэтому срок поставки перенесен на {day(contract.deliver_by)}.")

    def leave_time_to_pay(self) -> None:
        """For a contract whose day was loaded when its term for paying had already passed."""
        contract, days, today = self.contract, self.run.days, self.run.today
        is_past = contract.is_day_ahead and self.run.now > self.provision_ends
        if is_past or contract.provide_by < today:
            why, was = "Торговый день загружен с опозданием", contract.provide_by
            contract.provide_by = days.shift(today, 1)
            self.record(
                f"{why}, поэтому дата обеспечения перенесена на {day(contract.provide_by)}."
            )
            self.put_off(days.count(was, contract.provide_by), why)

    def leave_time_to_deliver(self, notified_on: date) -> None:
        """For a notice that is executed when the delivery date has already passed."""
        contract, today = self.contract, self.run.today
        if contract.deliver_by < today:
            lost = self.run.days.count(max(notified_on, contract.provide_by), today)
            self.put_off(lost, "Уведомление исполнено с опозданием")

    def _leave_time_to_settle(self) -> None:
        """A buyer cannot pay a debt before it is told of it."""
        contract, today = self.contract, self.run.today
        if contract.is_open and contract.debt and contract.settle_by < today:
            contract.settle_by = self.run.days.shift(today, 1)
            self.record(
                "Поставка учтена после срока оплаты, поэтому он перенесен на "
                f"{day(contract.settle_by)}."
            )

    def leave_time_to_report(self) -> None:
        days, today = self.run.days, self.run.today
        self.put_off(days.count(self.seller_default, days.shift(today, 1)), "Отчет сторнирован")

    def block_again(self) -> None:
        """Whatever a reversed report had released, as far as it is still there."""
        contract, free = self.contract, self.run.ledger.free
        wanted = [
            (BUYER, PAYMENT, contract.cur_value, self.paying_account_keys),
            (BUYER, COLLATERAL, contract.collateral, self._pledges(BUYER)),
            (SELLER, COLLATERAL, contract.seller_collateral, self._pledges(SELLER))
            if contract.seller_collateral
            else (SELLER, GOODS, contract.undelivered, [self.goods]),
        ]
        wanted += [
            (side, TRANSPORT, contract.carriage_of(side), [self.transport(side)])
            for side in (BUYER, SELLER)
            if contract.carriage_of(side)
        ]
        for side, name, amount, account_keys in wanted:
            legs = blocking(f"{side}.{name}", amount - self.held(side, name), account_keys, free)
            self._post("Снова заблокировано обеспечение", legs)

    def _pledges(self, side: str) -> list[AccountKey]:
        return [self.money(side), self.money(side, GUARANTEES)]

    def deliver(
        self, total: Decimal, trigger: Trigger, text: str, filed_on: date | None = None
    ) -> None:
        """`total` is all that has been delivered so far."""
        contract = self.contract
        if filed_on:
            contract.reported_on = max(filed_on, contract.reported_on or filed_on)
        self._before, self._shipped = self.obligations, total - contract.delivered
        contract.delivered = total
        contract.is_completed |= trigger is not Trigger.SHIPMENT
        is_taken = self.fire(trigger, text)
        assert is_taken
        if self._shipped > 0:
            self._leave_time_to_settle()

    def net(self, amount: Decimal) -> None:
        self._before = self.obligations
        self.contract.netted += amount
        proceeds.release_surplus(self)
        self.correct("Н", ZERO, amount)
        self.record(f"Зачтено {money(amount)} ₽.")

    def count_repayment(self, debtor: str, amount: Decimal) -> None:
        """A claim that is paid is a payment under the contract, or the return of one."""
        contract, before = self.contract, self.obligations
        change = amount if debtor == BUYER else -amount
        contract.paid, contract.claimed = contract.paid + change, contract.claimed - change
        if contract.is_open and debtor == SELLER:
            account_keys, free = [self.clearing(BUYER)], self.run.ledger.free
            legs = blocking(f"{BUYER}.{PAYMENT}", amount, account_keys, free)
            self._post("Снова заблокирована оплата", legs)
            proceeds.release_surplus(self)
            if not contract.is_gas:
                self.correct("П", ZERO, change, before)
        self.record(f"В счет задолженности {WHOSE[debtor]} уплачено {money(amount)} ₽.")

    def lift_penalty(self) -> None:
        assert self.insolvency is not None
        self.insolvency.penalty = ZERO
        self.insolvency.save()
        self.settle(Trigger.DECISION)

    def claim_penalty(self) -> None:
        """Collects what there is, and leaves the rest to the injured side as a claim."""
        assert self.insolvency is not None
        self.insolvency.claimed = self.penalty_lacking
        self.settle(Trigger.DECISION)

    @property
    def obligations(self) -> tuple[Decimal, Decimal]:
        return self.contract.cur_quant, self.contract.cur_value

    def correct(
        self,
        type: str,
        amount: Decimal,
        value: Decimal,
        before: tuple[Decimal, Decimal] | None = None,
    ) -> None:
        """Adds a line of О-08."""
        contract, before = self.contract, before or self._before
        self.run.corrections.append(
            Correction(
                contract_id=contract.pk,
                day=self.run.day,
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
        contract.corrected_on = self.run.day

    def _post(self, memo: str, legs: list[Leg] | None) -> None:
        assert legs is not None
        self.run.post(f"{memo} по договору {self.contract}", legs, self.reference)

    def _secure(self, memo: str, legs: list[Leg] | None) -> None:
        """Money that is found late to have come in time is also blocked as of its last day."""
        assert legs is not None
        value_on = None if self.is_curable else self.last_day_to_pay
        self.run.post(f"{memo} по договору {self.contract}", legs, self.reference, value_on)

    def block_collateral(self) -> str:
        contract = self.contract
        self._post("Заблокировано обеспечение покупателя", self.collateral(BUYER))
        self._post("Заблокировано обеспечение продавца", self.collateral(SELLER))
        contract.seller_collateral, contract.admitted_on = (
            self.held(SELLER, COLLATERAL),
            self.run.day,
        )
        sellers = (
            f"{money(contract.seller_collateral)} ₽" if contract.seller_collateral else "товар"
        )
        return f"Заблокировано: у покупателя {money(contract.collateral)} ₽, у продавца {sellers}."

    def block_value(self) -> str:
        self._secure("Заблокирована оплата", self.funding())
        contract, today = self.contract, self.run.today
        since = contract.provide_by if contract.deliver_by < today else self.last_control.date()
        self.put_off(self.run.days.count(since, today), "Оплата учтена после даты обеспечения")
        self.contract.is_funded = True
        return f"На оплату заблокировано {money(self.contract.cur_value)} ₽."

    def block_transport(self, side: str) -> str:
        self._secure("Заблокировано транспортное обеспечение", self.carriage(side))
        return f"Заблокировано транспортное обеспечение {WHOSE[side]}."

    def order_delivery(self) -> str:
        self.contract.is_confirmed = True
        self.run.to_deliver.append(self.contract)
        return "Выдано поручение на поставку К-03."

    def pay_advance(self) -> str:
        self._before, amount = self.obligations, self.contract.cur_value
        proceeds.pay(self, amount)
        self.correct("П", ZERO, amount)
        return f"Продавцу выплачен аванс {money(amount)} ₽."

    def write_off_and_pay(self) -> str:
        contract, shipped = self.contract, self._shipped
        if not contract.seller_collateral:
            held = min(shipped, self.held(SELLER, GOODS))
            amount = held + min(shipped - held, self.run.ledger.free(self.goods))
            gone = self.run.house("warehouses", contract.goods)
            self._post(
                "Отгружен товар",
                [Leg(self.goods, -amount, -held, f"{SELLER}.{GOODS}"), Leg(gone, amount)],
            )
        paid = contract.paid
        if contract.is_open:
            told = self.pay()
            # What was paid out under a reversed report is earned by this one.
            debts.claim_up_to(self, max(contract.claimed, -contract.unearned))
        else:
            is_replacement = contract.is_gas or shipments.has_reversed(contract.trn)
            told = self._pay_again() if is_replacement else ""
            told = f"{told} {debts.claim_up_to(self, contract.balance)}".strip()
        is_demanded = self.insolvency and self.insolvency.is_demanded
        self.correct(
            "К" if is_demanded else "З" if contract.is_completed else "Ч",
            shipped,
            contract.paid - paid,
        )
        return (
            f"Поставлено {number(contract.delivered)} из {number(contract.amount)}. {told}".strip()
        )

    def _pay_again(self) -> str:
        """After a contract's end, from what a reversal had given back to the buyer."""
        contract, free = self.contract, self.run.ledger.free
        unclaimed = max(contract.debt - max(contract.claimed, ZERO), ZERO)
        proceeds.pay(self, amount := min(unclaimed, free(self.clearing(BUYER))))
        if contract.is_dedicated:
            guarantees = [self.money(BUYER, GUARANTEES)]
            legs = blocking(f"{BUYER}.{PAYMENT}", unclaimed - amount, guarantees, free)
            self._post("Снова заблокирована гарантия", legs)
        return f"Продавцу оплачено {money(amount)} ₽." if amount else ""

    def pay(self) -> str:
        proceeds.pay(self, amount := min(self.contract.debt, self.payable))
        proceeds.release_surplus(self)
        return f"Продавцу оплачено {money(amount)} ₽." if amount else ""

    def settle_debt(self) -> str:
        self._before, paid = self.obligations, self.contract.paid
        told = self.pay()
        if self.contract.paid > paid and not self.contract.is_gas:
            self.correct("П", ZERO, self.contract.paid - paid)
        return told

    def settle_debts(self) -> str:
        contract, paid = self.contract, ""
        if contract.debt and contract.is_open:
            debts.pledge_collateral(self)
            paid = self.settle_debt()
        return f"{paid} {debts.claim_up_to(self, contract.balance)}".strip()

    def release(self, *sides: str, only: str = "") -> str:
        legs = [
            block(account_key, name, -amount)
            for side in sides
            for name, account_key, amount in self.reserved(side, *filter(None, [only]))
        ]
        self._post("Разблокировано обеспечение", legs)
        return "Обеспечение разблокировано." if legs else ""

    def send_demand(self) -> str:
        found, contract = self.insolvency, self.contract
        assert found is not None
        has_guarantee = self.held(found.side, COLLATERAL, asset=GUARANTEES)
        form = notices.REPLACEMENT_DEMAND if has_guarantee else notices.PENALTY_DEMAND
        register = self.run.register(contract.register_of(found.side))
        assert register is not None
        # Otherwise the same free money would be counted toward another penalty too.
        account_key = register.account_key()
        self._post(
            "На уплату неустойки",
            [block(account_key, f"{found.side}.{PENALTY}", self.run.ledger.free(account_key))],
        )
        partner = Organisation.objects.get(pk=contract.party_id(other(found.side)))
        values = {
            "trn": self.reference,
            "trade_date": contract.concluded_on,
            "partner": partner.name,
        }
        demand(
            self.run,
            form,
            purposes.Kind.PENALTY,
            {register: self.penalty_lacking},
            values,
            contract,
        )
        found.is_demanded = True
        found.save()
        return f"Денег на неустойку не хватает: направлено требование {form.code}."

    def penalise(self) -> str:
        found = self.insolvency
        assert found is not None
        held = self.reserved(found.side, COLLATERAL, PENALTY)
        legs = [
            block(account_key, name, -amount)
            for name, account_key, amount in held
            if account_key.asset == ROUBLES
        ]
        paid = found.penalty - found.claimed
        self._post(
            "Неустойка",
            [*legs, *move(self.money(found.side), self.clearing(other(found.side)), paid)],
        )
        found.collected_on = self.run.day
        found.save()
        reference = debts.penalty_reference(self.contract)
        claimed = debts.secure(self, found.side, Claim.Type.PENALTY, found.claimed, reference)
        return f"Уплачена неустойка {money(paid)} ₽. {claimed}".strip()


# Each makes its postings, and says in Russian what it did.
EFFECTS: dict[Effect, Callable[[Dossier], str]] = {
    Effect.BLOCK_COLLATERAL: Dossier.block_collateral,
    Effect.BLOCK_VALUE: Dossier.block_value,
    Effect.BLOCK_BUYER_TRANSPORT: lambda it: it.block_transport(BUYER),
    Effect.BLOCK_SELLER_TRANSPORT: lambda it: it.block_transport(SELLER),
    Effect.ORDER_DELIVERY: Dossier.order_delivery,
    Effect.PAY_ADVANCE: Dossier.pay_advance,
    Effect.DELIVER: Dossier.write_off_and_pay,
    Effect.PAY: Dossier.settle_debt,
    Effect.FREE_SELLER: lambda it: it.release(SELLER),
    Effect.FREE_INJURED: lambda it: it.release(SELLER if it.is_insolvent(BUYER) else BUYER),
    Effect.FREE_GOODS: lambda it: it.release(SELLER, only=GOODS) and "Товар разблокирован.",
    Effect.SETTLE_DEBTS: Dossier.settle_debts,
    Effect.DEMAND: Dossier.send_demand,
    Effect.PENALISE: Dossier.penalise,
    Effect.RELEASE: lambda it: f"{it.settle_debts()} {it.release(BUYER, SELLER)}".strip(),
}
