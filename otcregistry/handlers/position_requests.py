"""Handles the six requests that register a position or change one, and so keeps the register."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Exists, F, OuterRef

from otcregistry import REGULATION, powers
from otcregistry.documents.codes import PRODUCT_TYPES
from otcregistry.documents.common import (
    AMOUNT,
    CONTRACTOR_INN,
    PARENT_ID,
    POSITION_ID,
    PRODUCT_TYPE,
    TRANSPORT_PRICE,
    TRANSPORT_PRICE_DATE,
)
from otcregistry.handlers import changes, notices, row_checks
from otcregistry.handlers.likely_mistakes import MistakeFinder
from otcregistry.models import Position, Record
from otcregistry.rules import amendments, deadlines, lifecycle, products
from otcregistry.rules.access import CHANGED_BY_ANOTHER, NOT_OUR_CONTRACTOR, POSITION_UNKNOWN
from otcregistry.rules.lifecycle import Operation, State
from otcregistry.rules.transport import NO_TRANSPORT_PRICE
from portal.books import bulk
from portal.books.chains import Chains
from portal.documents.kinds import Answer, Case, Handler, Kind
from portal.formats.declaring.content import Content
from portal.formats.declaring.fields import Values
from portal.formats.problems import quoted
from portal.parties.actors import Actor
from portal.workdays.calendar import Calendar


@dataclass
class _CurrentPosition:
    """Holds a position as the documents of this run have left it so far."""

    position: Position
    values: dict[str, Any]
    # Whether the sender of these documents made any of its records.
    touched_by_sender: bool
    last_sender_id: int

    def is_seen_by(self, sender_id: int) -> bool:
        """Tells whether that sender may see the position's present values (6.2)."""
        return sender_id in (self.position.contractor_id, self.last_sender_id)


