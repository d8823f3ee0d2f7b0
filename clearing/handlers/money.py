"""Checks and executes the orders that move roubles and guarantees: П-02, 04, 06, 13 and 14.

The checks that all orders share, of the sender and of the registers, are in `orders.py`.
"""

from collections.abc import Iterator
from datetime import date

from django.db.models import Q

from clearing.documents import notices, orders, terminal
from clearing.handlers.base import check_funds, memo, register_in
from clearing.models import Contract, Guarantee, Order
from clearing.rules.money import (
    BANK_AWAITED,
    GUARANTEE_KNOWN,
    NO_ARRIVAL,
    NO_ORIGINAL,
    OTHER_ACCOUNT,
    SAME_REGISTER,
    check_route,
)
from clearing.rules.registers import GUARANTEES, HOLDS_ROUBLES, Role
from clearing.rules.timetable import Step
from clearing.services import funds
from clearing.services.notices import notify
from clearing.services.procedure import Procedure
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.banking import reconciliation
from portal.formats.problems import Problem
from portal.formats.values.spelling import fold, show_date
from portal.ledger.posting import move


class _Debit(Procedure):
    """The base of the orders that take roubles out of clearing. They wait for free funds (6.5)."""

    at_cut_off = True
    pays_out = True
    registers = {orders.DEBITED_REGISTER.name: HOLDS_ROUBLES}

    def obstacle(self, work: ClearingUnitOfWork, order: Order) -> Problem | None:
        return check_funds(
            work, register_in(work, order).account_key(), orders.AMOUNT.of(order.values)
        )


class ToDerivatives(_Debit):
    """П-13 moves roubles to the derivatives market."""

    format = orders.TO_DERIVATIVES

    def execute(self, work: ClearingUnitOfWork, order: Order) -> str | None:
        account_key, amount = register_in(work, order).account_key(), orders.AMOUNT.of(order.values)
        work.post(
            f"Перевод на срочный рынок, {memo(order)}",
            move(account_key, work.house("derivatives"), amount),
        )
        return None


