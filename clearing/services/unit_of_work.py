"""Holds one transaction of clearing work until it is saved."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from functools import cache, cached_property

from clearing import REGULATION
from clearing.documents.orders import PAPER
from clearing.models import Contract, Correction, Event, Member, Order, Register
from clearing.rules.registers import ROUBLES, clearing_number
from clearing.services import shipments
from clearing.services.issuing import DocumentIssuer
from clearing.services.order_queue import OrderQueue
from clearing.services.schedule import Schedule, ScheduledStep
from portal.banking import reconciliation
from portal.books import bulk
from portal.documents.models import Document
from portal.formats.problems import printable
from portal.ledger.posting import AccountKey
from portal.ledger.unit_of_work import UnitOfWork
from portal.parties.models import Mandate, Organisation
from portal.workdays import clock

_CONTRACT_COLUMNS = [
    each.attname for each in Contract._meta.concrete_fields if not each.primary_key
]
_CONTRACTS_A_STATEMENT = 2000

# The clearing house's own holders in the ledger, and whether each stands for the world outside.
HOUSE = {
    "unclear": ("Невыясненные и удержанные поступления", False),
    "payouts": ("Выплаты, не подтвержденные банком", False),
    "other": ("Операции по счетам вне клиринга", True),
    "claims": ("Задолженность участников перед клиринговой организацией", True),
    "derivatives": ("Срочный рынок", True),
    "guarantors": ("Банки-гаранты", True),
    "warehouses": ("Товар у контролеров поставки", True),
}


class ClearingUnitOfWork(UnitOfWork):
    """Holds what one transaction of clearing work has read, and what it has yet to write.

    Whoever creates one must hold the clearing lock. A `dry` one only reads, and needs no lock.
    """

    def __init__(
        self,
        moment: ScheduledStep | None = None,
        *,
        dry: bool = False,
        days: Schedule | None = None,
    ) -> None:
        super().__init__(REGULATION, read_only=dry)
        self.now, self.schedule = clock.now(), days or Schedule()
        self.today = self.now.date()
        # The step that is being taken or, between steps, the next one.
        self.step = moment or self.schedule.next_step()
        self.day = self.step.day
        self.orders, self.issuer = OrderQueue(), DocumentIssuer()
        self.document: Document | None = None
        self.events: list[Event] = []
        self.corrections: list[Correction] = []
        # Those who will get a new О-02, and the contracts that К-03 will list.
        self.reregistered: set[int] = set()
        self.to_deliver: list[Contract] = []
        self.member, self.registers_of = cache(self._member), cache(self._registers_of)
        self.waybills_of = cache(shipments.recent_waybills)
        self._contracts: dict[int, Contract | None] = {}
        self._changed: dict[int, Contract] = {}

    @cached_property
    def operator(self) -> Organisation:
        return Organisation.objects.get(is_operator=True)

    def house(self, holder: str, asset: str = ROUBLES) -> AccountKey:
        return AccountKey(self.operator.pk, holder, asset, HOUSE[holder][1])

    def _member(self, organisation_id: int) -> Member | None:
        return Member.objects.select_related("organisation").filter(pk=organisation_id).first()

    def _registers_of(self, code: str) -> dict[str, Register]:
        """Returns a participant's registers by number, closed ones too."""
        found = Register.objects.filter(organisation__code=code).order_by("number")
        return {each.number: each for each in found}

    def register(self, number: str) -> Register | None:
        """Returns the register with this number if it is open."""
        found = self.registers_of(number[4:]).get(number)
        return found if found and found.closed_on is None else None

    def with_clearing(self, position: Register) -> list[Register]:
        """Returns a position register, and its clearing register if it has one."""
        clearing = (
            self.register(clearing_number(position.number)) if position.type.clearing else None
        )
        return [position, clearing] if clearing else [position]

    def contract(self, trn: int) -> Contract | None:
        if trn not in self._contracts:
            self._contracts[trn] = (
                Contract.objects.select_related("insolvency").filter(trn=trn).first()
            )
        return self._contracts[trn]

    def track(self, contracts: Iterable[Contract]) -> list[Contract]:
        """Remembers the contracts and returns them, each as the first object loaded for it.

        So all the code in one unit of work changes the same object.
        """
        tracked = []
        for contract in contracts:
            self._contracts[contract.trn] = known = self._contracts.get(contract.trn) or contract
            tracked.append(known)
        return tracked

    def mark_changed(self, contract: Contract) -> None:
        self._changed[contract.pk] = contract

    def add_event(self, contract: Contract, text: str, status: str = "") -> None:
        """Adds a line to the contract's timeline, and marks the contract as changed."""
        self.mark_changed(contract)
        self.events.append(
            Event(
                contract_id=contract.pk,
                at=self.now,
                status=status,
                text=printable(text),
                document_id=self.document.pk if self.document else None,
            )
        )

    @cached_property
    def unread(self) -> dict[int, list[int]]:
        """Returns, by participant, the ids of its documents that are not yet judged or keyed in."""
        queued = Document.objects.queued().filter(regulation=REGULATION, received_at__lte=self.now)
        papers = Order.objects.waiting().filter(kind=PAPER.code)
        unread = defaultdict(list)
        for owner, id in (
            *queued.values_list("sender", "id"),
            *papers.values_list("organisation", "document"),
        ):
            unread[owner].append(id)
        # Whom an agent's document is for is known only once it is read.
        mandates = Mandate.objects.filter(organisation__in=list(unread))
        for agent, principal in set(mandates.values_list("organisation", "principal")):
            unread[principal] += unread[agent] if agent != principal else []
        return dict(unread)

    @cached_property
    def bank_histories(self) -> list[reconciliation.History]:
        return reconciliation.histories(REGULATION)

    @contextmanager
    def because(
        self, cause: str, document: Document | None = None, value_on: date | None = None
    ) -> Iterator[None]:
        """Sets the cause, the document and the value day of the postings in the `with` block.

        `cause` must name something that happens once, since their keys are made from it.
        """
        outer, self.document = self.document, document
        try:
            with (
                self.caused_by(cause, document.pk if document else None),
                self.counting_for(value_on),
            ):
                yield
        finally:
            self.document = outer

    def _value_day(self, day: date | None) -> date | None:
        """Returns the value day only if it has passed, since clearing records no other."""
        return day if day and day < self.today else None

    def save(self) -> None:
        self.ledger.save()
        changed = list(self._changed.values())
        for start in range(0, len(changed), _CONTRACTS_A_STATEMENT):
            bulk.update(changed[start : start + _CONTRACTS_A_STATEMENT], _CONTRACT_COLUMNS)
        bulk.insert(self.events)
        bulk.insert(self.corrections)
        self._changed, self.events, self.corrections = {}, [], []
        self.orders.save()