class PositionRequestHandler(Handler):
    """Checks each request about a position, adds its record to the register and answers it.

    `OTCContractReport` registers a new position. `OTCContractCorrectReport`,
    `OTCTransportPriceReport`, `OTCContractRevokeReport`, `OTCContractDeleteRequest` and
    `OTCContractUndoRequest` each add a record to a registered one.
    """

    may_pipeline = True
    exact_in_memory = True

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        contractors = {each.principal_id for case in cases for each in case.actor.mandates}
        self._chains = None if dry else Chains(REGULATION, contractors)
        self._calendar = Calendar.load()
        self._positions = _load_positions(cases, contractors)
        self._mistakes = MistakeFinder([(case, self.in_force(case)) for case in cases])
        self._dry = dry
        self._missed_deadlines: dict[Case, date] = {}
        self._new_records: list[tuple[Case, Position, Record]] = []

    def variant(self, case: Case) -> int | None:
        subject = self._subject(case)
        return PRODUCT_TYPE.of(subject.values) if subject else None

    def in_force(self, case: Case) -> Values | None:
        subject = self._subject(case)
        return subject.values if subject else None

    def _subject(self, case: Case) -> _CurrentPosition | None:
        """Returns the position that a request names, if its sender may see it and so act (6.2)."""
        current = self._positions.get(case.peek(POSITION_ID.name))
        if current is None:
            return None
        contractor = current.position.contractor_id
        has_mandate = any(each.pk == contractor for each in case.actor.principals(powers.REPORT))
        sees_a_record = contractor == case.document.sender_id or current.touched_by_sender
        return current if has_mandate and sees_a_record else None

    def check(self, case: Case) -> None:
        operation = Operation(case.kind.code)
        if operation == Operation.REGISTER:
            self._check_report(case)
        elif POSITION_ID.name in case.values:
            self._check_request(case, operation)
        if case.content.typed:
            row_checks.check(case, self.in_force(case))
        if missed := deadlines.missed(operation, case.values, case.day, self._calendar.shift):
            deadline, warning = missed
            self._missed_deadlines[case] = deadline
            case.warnings.append(warning)

    def _check_report(self, case: Case) -> None:
        values = case.values
        if inn := CONTRACTOR_INN.get(values):
            principals = {each.inn: each for each in case.actor.principals(powers.REPORT)}
            if inn in principals:
                case.document.principal = principals[inn]
                self._check_parent(case, None)
                self._compare_with_parent(case, values)
                self._mistakes.check_report(case)
            else:
                allowed = ", ".join(list(principals)[:10])
                case.errors.append(
                    NOT_OUR_CONTRACTOR(CONTRACTOR_INN.name, found=quoted(inn), allowed=allowed)
                )
        if PRODUCT_TYPE.name in values and AMOUNT.name in values:
            case.warnings += products.check_volume(PRODUCT_TYPE.of(values), AMOUNT.of(values))

    def _check_request(self, case: Case, operation: Operation) -> None:
        """Checks one of the five requests about a registered position."""
        values, subject = case.values, self._subject(case)
        if subject is None:
            case.errors.append(POSITION_UNKNOWN(POSITION_ID.name, id=POSITION_ID.of(values)))
            return
        position = subject.position
        case.document.principal_id = position.contractor_id
        case.errors += lifecycle.check(operation, position.pk, State(position.state))
        if PARENT_ID.get(values) != PARENT_ID.get(subject.values):
            self._check_parent(case, position.pk)
        if AMOUNT.name in values:
            case.warnings += products.check_volume(
                PRODUCT_TYPE.of(subject.values), AMOUNT.of(values)
            )
        is_seen = subject.is_seen_by(case.document.sender_id)
        if operation in (Operation.CORRECT, Operation.TRANSPORT):
            self._mistakes.check_change(case, position.pk, subject.values, is_seen=is_seen)
            if not is_seen:
                case.warnings.append(CHANGED_BY_ANOTHER(POSITION_ID.name))
        if operation == Operation.CORRECT and (is_seen or not case.content.partial):
            self._compare_with_parent(case, values | {PRODUCT_TYPE.name: self.variant(case)})
        if TRANSPORT_PRICE.name in values and TRANSPORT_PRICE.get(values) is None:
            case.warnings.append(NO_TRANSPORT_PRICE(TRANSPORT_PRICE.name))

    def _check_parent(self, case: Case, child_id: int | None) -> None:
        """Refuses a parent that this position may not amend (3.3)."""
        parent_id = PARENT_ID.get(case.values)
        if parent_id is None:
            return
        parent = self._positions.get(parent_id)
        state = None
        if parent and parent.position.contractor_id == case.document.principal_id:
            state = State(parent.position.state)
        case.errors += amendments.check_parent(parent_id, state, child_id)

    def _compare_with_parent(self, case: Case, values: Values) -> None:
        """Warns if the parent is of another contract or product type."""
        parent = self._positions.get(PARENT_ID.get(values) or 0)
        if parent and parent.position.contractor_id == case.document.principal_id:
            is_seen = parent.is_seen_by(case.document.sender_id)
            case.warnings += amendments.check_subject(
                values, parent.values, PRODUCT_TYPES.labels, is_seen=is_seen
            )

    def apply(self, case: Case) -> None:
        document, operation = case.document, Operation(case.kind.code)
        if subject := self._subject(case):
            position = subject.position
            # An agent is not shown what others have recorded (6.2).
            if self._dry and subject.is_seen_by(document.sender_id):
                document.result = changes.preview(position.pk, subject.values, case.values)
            position.state = lifecycle.TRANSITIONS[operation].target
            position.last_number += 1
            values = subject.values = subject.values | case.values
            subject.last_sender_id = document.sender_id
            if TRANSPORT_PRICE.get(values) is None:
                values[TRANSPORT_PRICE_DATE.name] = None
        else:
            position = bulk.new(
                Position, contractor_id=document.principal_id, state=State.ACTIVE, last_number=1
            )
            values = case.values
        self._mistakes.remember(case, position.pk, values, position.state)
        position.lacks_transport_price = TRANSPORT_PRICE.get(values) is None
        record = Record.from_values(
            values,
            number=position.last_number,
            contractor_id=position.contractor_id,
            sender_id=document.sender_id,
            document_id=document.pk,
            operation=operation,
            state=position.state,
            received_at=document.received_at,
            recorded_at=document.decided_at,
            missed_deadline=self._missed_deadlines.get(case),
        )
        self._new_records.append((case, position, record))

    def save(self) -> None:
        assert self._chains is not None
        changed = {position for _, position, record in self._new_records if record.number > 1}
        bulk.update(list(changed), ["state", "last_number", "lacks_transport_price"])
        bulk.insert([position for _, position, record in self._new_records if record.number == 1])
        for case, position, record in self._new_records:
            record.position_id = position.pk
            self._chains.append(record.contractor_id, record)
            case.document.result = {"position_id": position.pk}
        bulk.insert([record for _, _, record in self._new_records], keyed=False)
        self._chains.save()

    def answer(self, case: Case) -> Answer:
        subject = self._subject(case)
        return notices.for_case(case, subject.values if subject else case.values)

    @classmethod
    def choose_sender(cls, kind: Kind, content: Content, actors: Sequence[Actor]) -> Actor:
        inn = kind.format.peek(content, CONTRACTOR_INN.name)
        records = Record.objects.filter(position=kind.format.peek(content, POSITION_ID.name) or 0)
        able = [
            actor
            for actor in actors
            if inn in (each.inn for each in actor.principals(powers.REPORT))
            or records.visible_to(actor).exists()
        ]
        # Given the choice, the signer acts for the contractor itself and not as its agent.
        candidates = able or actors
        return next((actor for actor in candidates if actor.sender.inn == inn), candidates[0])


def _load_positions(cases: Sequence[Case], contractors: set[int]) -> dict[int, _CurrentPosition]:
    """Reads the positions that the documents name, as their subjects or as their parents."""
    named = {case.peek(name) for case in cases for name in (POSITION_ID.name, PARENT_ID.name)}
    sender = cases[0].document.sender_id
    positions = _read_positions(named - {None}, contractors, sender)
    if any(case.content.partial for case in cases):
        # A correction with no column for the parent keeps it.
        parents = {id for each in positions.values() if (id := PARENT_ID.get(each.values))}
        positions |= _read_positions(parents - named, contractors, sender)
    return positions


def _read_positions(
    ids: set[int], contractors: set[int], sender: int
) -> dict[int, _CurrentPosition]:
    if not ids:
        return {}
    by_sender = Record.objects.filter(position=OuterRef("position"), sender=sender)
    latest = Record.objects.filter(
        position__in=ids, contractor__in=contractors, number=F("position__last_number")
    )
    records: Any = latest.select_related("position").annotate(touched=Exists(by_sender))
    return {
        record.position_id: _CurrentPosition(
            record.position, record.values, record.touched, record.sender_id
        )
        for record in records
    }
