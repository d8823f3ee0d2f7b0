"""П-01, П-17 and З-07: opening and closing registers."""

from collections.abc import Iterator

from clearing.documents import notices, orders
from clearing.models import Contract, Demand, Order, Register
from clearing.procedures.base import Procedure, register_in
from clearing.reports.notices import notify
from clearing.rules import registers
from clearing.services import members
from clearing.services.run import Run
from portal.formats.problems import Problem, Rule

NO_NUMBERS_LEFT = Rule(
    "clearing.register_numbers", "Все 999 номеров регистров этого типа заняты.", "п. 5.1"
)
LAST_REGISTER = Rule(
    "clearing.last_register",
    "Регистр {register} — последний позиционный регистр участника.",
    "п. 6.12",
)
NOT_EMPTY = Rule("clearing.register_not_empty", "На регистре {register} есть остаток.", "п. 6.12")
IN_USE = Rule(
    "clearing.register_in_use", "На регистре {register} учитываются обязательства.", "п. 6.12"
)
ALREADY_ADMITTED = Rule(
    "clearing.gas_admitted",
    "Участник уже допущен к клирингу по договорам поставки газа.",
    "п. 2.10",
)


def _opened(run: Run, order: Order, letter: str) -> list[Register]:
    opened = members.open_register(order.organisation, letter, run.day)
    run.registers_of(order.organisation.code).update({each.number: each for each in opened})
    run.reregistered.add(order.organisation_id)
    return opened


class Opening(Procedure):
    format = orders.OPENING
    by_rows = True

    def _letter(self, order: Order) -> str:
        letter: str = order.values["account"]
        is_farm = order.values["AVAT"] == registers.FARM_VAT
        return registers.FARM_LETTERS.get(letter, letter) if is_farm else letter

    def check(self, run: Run, order: Order) -> Iterator[Problem]:
        code = order.organisation.code
        if registers.number_of(
            self._letter(order), registers.LAST_NUMBER, code
        ) in run.registers_of(code):
            yield NO_NUMBERS_LEFT("account")

    def execute(self, run: Run, order: Order) -> str:
        return f"Открыто: {', '.join(map(str, _opened(run, order, self._letter(order))))}."


class Closing(Procedure):
    """Its grounds are those of the moment of execution, so on receipt they are only warnings."""

    format = orders.CLOSING
    # After the day's earlier orders, which may empty the register.
    at_cut_off = True
    by_rows = True
    registers = {"Account": registers.POSITION}

    def warn(self, run: Run, order: Order) -> Iterator[Problem]:
        both = run.with_clearing(register_in(run, order))
        number, own = both[0].number, run.registers_of(order.organisation.code).values()
        if sum(each.type.role in registers.POSITION and not each.closed_on for each in own) == 1:
            yield LAST_REGISTER("Account", register=number)
        for each in both:
            if any(account.total for account in run.ledger.accounts_of(each.account_key())):
                yield NOT_EMPTY("Account", register=each.number)
        contracts = run.remember(Contract.objects.in_work().on_register(number))
        if (
            any(each.is_open for each in contracts)
            or Demand.objects.filter(register__in=both, is_open=True).exists()
        ):
            yield IN_USE("Account", register=number)

    def check(self, run: Run, order: Order) -> list[Problem]:
        return list(self.warn(run, order)) if order.pk else []

    def execute(self, run: Run, order: Order) -> str:
        both = run.with_clearing(register_in(run, order))
        for each in both:
            each.closed_on = run.day
            each.save()
        run.reregistered.add(order.organisation_id)
        return f"Закрыто: {', '.join(map(str, both))}."


class GasAdmission(Procedure):
    format = orders.GAS_ADMISSION

    def check(self, run: Run, order: Order) -> Iterator[Problem]:
        member = run.member(order.organisation_id)
        if member and member.gas_admitted_on:
            yield ALREADY_ADMITTED()

    def execute(self, run: Run, order: Order) -> str:
        member = run.member(order.organisation_id)
        assert member is not None
        member.gas_admitted_on = run.today
        member.save(update_fields=["gas_admitted_on"])
        (register,) = _opened(run, order, "Q")
        notify(run, member.pk, notices.GAS_ADMITTED, {"account": register.number})
        return f"Открыт регистр транспортного обеспечения {register}."