class Withdrawal(_Debit):
    """П-02 pays roubles from a register out to the participant's bank account."""

    format = orders.WITHDRAWAL

    def warn(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        member = work.member(order.organisation_id)
        named = order.document.content.texts.get(terminal.PAYEE_ACCOUNT)
        if member and member.bank_account and named and named != member.bank_account:
            yield OTHER_ACCOUNT(found=named, known=member.bank_account)

    def execute(self, work: ClearingUnitOfWork, order: Order) -> str:
        purpose = (
            f"Возврат средств клирингового обеспечения по поручению № {order.document.number}. "
            "НДС не облагается"
        )
        payout = funds.pay_out(
            work, register_in(work, order).account_key(), orders.AMOUNT.of(order.values), purpose
        )
        account = payout.bank_account or "из договора, когда биржа подтвердит его реквизиты"
        return f"Платежное поручение {payout} на счет {account}."


class FromDerivatives(Procedure):
    """П-14 credits roubles from the derivatives market, once staff confirm their arrival."""

    format = orders.FROM_DERIVATIVES
    at_cut_off = True
    registers = {orders.CREDITED_REGISTER.name: HOLDS_ROUBLES}

    def confirmation(self, order: Order) -> Problem:
        return NO_ARRIVAL(orders.AMOUNT.name)

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        account_key, amount = register_in(work, order).account_key(), orders.AMOUNT.of(order.values)
        work.post(
            f"Зачисление со срочного рынка, {memo(order)}",
            move(work.house("derivatives"), account_key, amount),
        )


class Transfer(Procedure):
    """П-04 moves roubles or guarantees between two registers of one participant (6.11)."""

    format = orders.TRANSFER
    at_cut_off = True
    registers = {orders.SOURCE.name: HOLDS_ROUBLES, orders.TARGET.name: HOLDS_ROUBLES}

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        source, target = (register_in(work, order, name) for name in self.registers)
        if source == target:
            yield SAME_REGISTER(orders.TARGET.name)
            return
        asset, fields = orders.ASSET.of(order.values), (orders.SOURCE.name, orders.TARGET.name)
        if problem := check_route(asset, source.type.role, target.type.role, fields):
            yield problem

    def _lack(self, work: ClearingUnitOfWork, order: Order, by: date | None) -> Problem | None:
        source = register_in(work, order, orders.SOURCE.name).account_key(
            orders.ASSET.of(order.values)
        )
        return check_funds(work, source, orders.AMOUNT.of(order.values), by=by)

    def obstacle(self, work: ClearingUnitOfWork, order: Order) -> Problem | None:
        is_over = order.last_day is not None and order.last_day < work.today
        problem = self._lack(work, order, order.last_day if is_over else None)
        if problem and is_over and not self.may_lapse(work, order):
            return BANK_AWAITED(orders.AMOUNT.name)
        return problem

    def may_lapse(self, work: ClearingUnitOfWork, order: Order) -> bool:
        """Keeps the order while a contract may need it and the bank may yet show its money."""
        sender, day = order.organisation_id, order.last_day
        if order.is_instant or day is None or orders.ASSET.of(order.values) == GUARANTEES:
            return True
        if not Contract.objects.in_work().filter(Q(buyer=sender) | Q(seller=sender)).exists():
            return True
        return not (
            reconciliation.awaited(work.bank_histories, work.schedule.step_on(day, Step.CLOSE).at)
            or any(
                each.day <= day for each in funds.uncredited(orders.SOURCE.of(order.values), sender)
            )
        )

    def value_day(self, work: ClearingUnitOfWork, order: Order) -> date:
        """Returns the first day on which the money was there. A statement gives no hour."""
        day = order.due_on
        while day < work.today and self._lack(work, order, day):
            day = work.schedule.shift(day, 1)
        return day

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        source, target = (
            register_in(work, order, name).account_key(orders.ASSET.of(order.values))
            for name in self.registers
        )
        work.post(
            f"Перевод между регистрами, {memo(order)}",
            move(source, target, orders.AMOUNT.of(order.values)),
        )


class GuaranteeAcceptance(Procedure):
    """П-06 credits a bank guarantee to a register, once staff have received it (6.13)."""

    format = orders.GUARANTEE
    registers = {orders.CREDITED_REGISTER.name: (Role.MONEY,)}
    evidence = "Можно приложить копию гарантии. Поручение исполнят, когда получат саму гарантию."

    def _guarantee(self, work: ClearingUnitOfWork, order: Order) -> Guarantee:
        values = order.values
        return Guarantee(
            organisation_id=order.organisation_id,
            document_id=order.document_id,
            number=orders.GUARANTEE_NUMBER.of(values),
            date=orders.GUARANTEE_DATE.of(values),
            bank=orders.GUARANTOR.of(values),
            amount=orders.AMOUNT.of(values),
        )

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        new = self._guarantee(work, order)
        alike = Guarantee.objects.filter(
            organisation=order.organisation_id, date=new.date, written_off_on=None
        )
        if any(fold(str(each)) == fold(str(new)) for each in alike):
            yield GUARANTEE_KNOWN(orders.GUARANTEE_NUMBER.name)

    def confirmation(self, order: Order) -> Problem:
        return NO_ORIGINAL(orders.GUARANTEE_NUMBER.name)

    def execute(self, work: ClearingUnitOfWork, order: Order) -> None:
        guarantee = self._guarantee(work, order)
        guarantee.register = register_in(work, order)
        guarantee.save()
        legs = move(
            work.house("guarantors", GUARANTEES),
            guarantee.register.account_key(GUARANTEES),
            guarantee.amount,
        )
        work.post(f"Банковская гарантия № {guarantee.number} от {show_date(guarantee.date)}", legs)

    def refused_by_staff(self, work: ClearingUnitOfWork, order: Order, reason: str) -> None:
        values = {"guarantee": str(self._guarantee(work, order)), "reason": reason}
        notify(work, order.organisation_id, notices.GUARANTEE_REFUSED, values)
