"""Moving a contract along its course: each transition with its postings and its timeline entry."""

from collections.abc import Callable
from decimal import Decimal

from clearing.documents import notices
from clearing.documents.contracts import BUYER, SELLER
from clearing.models import Contract, Correction, Event
from clearing.reports.notices import demand
from clearing.rules import purposes
from clearing.rules.machine import Effect, Trigger
from clearing.rules.registers import GUARANTEES, ROUBLES
from clearing.services import proceeds
from clearing.services.run import Run
from clearing.services.standing import COLLATERAL, GOODS, PENALTY, WHOSE, Standing, other
from portal.formats.problems import printable
from portal.ledger.models import ZERO
from portal.ledger.posting import Leg, block, move
from portal.mail import outbox
from portal.parties.models import Organisation
from portal.web.tags import money, number


class Dossier(Standing):
    def __init__(self, run: Run, contract: Contract) -> None:
        super().__init__(run, contract)
        # The obligations and the quantity before the report that is being executed.
        self._before = (ZERO, ZERO)
        self._shipped = ZERO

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
        told = [text, *(EFFECTS[each](self) for each in row.effects)]
        is_new = row.target not in ("", contract.status)
        contract.status = row.target or contract.status
        contract.finished_on = None if contract.is_open else self.run.day
        self.record(" ".join(filter(None, told)), contract.status if is_new else "")
        if not contract.is_open:
            self._wind_up()
        return True

    def _wind_up(self) -> None:
        contract = self.contract
        if self.insolvency and self.insolvency.is_demanded:
            contract.demands.update(is_open=False)
        if contract.is_confirmed and not contract.is_completed:
            self.tell(
                contract.controller_id or contract.seller_id,
                f"Поручение на поставку К-03 отозвано. {contract.status_text}.",
            )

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

    def deliver(self, total: Decimal, trigger: Trigger, text: str) -> None:
        """`total` is all that has been delivered so far."""
        contract = self.contract
        self._before, self._shipped = self._obligations, total - contract.delivered
        contract.delivered = total
        contract.is_completed |= trigger is not Trigger.SHIPMENT
        is_taken = self.fire(trigger, text)
        assert is_taken

    def net(self, amount: Decimal) -> None:
        self._before = self._obligations
        self.contract.netted += amount
        proceeds.release_surplus(self)
        self._correct("Н", ZERO, amount)
        self.record(f"Зачтено {money(amount)} ₽.")

    def lift_penalty(self) -> None:
        assert self.insolvency is not None
        self.insolvency.penalty = ZERO
        self.insolvency.save()
        self.settle(Trigger.DECISION)

    @property
    def _obligations(self) -> tuple[Decimal, Decimal]:
        return self.contract.cur_quant, self.contract.cur_value

    def _correct(self, type: str, amount: Decimal, value: Decimal) -> None:
        contract = self.contract
        self.run.corrections.append(
            Correction(
                contract_id=contract.pk,
                day=self.run.day,
                type=type,
                prev_change_date=contract.corrected_on or contract.concluded_on,
                prev_amount=self._before[0],
                prev_value=self._before[1],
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
        self._post("Заблокирована оплата", self.funding())
        self.contract.is_funded = True
        return f"На оплату заблокировано {money(self.contract.cur_value)} ₽."

    def block_transport(self, side: str) -> str:
        self._post("Заблокировано транспортное обеспечение", self.carriage(side))
        return f"Заблокировано транспортное обеспечение {WHOSE[side]}."

    def order_delivery(self) -> str:
        self.contract.is_confirmed = True
        self.run.to_deliver.append(self.contract)
        return "Выдано поручение на поставку К-03."

    def pay_advance(self) -> str:
        self._before, amount = self._obligations, self.contract.cur_value
        proceeds.pay(self, amount)
        self._correct("П", ZERO, amount)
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
        told = self.pay()
        is_demanded = self.insolvency and self.insolvency.is_demanded
        self._correct(
            "К" if is_demanded else "З" if contract.is_completed else "Ч",
            shipped,
            contract.paid - paid,
        )
        return (
            f"Поставлено {number(contract.delivered)} из {number(contract.amount)}. {told}".strip()
        )

    def pay(self) -> str:
        proceeds.pay(self, amount := min(self.contract.debt, self.payable))
        proceeds.release_surplus(self)
        return f"Продавцу оплачено {money(amount)} ₽." if amount else ""

    def settle_debt(self) -> str:
        self._before, paid = self._obligations, self.contract.paid
        told = self.pay()
        if self.contract.paid > paid and not self.contract.is_gas:
            self._correct("П", ZERO, self.contract.paid - paid)
        return told

    def release(self, *sides: str) -> str:
        legs = [
            block(purse, name, -amount)
            for side in sides
            for name, purse, amount in self.reserved(side)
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
        purse = register.purse()
        self._post(
            "На уплату неустойки",
            [block(purse, f"{found.side}.{PENALTY}", self.run.ledger.free(purse))],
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
            block(purse, name, -amount) for name, purse, amount in held if purse.asset == ROUBLES
        ]
        self._post(
            "Неустойка",
            [*legs, *move(self.money(found.side), self.clearing(other(found.side)), found.penalty)],
        )
        found.collected_on = self.run.day
        found.save()
        return f"Уплачена неустойка {money(found.penalty)} ₽."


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
    Effect.DEMAND: Dossier.send_demand,
    Effect.PENALISE: Dossier.penalise,
    Effect.RELEASE: lambda it: it.release(BUYER, SELLER),
}
