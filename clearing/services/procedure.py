"""TODO: say what this module is for."""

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
    """A subclass with a `format` is the procedure of that form."""

    format: ClassVar[Format]
    power = powers.OPERATE
    # Its rows wait and are executed apart.
    by_rows = False
    # Tried at the day's cut-off alone (6.5). Any other order is tried at every step.
    at_cut_off = False
    # Executed or refused on receipt, unless staff must confirm it.
    at_once = False
    # The fields that name registers, with the roles that each may have.
    registers: Mapping[str, Collection[Role]] = {}
    # Whether those must be the sender's.
    own_registers = True
    evidence = ""
    needs_evidence = False
    # Sends money out of clearing, or says where it is to go.
    pays_out = False

    def trn(self, order: Order) -> int | None:
        return None

    def check(self, work: ClearingUnitOfWork, order: Order) -> Iterable[Problem]:
        """Grounds for refusal. It is asked on receipt, and again before execution."""
        return ()

    def warn(self, work: ClearingUnitOfWork, order: Order) -> Iterable[Problem]:
        return ()

    def confirmation(self, order: Order) -> Problem | None:
        """What staff must confirm first, if anything."""
        return None

    def confirmed(self, work: ClearingUnitOfWork, order: Order, by: Person) -> None:  # noqa: B027
        """Raises `Refusal` if this member of staff may not confirm it."""

    def obstacle(self, work: ClearingUnitOfWork, order: Order) -> Problem | None:
        """What it waits for. On its last day that becomes the ground for refusal."""
        return None

    def due_day(self, work: ClearingUnitOfWork, received_at: datetime) -> date:
        return work.schedule.due_day(received_at)

    def last_day(self, work: ClearingUnitOfWork, order: Order) -> date | None:
        return (
            work.schedule.shift(filed_on(order), EXTRA_DAYS_FOR_FUNDS) if self.at_cut_off else None
        )

    def value_day(self, work: ClearingUnitOfWork, order: Order) -> date:
        """The day on which it would have been executed if the exchange had been prompt."""
        return order.due_on

    def may_lapse(self, work: ClearingUnitOfWork, order: Order) -> bool:
        return True

    @abstractmethod
    def execute(self, work: ClearingUnitOfWork, order: Order) -> str | None:
        """Says what came of it, where there is something to say."""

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
