"""З-02, Г-04, З-08 and Г-07: places in the queues of a control."""

from collections.abc import Iterable, Iterator
from datetime import date

from clearing import REGULATION
from clearing.documents import contracts
from clearing.documents.contracts import BUYER, SELLER
from clearing.models import Order, Register
from clearing.procedures.base import ContractProcedure, Procedure, filed_on, in_time, sides_of
from clearing.procedures.settlement import TOO_LATE, last_day_before_default
from clearing.rules import purposes, registers
from clearing.rules.timetable import DAYS_OF_WAITING
from clearing.services import funds
from clearing.services.dossier import Dossier
from clearing.services.run import Run
from portal.banking.models import Payment
from portal.formats.problems import Problem, Rule
from portal.formats.values.formatting import day, money
from portal.formats.values.spelling import fold

NO_PAYMENT = Rule(
    "clearing.payment_awaited",
    "Не поступил платеж № {number} от {date} на {amount} ₽ со ссылкой на этот запрос.",
    "п. 6.14",
)
_FIRST = 1


class Priority(ContractProcedure):
    format = contracts.PRIORITY
    senders: tuple[str, ...] = (BUYER,)
    for_gas = True

    def is_useful(self, it: Dossier) -> bool:
        return not it.contract.is_funded and it.run.today <= last_day_before_default(it)

    def check_terms(self, it: Dossier, order: Order) -> list[Problem]:
        return in_time(TOO_LATE, order, last_day_before_default(it))

    def advance(self, it: Dossier, order: Order) -> None:
        it.contract.priority = order.values.get("Priority") or _FIRST
        it.contract.buyer_priority = order.values.get("TRBR") or it.contract.buyer_priority
        it.record("Покупатель попросил проверять оплату этого договора в первую очередь.")

    def _meant(self, run: Run, order: Order) -> "Priority":
        """One MT695 serves both forms. From a seller of gas it can only be Г-04."""
        contract = run.contract(order.values["trn"])
        is_sellers = contract and sides_of(contract, order.organisation_id) == [SELLER]
        return TransportPriority() if is_sellers and order.values.get("TRSL") else self

    def check(self, run: Run, order: Order) -> Iterable[Problem]:
        return ContractProcedure.check(self._meant(run, order), run, order)

    def execute(self, run: Run, order: Order) -> None:
        self._meant(run, order).advance(self.dossier(run, order), order)


class TransportPriority(Priority):
    format = contracts.TRANSPORT_PRIORITY
    senders = (BUYER, SELLER)
    for_goods = False

    def is_useful(self, it: Dossier) -> bool:
        return not it.contract.is_confirmed and it.is_curable

    def advance(self, it: Dossier, order: Order) -> None:
        contract, sides = it.contract, sides_of(it.contract, order.organisation_id)
        if BUYER in sides:
            contract.buyer_priority = order.values.get("TRBR") or _FIRST
        if SELLER in sides:
            contract.seller_priority = order.values.get("TRSL") or _FIRST
        it.record("Транспортное обеспечение по этому договору проверяется в первую очередь.")


class PaidPriority(Procedure):
    """The request and its payment are executed together, or neither is (2.4, 6.14)."""

    format = contracts.PAID_PRIORITY
    plain: Priority = Priority()
    purpose = purposes.Kind.GOODS
    _LIST = "tradelist"

    def _trns(self, order: Order) -> list[int]:
        return [row["trn"] for row in order.values[self._LIST]]

    def check(self, run: Run, order: Order) -> Iterator[Problem]:
        for index, trn in enumerate(self._trns(order)):
            unfit, contract = self.plain.unfit(run, trn, order.organisation_id), run.contract(trn)
            problems = (
                [unfit]
                if unfit or not contract
                else self.plain.check_terms(Dossier(run, contract), order)
            )
            yield from (each.in_row(self._LIST, index) for each in problems if each)

    def _payment(self, order: Order) -> Payment | None:
        """The one that the request names, if it cites this request or leaves the number blank."""
        values = order.values
        named = Payment.objects.filter(
            state=Payment.State.HELD,
            account__book=REGULATION,
            party=order.organisation_id,
            number=values["OrderNo"].lstrip("0"),
            date=values["OrderDate"],
            amount=values["Amount"],
        )
        for each in named.order_by("id"):
            purpose = purposes.read(each.purpose)
            is_cited = fold(purpose.request or "") in ("", fold(order.document.number))
            if is_cited and purpose.kind is self.purpose:
                return each
        return None

    def obstacle(self, run: Run, order: Order) -> Problem | None:
        values = order.values
        if self._payment(order):
            return None
        return NO_PAYMENT(
            "OrderNo",
            number=values["OrderNo"],
            date=day(values["OrderDate"]),
            amount=money(values["Amount"]),
        )

    def last_day(self, run: Run, order: Order) -> date:
        return run.days.shift(filed_on(order), DAYS_OF_WAITING)

    def _register(
        self, run: Run, order: Order, payment: Payment, first: Dossier
    ) -> Register | None:
        named = filter(None, map(run.register, purposes.read(payment.purpose).registers))
        own = (
            each
            for each in named
            if each.organisation_id == order.organisation_id
            and each.type.role is registers.Role.CLEARING
        )
        return next(own, None) or run.register(first.clearing(BUYER).holder)

    def execute(self, run: Run, order: Order) -> str:
        payment = self._payment(order)
        dossiers = [
            Dossier(run, contract) for trn in self._trns(order) if (contract := run.contract(trn))
        ]
        assert payment is not None
        register = self._register(run, order, payment, dossiers[0])
        assert register is not None
        funds.credit(run, payment, register, f"По запросу {order.kind} № {order.document.number}")
        for it in dossiers:
            self.plain.advance(it, order)
        return f"Платеж {payment} зачислен на регистр {register}."


class PaidTransportPriority(PaidPriority):
    format = contracts.PAID_TRANSPORT_PRIORITY
    plain = TransportPriority()
    purpose = purposes.Kind.TRANSPORT

    def _register(
        self, run: Run, order: Order, payment: Payment, first: Dossier
    ) -> Register | None:
        return run.register(registers.number_of("Q", 1, order.organisation.code))
