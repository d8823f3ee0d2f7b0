"""Staff's decisions about orders, payments, guarantees and the timetable."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import date
from decimal import Decimal

from clearing.documents import notices
from clearing.models import Demand, Guarantee, Order, Register, StepTaken, Timetable
from clearing.procedures import PROCEDURES
from clearing.reports.notices import demand
from clearing.rules import purposes
from clearing.rules.registers import GUARANTEES, HOLDS_ROUBLES
from clearing.rules.timetable import TITLES, Hours, Step
from clearing.services import day, execution, funds
from clearing.services.run import Run
from portal.banking.models import Payment
from portal.formats.problems import Refusal, Rule
from portal.formats.values.formatting import money
from portal.ledger.posting import move
from portal.parties.models import Person

ENDED = Rule("clearing.order_ended", "Этот документ уже не ждет исполнения.")
BY_STAFF = Rule(
    "clearing.refused_by_staff",
    "Клиринговая организация отказала в исполнении: {reason}",
    "п. 2.10",
)
SETTLED = Rule("clearing.payment_settled", "Этот платеж уже разобран.")
CLOSED = Rule("clearing.register_closed", "Открытого денежного регистра с таким номером нет.")
GUARANTEE_IN_USE = Rule(
    "clearing.guarantee_in_use", "На регистре {register} свободных гарантий {free} ₽: этого мало."
)
WRITTEN_OFF = Rule("clearing.guarantee_written_off", "Эта гарантия уже снята с учета.")
NOT_A_WORKING_DAY = Rule(
    "clearing.day_off",
    "Это нерабочий или прошедший день. Рабочим день делают в календаре.",
    "п. 6.1",
)
OUT_OF_ORDER = Rule(
    "clearing.hours_order", "«{title}» должно быть позже предыдущего события.", "п. 6.1"
)
PASSED = Rule(
    "clearing.hours_passed", "«{title}»: прошедшее время изменить или назначить нельзя.", "п. 6.1"
)


def _waiting(run: Run, id: int) -> Order:
    for order in run.orders.waiting(pk=id):
        return order
    raise Refusal(ENDED())


def confirm(id: int, by: Person) -> None:
    with day.running() as run:
        order = _waiting(run, id)
        PROCEDURES[order.kind].confirmed(run, order, by)
        order.confirmed_by = by
        order.save(update_fields=["confirmed_by"])
        if PROCEDURES[order.kind].at_cut_off:
            run.orders.note(order, "")
        else:
            execution.attempt(run, order)


def refuse(id: int, reason: str) -> None:
    with day.running() as run:
        order = _waiting(run, id)
        PROCEDURES[order.kind].refused_by_staff(run, order, reason)
        run.orders.fail(order, [BY_STAFF(reason=reason)])


def settle_payment(id: int, outcome: str, register: str, ground: str, by: Person) -> None:
    """`outcome` is the state that the payment is to have."""
    with day.running() as run:
        payment = Payment.objects.get(pk=id)
        if payment.state not in (Payment.State.UNCLEAR, Payment.State.HELD):
            raise Refusal(SETTLED())
        payment.decided_by = by
        if outcome == Payment.State.DISMISSED or not payment.is_incoming:
            funds.dismiss(run, payment, ground)
        elif outcome == Payment.State.RETURNED:
            funds.send_back(run, payment, ground)
        elif (found := run.register(register)) and found.type.role in HOLDS_ROUBLES:
            funds.credit(
                run,
                payment,
                found,
                ground,
                Demand.objects.filter(register=found, is_open=True).order_by("id").first(),
            )
        else:
            raise Refusal(CLOSED())


def demand_payment(
    sums: Mapping[Register, Decimal], *, agreement: str = "", guarantee: Guarantee | None = None
) -> None:
    """О-17 for a deposit that a guarantee secured; else О-11 under a further agreement."""
    with day.running() as run:
        if guarantee:
            ground = f"{guarantee}, на {money(guarantee.amount)} ₽"
            demand(run, notices.DEPOSIT_DEMAND, purposes.Kind.DEPOSIT, sums, {"ground": ground})
        else:
            demand(
                run, notices.SECURITY_DEMAND, purposes.Kind.SECURITY, sums, {"ground": agreement}
            )


def close_demand(id: int) -> None:
    """One that is withdrawn, or met without a payment. A penalty ends with its contract."""
    with day.running():
        Demand.objects.filter(pk=id, contract=None).update(is_open=False)


def write_off(id: int, register: Register) -> None:
    """A guarantee that has ended or been given back."""
    with day.running(f"guarantee/{id}") as run:
        guarantee, account_key = Guarantee.objects.get(pk=id), register.account_key(GUARANTEES)
        if guarantee.written_off_on:
            raise Refusal(WRITTEN_OFF())
        if (free := run.ledger.free(account_key)) < (left := guarantee.amount - guarantee.called):
            raise Refusal(GUARANTEE_IN_USE(register=register, free=money(free)))
        run.post(
            f"Снята с учета гарантия {guarantee}",
            move(account_key, run.house("guarantors", GUARANTEES), left),
        )
        guarantee.written_off_on = run.today
        guarantee.save()


def change_hours(when: date, hours: Hours, reason: str) -> None:
    with day.running() as run:
        if when < run.today or not run.days.calendar.is_working(when):
            raise Refusal(NOT_A_WORKING_DAY())
        for name in hours.out_of_order():
            raise Refusal(OUT_OF_ORDER(title=TITLES[name]))
        old, taken = (
            run.days.hours(when),
            set(StepTaken.objects.filter(day=when).values_list("step", flat=True)),
        )
        for step in Step:
            is_past = step in taken or (when == run.today and hours.of(step) <= run.now.time())
            if is_past and hours.of(step) != old.of(step):
                raise Refusal(PASSED(title=TITLES[step]))
        times = {name: time.isoformat() for name, time in asdict(hours).items()}
        Timetable.objects.update_or_create(date=when, defaults={"times": times, "reason": reason})
        day.catch_up()
