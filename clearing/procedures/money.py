"""П-02, П-04, П-06, П-13 and П-14: moving roubles and guarantees."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Q

from clearing.documents import notices, orders, terminal
from clearing.models import Contract, Guarantee, Order
from clearing.procedures.base import Procedure, lack, memo, register_in
from clearing.reports.notices import notify
from clearing.rules import registers
from clearing.rules.registers import GUARANTEES, HOLDS_ROUBLES, Role
from clearing.rules.timetable import Step
from clearing.services import funds
from clearing.services.run import Run
from portal.banking import reconciliation
from portal.formats.problems import Problem, Rule
from portal.formats.values.spelling import fold, show_date
from portal.ledger.posting import move

SAME_REGISTER = Rule(
    "clearing.same_register", "Регистры списания и зачисления совпадают.", "п. 6.11"
)
WRONG_ROUTE = Rule(
    "clearing.transfer_route",
    "Банковские гарантии переводятся только между денежными позиционными регистрами.",
    "п. 6.11",
)
OTHER_ACCOUNT = Rule(
    "clearing.other_bank_account",
    "В сообщении указан счет {found}, но деньги уйдут на счет из вашего договора: {known}.",
    "Приложение 1, форма П-02",
)
NO_ORIGINAL = Rule(
    "clearing.guarantee_awaited",
    "Клиринговая организация еще не получила саму банковскую гарантию.",
    "п. 6.13",
)
GUARANTEE_KNOWN = Rule("clearing.guarantee_known", "Эта гарантия уже принята к учету.", "п. 6.13")
NO_ARRIVAL = Rule(
    "clearing.arrival_awaited", "Поступление денег со срочного рынка не подтверждено.", "п. 6.5"
)
BANK_AWAITED = Rule(
    "clearing.statement_awaited",
    "Срок поручения истек, но выписки банка за эти дни разобраны не полностью. "
    "Если деньги пришли в срок, оно будет исполнено.",
    "п. 6.5",
)


class _Debit(Procedure):
    at_cut_off = True
    pays_out = True
    registers = {"Account": HOLDS_ROUBLES}

    def obstacle(self, run: Run, order: Order) -> Problem | None:
        return lack(run, register_in(run, order).account_key(), order.values["Amount"])

    def execute(self, run: Run, order: Order) -> str | None:
        account_key, amount = register_in(run, order).account_key(), order.values["Amount"]
        run.post(
            f"Перевод на срочный рынок, {memo(order)}",
            move(account_key, run.house("derivatives"), amount),
        )
        return None


class ToDerivatives(_Debit):
    format = orders.TO_DERIVATIVES


class Withdrawal(_Debit):
    format = orders.WITHDRAWAL

    def warn(self, run: Run, order: Order) -> Iterator[Problem]:
        member, named = (
            run.member(order.organisation_id),
            order.document.content.texts.get(terminal.PAYEE_ACCOUNT),
        )
        if member and member.bank_account and named and named != member.bank_account:
            yield OTHER_ACCOUNT(found=named, known=member.bank_account)

    def execute(self, run: Run, order: Order) -> str:
        purpose = (
            f"Возврат средств клирингового обеспечения по поручению № {order.document.number}. "
            "НДС не облагается"
        )
        payout = funds.pay_out(
            run, register_in(run, order).account_key(), order.values["Amount"], purpose
        )
        account = payout.bank_account or "из договора, когда биржа подтвердит его реквизиты"
        return f"Платежное поручение {payout} на счет {account}."


class FromDerivatives(Procedure):
    format = orders.FROM_DERIVATIVES
    at_cut_off = True
    registers = {"Account": HOLDS_ROUBLES}

    def confirmation(self, order: Order) -> Problem:
        return NO_ARRIVAL("Amount")

    def execute(self, run: Run, order: Order) -> None:
        account_key, amount = register_in(run, order).account_key(), order.values["Amount"]
        run.post(
            f"Зачисление со срочного рынка, {memo(order)}",
            move(run.house("derivatives"), account_key, amount),
        )


class Transfer(Procedure):
    format = orders.TRANSFER
    at_cut_off = True
    registers = {"AccountOut": HOLDS_ROUBLES, "AccountIn": HOLDS_ROUBLES}

    def check(self, run: Run, order: Order) -> Iterator[Problem]:
        source, target = (register_in(run, order, name) for name in self.registers)
        if source == target:
            yield SAME_REGISTER("AccountIn")
        elif not registers.may_transfer(order.values["Type"], source.type.role, target.type.role):
            yield WRONG_ROUTE("AccountIn" if source.type.role is Role.MONEY else "AccountOut")

    def _lack(self, run: Run, order: Order, by: date | None) -> Problem | None:
        source = register_in(run, order, "AccountOut").account_key(order.values["Type"])
        return lack(run, source, order.values["Amount"], by=by)

    def obstacle(self, run: Run, order: Order) -> Problem | None:
        is_over = order.last_day is not None and order.last_day < run.today
        problem = self._lack(run, order, order.last_day if is_over else None)
        if problem and is_over and not self.may_lapse(run, order):
            return BANK_AWAITED("Amount")
        return problem

    def may_lapse(self, run: Run, order: Order) -> bool:
        """Not while a contract may depend on it and the bank may yet show its money."""
        sender, day = order.organisation_id, order.last_day
        if order.is_instant or day is None or order.values["Type"] == GUARANTEES:
            return True
        if not Contract.objects.in_work().filter(Q(buyer=sender) | Q(seller=sender)).exists():
            return True
        return not (
            reconciliation.awaited(run.bank_histories, run.days.moment(day, Step.CLOSE).at)
            or any(each.day <= day for each in funds.uncredited(order.values["AccountOut"], sender))
        )

    def value_day(self, run: Run, order: Order) -> date:
        """The first day on which the money was there. A statement does not give the hour."""
        day = order.due_on
        while day < run.today and self._lack(run, order, day):
            day = run.days.shift(day, 1)
        return day

    def execute(self, run: Run, order: Order) -> None:
        source, target = (
            register_in(run, order, name).account_key(order.values["Type"])
            for name in self.registers
        )
        run.post(
            f"Перевод между регистрами, {memo(order)}", move(source, target, order.values["Amount"])
        )


class GuaranteeAcceptance(Procedure):
    format = orders.GUARANTEE
    registers = {"Account": (Role.MONEY,)}
    evidence = "Можно приложить копию гарантии. Поручение исполнят, когда получат саму гарантию."

    def _guarantee(self, run: Run, order: Order) -> Guarantee:
        values = order.values
        return Guarantee(
            organisation_id=order.organisation_id,
            document_id=order.document_id,
            number=values["Number"],
            date=values["GuaranteeDate"],
            bank=values["CreditOrganization"],
            amount=values["Amount"],
        )

    def check(self, run: Run, order: Order) -> Iterator[Problem]:
        new = self._guarantee(run, order)
        alike = Guarantee.objects.filter(
            organisation=order.organisation_id, date=new.date, written_off_on=None
        )
        if any(fold(str(each)) == fold(str(new)) for each in alike):
            yield GUARANTEE_KNOWN("Number")

    def confirmation(self, order: Order) -> Problem:
        return NO_ORIGINAL("Number")

    def execute(self, run: Run, order: Order) -> None:
        guarantee = self._guarantee(run, order)
        guarantee.register = register_in(run, order)
        guarantee.save()
        legs = move(
            run.house("guarantors", GUARANTEES),
            guarantee.register.account_key(GUARANTEES),
            guarantee.amount,
        )
        run.post(f"Банковская гарантия № {guarantee.number} от {show_date(guarantee.date)}", legs)

    def refused_by_staff(self, run: Run, order: Order, reason: str) -> None:
        values = {"guarantee": str(self._guarantee(run, order)), "reason": reason}
        notify(run, order.organisation_id, notices.GUARANTEE_REFUSED, values)
