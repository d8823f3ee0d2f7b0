"""Carries out staff's decisions about orders, payments, guarantees and the timetable."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import date
from decimal import Decimal

from clearing.documents import notices
from clearing.models import Demand, Guarantee, Order, Register, StepTaken, Timetable
from clearing.rules import purposes
from clearing.rules.money import GUARANTEE_IN_USE, NO_MONEY_REGISTER, PAYMENT_SETTLED, WRITTEN_OFF
from clearing.rules.orders import ORDER_ENDED, REFUSED_BY_STAFF
from clearing.rules.registers import GUARANTEES, HOLDS_ROUBLES
from clearing.rules.timetable import NOT_A_WORKING_DAY, Hours, check_new_hours
from clearing.services import execution, funds, operational_day
from clearing.services.notices import demand
from clearing.services.procedure import procedure_of
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.banking.models import Payment
from portal.formats.problems import Refusal
from portal.formats.values.formatting import money
from portal.ledger.posting import move
from portal.parties.models import Person


def _waiting(work: ClearingUnitOfWork, id: int) -> Order:
    for order in work.orders.waiting(pk=id):
        return order
    raise Refusal(ORDER_ENDED())


def confirm(id: int, by: Person) -> None:
    """Confirms an order that waits for staff, and tries it unless it must wait for the cut-off."""
    with operational_day.unit_of_work() as work:
        order = _waiting(work, id)
        procedure_of(order.kind).confirmed(work, order, by)
        order.confirmed_by = by
        order.save(update_fields=["confirmed_by"])
        if procedure_of(order.kind).at_cut_off:
            work.orders.note(order, "")
        else:
            execution.attempt(work, order)


def refuse(id: int, reason: str) -> None:
    """Refuses a waiting order, for a reason that its sender will see."""
    with operational_day.unit_of_work() as work:
        order = _waiting(work, id)
        procedure_of(order.kind).refused_by_staff(work, order, reason)
        work.orders.fail(order, [REFUSED_BY_STAFF(reason=reason)])


def settle_payment(id: int, outcome: str, register: str, ground: str, by: Person) -> None:
    """Credits, returns or dismisses a waiting payment. `outcome` is its new state."""
    with operational_day.unit_of_work() as work:
        payment = Payment.objects.get(pk=id)
        if payment.state not in (Payment.State.UNCLEAR, Payment.State.HELD):
            raise Refusal(PAYMENT_SETTLED())
        payment.decided_by = by
        if outcome == Payment.State.DISMISSED or not payment.is_incoming:
            funds.dismiss(work, payment, ground)
        elif outcome == Payment.State.RETURNED:
            funds.send_back(work, payment, ground)
        elif (found := work.register(register)) and found.type.role in HOLDS_ROUBLES:
            funds.credit(
                work,
                payment,
                found,
                ground,
                Demand.objects.filter(register=found, is_open=True).order_by("id").first(),
            )
        else:
            raise Refusal(NO_MONEY_REGISTER())


def demand_payment(
    sums: Mapping[Register, Decimal], *, agreement: str = "", guarantee: Guarantee | None = None
) -> None:
    """Issues О-17 for a deposit that a guarantee secured, or else О-11 under an agreement."""
    with operational_day.unit_of_work() as work:
        if guarantee:
            ground = f"{guarantee}, на {money(guarantee.amount)} ₽"
            demand(work, notices.DEPOSIT_DEMAND, purposes.Kind.DEPOSIT, sums, {"ground": ground})
        else:
            demand(
                work, notices.SECURITY_DEMAND, purposes.Kind.SECURITY, sums, {"ground": agreement}
            )


def close_demand(id: int) -> None:
    """Closes a demand that is withdrawn or otherwise met. One for a penalty is left open."""
    with operational_day.unit_of_work():
        Demand.objects.filter(pk=id, contract=None).update(is_open=False)


def write_off(id: int, register: Register) -> None:
    """Takes a guarantee that has ended or been given back off the register."""
    with operational_day.unit_of_work(f"guarantee/{id}") as work:
        guarantee, account_key = Guarantee.objects.get(pk=id), register.account_key(GUARANTEES)
        if guarantee.written_off_on:
            raise Refusal(WRITTEN_OFF())
        if (free := work.ledger.free(account_key)) < (left := guarantee.amount - guarantee.called):
            raise Refusal(GUARANTEE_IN_USE(register=register, free=money(free)))
        work.post(
            f"Снята с учета гарантия {guarantee}",
            move(account_key, work.house("guarantors", GUARANTEES), left),
        )
        guarantee.written_off_on = work.today
        guarantee.save()


def change_hours(when: date, hours: Hours, reason: str) -> None:
    """Changes the hours of one working day, by a decision of the general director (6.1)."""
    with operational_day.unit_of_work() as work:
        if when < work.today or not work.schedule.calendar.is_working(when):
            raise Refusal(NOT_A_WORKING_DAY())
        taken = set(StepTaken.objects.filter(day=when).values_list("step", flat=True))
        now = work.now.time() if when == work.today else None
        check_new_hours(work.schedule.hours(when), hours, taken, now)
        times = {name: time.isoformat() for name, time in asdict(hours).items()}
        Timetable.objects.update_or_create(date=when, defaults={"times": times, "reason": reason})
        operational_day.catch_up()
