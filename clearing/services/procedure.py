"""The interface through which services check and execute an order of any form.

Its implementations are in `handlers/`, and services reach them only through `procedure_of`.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import ClassVar

from clearing import powers
from clearing.models import Order
from clearing.rules.registers import Role
from clearing.rules.timetable import EXTRA_DAYS_FOR_FUNDS
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.documents.kinds import Kind
from portal.formats.declaring.declaration import Format
from portal.formats.problems import Problem
from portal.parties.models import Person
from portal.wiring.registry import registry
from portal.workdays import clock


class Procedure(ABC):
    """Says how the orders of one form are checked, what they wait for and what they do.

    Each form has a subclass, which `handlers/procedures.py` lists.
    """

    format: ClassVar[Format]
    power = powers.OPERATE
    # Each row becomes an order of its own, which waits and is executed apart.
    by_rows = False
    # It is tried at the day's cut-off alone (6.5). Any other order is tried at every step.
    at_cut_off = False
    # It is executed or refused on receipt, unless staff must confirm it.
    at_once = False
    # The fields that name registers, with the roles that each may have.
    registers: Mapping[str, Collection[Role]] = {}
    # Whether those must be the sender's.
    own_registers = True
    # The text that says which papers to attach, and whether it is refused without any.
    evidence = ""
    needs_evidence = False
    # It sends money out of clearing, or says where it is to go.
    pays_out = False

    def trn(self, order: Order) -> int | None:
        """Returns the number of the contract that the order is about, if it is about one."""
        return None

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterable[Problem]:
        """Returns the grounds for refusal. It is called on receipt, and again before execution."""
        return ()

    def warn(self, work: ClearingUnitOfWork, order: Order) -> Iterable[Problem]:
        """Returns the warnings that the sender gets on receipt."""
        return ()

    def confirmation(self, order: Order) -> Problem | None:
        """Returns what staff must confirm first, if anything."""
        return None

    def confirmed(self, work: ClearingUnitOfWork, order: Order, by: Person) -> None:  # noqa: B027
        """Raises `Refusal` if this member of staff may not confirm it."""

    def obstacle(self, work: ClearingUnitOfWork, order: Order) -> Problem | None:
        """Returns what the order waits for. On its last day that becomes the ground for refusal."""
        return None

    def due_day(self, work: ClearingUnitOfWork, received_at: datetime) -> date:
        """Returns the operational day on which the order is first tried."""
        return work.schedule.due_day(received_at)

    def last_day(self, work: ClearingUnitOfWork, order: Order) -> date | None:
        """Returns the last day on which the order may wait, or None if there is no limit."""
        return (
            work.schedule.shift(filed_on(order), EXTRA_DAYS_FOR_FUNDS) if self.at_cut_off else None
        )

    def value_day(self, work: ClearingUnitOfWork, order: Order) -> date:
        """Returns the day on which it would have been executed if the exchange had been prompt."""
        return order.due_on

    def may_lapse(self, work: ClearingUnitOfWork, order: Order) -> bool:
        """Says whether the order may be refused now that its last day has come."""
        return True

    @abstractmethod
    def execute(self, work: ClearingUnitOfWork, order: Order) -> str | None:
        """Executes the order, and returns a note for its sender if there is something to say."""

    def refused_by_staff(self, work: ClearingUnitOfWork, order: Order, reason: str) -> None:  # noqa: B027
        """Issues the notice that the regulation has for this, if it has one."""


def filed_on(order: Order) -> date:
    return clock.day_of(order.document.received_at)


@dataclass(frozen=True, eq=False, kw_only=True)
class OrderKind(Kind):
    """A kind of document that becomes orders. It carries the procedure that executes them."""

    procedure: Procedure


def procedure_of(code: str) -> Procedure:
    """Returns the procedure of the form with this code, as `kinds.py` has declared it."""
    kind = registry.kinds[code]
    assert isinstance(kind, OrderKind)
    return kind.procedure
