"""Checking an order, and trying to execute it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from clearing.documents import contracts, terminal
from clearing.models import Order
from clearing.procedures import PROCEDURES, Procedure
from clearing.procedures.priority import NO_PAYMENT
from clearing.rules.timetable import Step
from clearing.services.run import Run
from clearing.services.standing import Standing
from portal.banking.models import Payment
from portal.documents.models import Document
from portal.formats.declaring.fields import Values
from portal.formats.problems import Problem, Rule
from portal.parties.models import Organisation

NO_REGISTER = Rule(
    "clearing.no_register", "Среди ваших открытых регистров нет регистра {found}.", "п. 5.1"
)
UNKNOWN_REGISTER = Rule("clearing.unknown_register", "Открытого регистра {found} нет.", "п. 5.1")
WRONG_TYPE = Rule(
    "clearing.register_type", "Регистр {found} — {role}, а здесь нужен {wanted}.", "пп. 5.1, 6.11"
)

_PAID_REQUESTS = (contracts.PAID_PRIORITY.code, contracts.PAID_TRANSPORT_PRIORITY.code)


def split(run: Run, document: Document, sender: Organisation, values: Values) -> list[Order]:
    """A document's orders, unsaved."""
    procedure = PROCEDURES[document.kind]
    format, orders = procedure.format, []
    parts: list[tuple[int | None, Values]] = [(None, values)]
    if procedure.by_rows and format.lists:
        name = format.lists[0].name
        parts = [(index, {**values, name: [row]}) for index, row in enumerate(values[name])]
    is_instant = procedure.at_once or document.content.dialect == terminal.DIALECT
    for row, own in parts:
        order = Order(
            document=document,
            row=row,
            kind=document.kind,
            organisation=sender,
            dumped=format.dump(own),
            is_instant=is_instant,
            due_on=run.day if is_instant else procedure.due_day(run, document.received_at),
        )
        order.trn = procedure.trn(order)
        if procedure.at_once and procedure.confirmation(order):
            order.is_instant = False
        orders.append(order)
    return orders


def register_problems(
    run: Run, procedure: Procedure, sender: int, values: Values, first_row: int = 0
) -> Iterator[Problem]:
    """Of the fields that could be read. Another's register answers as one that does not exist."""
    for name, roles in procedure.registers.items():
        if not (number := values.get(name)):
            continue
        register = run.register(number)
        if register is None or (procedure.own_registers and register.organisation_id != sender):
            yield (NO_REGISTER if procedure.own_registers else UNKNOWN_REGISTER)(name, found=number)
        elif register.type.role not in roles:
            yield WRONG_TYPE(
                name,
                found=number,
                role=register.type.role.value,
                wanted=" или ".join(each.value for each in roles),
            )
    for listing in procedure.format.lists:
        for index, row in enumerate(values.get(listing.name, ()), first_row):
            yield from (
                each.in_row(listing.name, index)
                for each in register_problems(run, procedure, sender, row)
            )


def located(order: Order, problem: Problem) -> Problem:
    """A problem with a field of the order's row is that row's."""
    lists = PROCEDURES[order.kind].format.lists
    if order.row is None or problem.item or problem.field not in lists[0].format.fields:
        return problem
    return replace(problem, item=f"{lists[0].name}.{order.row}")


def obstacle(run: Run, order: Order) -> tuple[Problem | None, bool]:
    """What it waits for, and whether that is for staff to lift."""
    procedure = PROCEDURES[order.kind]
    if not order.confirmed_by_id and (unconfirmed := procedure.confirmation(order)):
        return unconfirmed, True
    return procedure.obstacle(run, order), False


def attempt(run: Run, order: Order, *, is_last: bool = False) -> None:
    procedure = PROCEDURES[order.kind]
    values = procedure.format.load(order.dumped)
    problems = list(
        register_problems(run, procedure, order.organisation_id, values, order.row or 0)
    )
    problems = problems or list(procedure.check(run, order))
    awaited, needs_staff = (None, False) if problems else obstacle(run, order)
    if awaited and (needs_staff or not (is_last and _may_lapse(run, order))):
        run.orders.note(order, awaited.message, needs_staff=needs_staff)
    elif order.used and (problems or awaited):
        run.orders.finish(order, order.note)
    elif problems := [awaited] if awaited else problems:
        run.orders.fail(order, [located(order, each) for each in problems])
    else:
        with run.because(f"order/{order.pk}", order.document, procedure.value_day(run, order)):
            note = procedure.execute(run, order)
        run.orders.finish(order, note or "")


def _may_lapse(run: Run, order: Order) -> bool:
    """What it waits for may be in a document that the exchange has not read yet."""
    contract = run.contract(order.trn) if order.trn and not order.is_instant else None
    if contract and not Standing(run, contract).parties.isdisjoint(run.unread):
        return False
    return PROCEDURES[order.kind].may_lapse(run, order)


def revive_requests(run: Run, held: Sequence[Payment]) -> None:
    """A request that lapsed only because the statement came late still takes its payment."""
    for payment in held:
        lapsed = Order.objects.filter(
            kind__in=_PAID_REQUESTS,
            organisation=payment.party_id,
            state=Order.State.FAILED,
            last_day__gte=payment.day,
            errors__contains=[{"code": NO_PAYMENT.code}],
        )
        for order in lapsed.order_by("id"):
            procedure = PROCEDURES[order.kind]
            if not (list(procedure.check(run, order)) or procedure.obstacle(run, order)):
                with run.because(f"order/{order.pk}", order.document):
                    order.note = procedure.execute(run, order) or ""
                order.save(update_fields=["note"])


def pair_requests(run: Run) -> None:
    """З-08 and Г-07 meet their payments whether or not their own day has come (2.4)."""
    for order in run.orders.waiting(kind__in=_PAID_REQUESTS):
        attempt(run, order)


def is_overdue(run: Run, order: Order) -> bool:
    """Its cut-off has been taken without it, as when it is keyed in late."""
    return order.due_on < run.day or (order.due_on == run.day and run.moment.step is Step.CLOSE)
