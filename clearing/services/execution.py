"""Splits a document into orders, and checks and executes an order by its form's procedure."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from clearing.documents import contracts, terminal
from clearing.models import Order
from clearing.rules.registers import NO_REGISTER, UNKNOWN_REGISTER, check_role
from clearing.rules.settlement import PAYMENT_AWAITED
from clearing.rules.timetable import Step
from clearing.services.contract_state import ContractState
from clearing.services.procedure import Procedure, procedure_of
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.banking.models import Payment
from portal.documents.models import Document
from portal.formats.declaring.fields import Values
from portal.formats.problems import Problem
from portal.parties.models import Organisation

_PAID_REQUESTS = (contracts.PAID_PRIORITY.code, contracts.PAID_TRANSPORT_PRIORITY.code)


def split_into_orders(
    work: ClearingUnitOfWork, document: Document, sender: Organisation, values: Values
) -> list[Order]:
    """Returns a document's orders, unsaved: one for each row, or one for the whole of it."""
    procedure = procedure_of(document.kind)
    format, orders = procedure.format, []
    parts: list[tuple[int | None, Values]] = [(None, values)]
    if procedure.by_rows and format.lists:
        name = format.lists[0].name
        parts = [
            (index, {**values, name: [row]})
            for index, row in enumerate(format.lists[0].rows(values))
        ]
    is_instant = procedure.at_once or document.content.dialect == terminal.DIALECT
    for row, order_values in parts:
        order = Order(
            document=document,
            row=row,
            kind=document.kind,
            organisation=sender,
            dumped=format.dump(order_values),
            is_instant=is_instant,
            due_on=work.day if is_instant else procedure.due_day(work, document.received_at),
        )
        order.trn = procedure.trn(order)
        if procedure.at_once and procedure.confirmation(order):
            order.is_instant = False
        orders.append(order)
    return orders


def register_problems(
    work: ClearingUnitOfWork, procedure: Procedure, sender: int, values: Values, first_row: int = 0
) -> Iterator[Problem]:
    """Checks the registers in the fields that could be read, and in those of the rows.

    Another participant's register gets the same answer as one that does not exist.
    """
    for name, roles in procedure.registers.items():
        if not (number := values.get(name)):
            continue
        register = work.register(number)
        if register is None or (procedure.own_registers and register.organisation_id != sender):
            yield (NO_REGISTER if procedure.own_registers else UNKNOWN_REGISTER)(name, found=number)
        elif problem := check_role(name, register.number, roles):
            yield problem
    for listing in procedure.format.lists:
        for index, row in enumerate(listing.rows(values), first_row):
            yield from (
                each.in_row(listing.name, index)
                for each in register_problems(work, procedure, sender, row)
            )


def locate_in_row(order: Order, problem: Problem) -> Problem:
    """Points a problem at the order's row, if it is about a field of that row."""
    lists = procedure_of(order.kind).format.lists
    if order.row is None or problem.item or problem.field not in lists[0].format.fields:
        return problem
    return replace(problem, item=f"{lists[0].name}.{order.row}")


def obstacle(work: ClearingUnitOfWork, order: Order) -> tuple[Problem | None, bool]:
    """Returns what the order waits for, if anything, and whether staff must act on it."""
    procedure = procedure_of(order.kind)
    if not order.confirmed_by_id and (unconfirmed := procedure.confirmation(order)):
        return unconfirmed, True
    return procedure.obstacle(work, order), False


def attempt(work: ClearingUnitOfWork, order: Order, *, is_last: bool = False) -> None:
    """Executes the order, refuses it or leaves it waiting. With `is_last`, it may lapse."""
    procedure = procedure_of(order.kind)
    values = procedure.format.load(order.dumped)
    problems = list(
        register_problems(work, procedure, order.organisation_id, values, order.row or 0)
    )
    problems = problems or list(procedure.check(work, order))
    awaited, needs_staff = (None, False) if problems else obstacle(work, order)
    if awaited and (needs_staff or not (is_last and _may_lapse(work, order))):
        work.orders.note(order, awaited.message, needs_staff=needs_staff)
        return
    if awaited:
        problems = [awaited]
    if problems and order.used:
        # A П-09 that has kept part of its amount counts as executed.
        work.orders.finish(order, order.note)
    elif problems:
        work.orders.fail(order, [locate_in_row(order, each) for each in problems])
    else:
        with work.because(f"order/{order.pk}", order.document, procedure.value_day(work, order)):
            note = procedure.execute(work, order)
        work.orders.finish(order, note or "")


def _may_lapse(work: ClearingUnitOfWork, order: Order) -> bool:
    """Says whether the order may be refused for having waited too long.

    It may not while the exchange has unread documents, which may hold what it waits for.
    """
    contract = work.contract(order.trn) if order.trn and not order.is_instant else None
    if contract and not ContractState(work, contract).parties.isdisjoint(work.unread):
        return False
    return procedure_of(order.kind).may_lapse(work, order)


def revive_requests(work: ClearingUnitOfWork, held: Sequence[Payment]) -> None:
    """Executes each З-08 or Г-07 that lapsed only because its payment's statement came late."""
    for payment in held:
        lapsed = Order.objects.filter(
            kind__in=_PAID_REQUESTS,
            organisation=payment.party_id,
            state=Order.State.FAILED,
            last_day__gte=payment.day,
            errors__contains=[{"code": PAYMENT_AWAITED.code}],
        )
        for order in lapsed.order_by("id"):
            procedure = procedure_of(order.kind)
            if not (list(procedure.check(work, order)) or procedure.obstacle(work, order)):
                with work.because(f"order/{order.pk}", order.document):
                    order.note = procedure.execute(work, order) or ""
                order.save(update_fields=["note"])


def pair_requests(work: ClearingUnitOfWork) -> None:
    """Tries each waiting З-08 and Г-07, whether or not its own day has come (2.4)."""
    for order in work.orders.waiting(kind__in=_PAID_REQUESTS):
        attempt(work, order)


def is_overdue(work: ClearingUnitOfWork, order: Order) -> bool:
    """Says whether the order has missed its cut-off, as one that is keyed in late does."""
    return order.due_on < work.day or (order.due_on == work.day and work.step.step is Step.CLOSE)
