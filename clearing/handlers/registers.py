"""Checks and executes the orders that open and close registers: П-01, П-17 and З-07."""

from collections.abc import Iterator

from clearing.documents import notices, orders
from clearing.handlers.base import register_in
from clearing.models import Contract, Demand, Order, Register
from clearing.rules import registers
from clearing.rules.gas import ALREADY_ADMITTED
from clearing.rules.registers import IN_USE, LAST_REGISTER, NO_NUMBERS_LEFT, NOT_EMPTY
from clearing.services import members
from clearing.services.notices import notify
from clearing.services.procedure import Procedure
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.formats.problems import Problem


def _opened(work: ClearingUnitOfWork, order: Order, letter: str) -> list[Register]:
    opened = members.open_register(order.organisation, letter, work.day)
    work.registers_of(order.organisation.code).update({each.number: each for each in opened})
    work.reregistered.add(order.organisation_id)
    return opened


class Opening(Procedure):
    """П-01 opens position registers."""

    format = orders.OPENING
    by_rows = True

    def _letter(self, order: Order) -> str:
        letter = orders.REGISTER_TYPE.of(order.values)
        is_farm = orders.VAT_RATE.get(order.values) == registers.FARM_VAT
        return registers.FARM_LETTERS.get(letter, letter) if is_farm else letter

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        code = order.organisation.code
        if registers.number_of(
            self._letter(order), registers.LAST_NUMBER, code
        ) in work.registers_of(code):
            yield NO_NUMBERS_LEFT(orders.REGISTER_TYPE.name)

    def execute(self, work: ClearingUnitOfWork, order: Order) -> str:
        return f"Открыто: {', '.join(map(str, _opened(work, order, self._letter(order))))}."


class Closing(Procedure):
    """П-17 closes position registers (6.12).

    Its grounds for refusal are those of the moment of execution, so on receipt they only warn.
    """

    format = orders.CLOSING
    # After the day's earlier orders, which may empty the register.
    at_cut_off = True
    by_rows = True
    registers = {orders.CLOSED_REGISTER.name: registers.POSITION}

    def warn(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        both = work.with_clearing(register_in(work, order))
        number, own = both[0].number, work.registers_of(order.organisation.code).values()
        if sum(each.type.role in registers.POSITION and not each.closed_on for each in own) == 1:
            yield LAST_REGISTER(orders.CLOSED_REGISTER.name, register=number)
        for each in both:
            if any(account.total for account in work.ledger.accounts_of(each.account_key())):
                yield NOT_EMPTY(orders.CLOSED_REGISTER.name, register=each.number)
        contracts = work.track(Contract.objects.in_work().on_register(number))
        if (
            any(each.is_open for each in contracts)
            or Demand.objects.filter(register__in=both, is_open=True).exists()
        ):
            yield IN_USE(orders.CLOSED_REGISTER.name, register=number)

    def check(self, work: ClearingUnitOfWork, order: Order) -> list[Problem]:
        return list(self.warn(work, order)) if order.pk else []

    def execute(self, work: ClearingUnitOfWork, order: Order) -> str:
        both = work.with_clearing(register_in(work, order))
        for each in both:
            each.closed_on = work.day
            each.save()
        work.reregistered.add(order.organisation_id)
        return f"Закрыто: {', '.join(map(str, both))}."


class GasAdmission(Procedure):
    """З-07 admits a participant to gas contracts, and opens its transport register."""

    format = orders.GAS_ADMISSION

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterator[Problem]:
        member = work.member(order.organisation_id)
        if member and member.gas_admitted_on:
            yield ALREADY_ADMITTED()

    def execute(self, work: ClearingUnitOfWork, order: Order) -> str:
        member = work.member(order.organisation_id)
        assert member is not None
        member.gas_admitted_on = work.today
        member.save(update_fields=["gas_admitted_on"])
        (register,) = _opened(work, order, "Q")
        notify(work, member.pk, notices.GAS_ADMITTED, {"account": register.number})
        return f"Открыт регистр транспортного обеспечения {register}."
