"""Judging one sender's documents in their order: reading, checking and executing each of them.

A dry run and a real one share every check. `judge` is the way in, and `_decide` lists the steps
that each document goes through. A regulation's own checks are in its kind's `Handler`.
"""

import hashlib
from collections.abc import Collection, Sequence
from contextlib import nullcontext
from itertools import groupby

import orjson

from portal.books import bulk
from portal.documents import sheet_hooks
from portal.documents.issuing import signing
from portal.documents.kinds import Case, Handler
from portal.documents.models import REPEAT, Document, Status
from portal.documents.processing import approvals, replay_protection
from portal.formats.problems import Rule, printable, quoted
from portal.formats.values.spelling import show_date
from portal.parties.actors import actor_by_ids
from portal.reference import cache
from portal.wiring.registry import registry
from portal.workdays import clock

NO_POWER = Rule(
    "access.no_power", "У отправителя нет действующей доверенности на отправку этого документа."
)
NUMBER_USED = Rule(
    "document.number_used",
    "Номер {found} уже занят другим документом вашей организации от {day}. Укажите новый номер.",
)
# `cabinet check` has no journal, and reports this instead of `NUMBER_USED`.
NUMBER_TWICE = Rule(
    "document.number_twice", "Номер {found} уже стоит у другого документа этого файла."
)

# The documents that hold some numbers. A recalled order keeps its number too.
_HOLDERS = """
    sender_id = %s AND regulation = ANY(%s) AND number = ANY(%s)
    AND status IN ('accepted', 'executed') AND repeat_of_id IS NULL AND number <> ''
"""
_RECALLED = "sender_id = %s AND regulation = ANY(%s) AND number = ANY(%s) AND status = 'recalled'"
# The columns that judging fills in.
_OUTCOME = (
    "status", "principal_id", "number", "fingerprint", "repeat_of_id",
    "errors", "warnings", "result", "answer_id", "decided_at", "awaits_approval",
)  # fmt: skip


class _TakenNumbers:
    """Knows which document holds each of the sender's own numbers, and which cases are repeats."""

    def __init__(self, cases: Sequence[Case]) -> None:
        wanted = {str(number) for case in cases if (number := case.peek(case.kind.number_field))}
        regulations = list({case.kind.regulation for case in cases})
        keys = [cases[0].document.sender_id, regulations, list(wanted)]
        found = bulk.select(Document, _HOLDERS, keys)
        if any(case.kind.deferred or case.kind.pays_out for case in cases):
            found += [
                each for each in bulk.select(Document, _RECALLED, keys) if not each.repeat_of_id
            ]
        self._holders = {(each.regulation, each.number): each for each in found}
        self._firsts: dict[Case, Document] = {}

    def holder(self, document: Document) -> Document | None:
        found = self._holders.get((document.regulation, document.number))
        return found if found and found.status != Status.REFUSED else None

    def take(self, document: Document) -> None:
        if document.number:
            self._holders[document.regulation, document.number] = document

    def note_repeat(self, case: Case, first: Document) -> None:
        self._firsts[case] = first

    def first_of(self, case: Case) -> Document | None:
        return self._firsts.get(case)


@cache.in_use()
def judge(documents: Sequence[Document], *, dry: bool) -> list[Case]:
    """Gives each of one sender's documents its outcome, and returns their cases.

    A `dry` run writes nothing. For a real one, the caller must hold the sender's lock.
    """
    if not documents:
        return []
    cases = [_case(document) for document in documents]
    numbers, now = _TakenNumbers(cases), clock.now()
    for document in documents:
        document.decided_at = now
    for handler_class, group in groupby(cases, lambda case: case.kind.handler):
        _judge_group(list(group), handler_class, numbers, dry=dry)
    return cases


def _case(document: Document) -> Case:
    day = clock.day_of(document.received_at)
    actor = actor_by_ids(document.person_id, document.sender_id, day)
    document.person, document.sender = actor.person, actor.sender
    return Case(document, registry.kinds[document.kind], document.content, actor, day)


def _judge_group(
    cases: list[Case], handler_class: type[Handler], numbers: _TakenNumbers, *, dry: bool
) -> None:
    """Judges consecutive cases that have the same handler."""
    handler = handler_class(cases, dry=dry)
    approved_orders = []
    for case in cases:
        if order := _decide(case, handler, numbers):
            approved_orders.append((order, case))
    if not dry:
        _execute(handler, [case for case in cases if not numbers.first_of(case)])
    _finish_repeats(cases, numbers, dry=dry)
    if not dry:
        _save_outcomes([case.document for case in cases], approved_orders)


def _decide(case: Case, handler: Handler, numbers: _TakenNumbers) -> Document | None:
    """Checks one document and, if it has no errors, applies it in memory.

    Returns the colleague's waiting order that this document approves, if there is one.
    """
    _read(case, handler)
    if not case.actor.may_send(case.kind.regulation, *case.kind.powers):
        case.errors.append(NO_POWER())
        _set_outcome(case)
        return None

    # The same document again is a mere repeat, unless a colleague sends it to approve the first.
    first = _check_number(case, numbers)
    if first and not approvals.is_given(case, first):
        numbers.note_repeat(case, first)
        return None
    approved_order = first

    if approved_order:
        case.errors += approvals.problems(case, approved_order)
    case.errors += replay_protection.problems(case, approves=approved_order is not None)
    handler.check(case)
    if case.errors:
        _set_outcome(case)
        return None

    _note_approval(case, approved_order)
    _set_outcome(case)
    numbers.take(case.document)
    if not case.document.awaits_approval:
        handler.apply(case)
    return approved_order


def _read(case: Case, handler: Handler) -> None:
    """Reads the case's texts by its format, and notes the document's number and fingerprint."""
    kind, content = case.kind, case.content
    in_force = handler.in_force(case) if content.partial else None
    reading = kind.format.read(content, case.day, handler.variant(case), in_force)
    case.values, case.errors, case.warnings = reading.values, reading.errors, reading.warnings
    case.document.number = printable(content.texts.get(kind.number_field, ""), 100)
    case.document.fingerprint = _fingerprint(case, reading.unchanged)


def _fingerprint(case: Case, unchanged: Collection[str]) -> str:
    """Returns a digest of the values alone, whatever the file's format, encoding or spelling."""
    filled = {name: value for name, value in case.values.items() if value is not None}
    for name in unchanged:
        filled.pop(name, None)
    if case.kind.sheet and sheet_hooks.DERIVED_NUMBER.fullmatch(case.document.number):
        # The portal gave this row its date, so the same row on another day is still a repeat.
        filled.pop(case.kind.sheet.date_field, None)
    meaning = orjson.dumps([case.kind.code, filled], default=str, option=orjson.OPT_SORT_KEYS)
    return hashlib.sha256(meaning).hexdigest()


def _check_number(case: Case, numbers: _TakenNumbers) -> Document | None:
    """Returns the earlier document that has the same number and values, if there is one.

    Adds an error if the number is taken by some other document.
    """
    document = case.document
    holder = numbers.holder(document)
    if holder is None:
        return None
    if holder.fingerprint == document.fingerprint:
        if case.errors:
            return None  # Its own errors refuse it, and its number is not at fault.
        if _may_repeat(case, holder):
            return holder
    day = show_date(clock.day_of(holder.received_at))
    case.errors.append(NUMBER_USED(case.kind.number_field, found=quoted(document.number), day=day))
    return None


def _may_repeat(case: Case, first: Document) -> bool:
    """Says whether the sender may act for the party in whose name the first document was sent."""
    return any(each.pk == first.principal_id for each in case.actor.principals(*case.kind.powers))


def _note_approval(case: Case, approved_order: Document | None) -> None:
    """Marks a faultless document that approves an order, or that has to wait for an approval."""
    if approved_order:
        case.warnings.insert(0, approvals.APPROVES(person=approved_order.person))
    elif approvals.is_needed(case):
        case.document.awaits_approval = True
        case.warnings.insert(0, approvals.AWAITED())


def _set_outcome(case: Case) -> None:
    """Gives the document its errors, warnings and status, in memory."""
    document, kind = case.document, case.kind
    document.errors = kind.format.report(case.content, case.errors)
    document.warnings = kind.format.report(case.content, case.warnings)
    if case.errors:
        document.status = Status.REFUSED
    elif kind.deferred or document.awaits_approval:
        document.status = Status.ACCEPTED
    else:
        document.status = Status.EXECUTED


def _execute(handler: Handler, cases: list[Case]) -> None:
    """Writes what the handler has applied, and signs its answers. No case here is a repeat."""
    with bulk.pipelined() if handler.may_pipeline else nullcontext():
        handler.save()
        answered = (case for case in cases if not case.document.awaits_approval)
        signing.answer([(case.document, handler.answer(case)) for case in answered])


def _finish_repeats(cases: list[Case], numbers: _TakenNumbers, *, dry: bool) -> None:
    """Gives each repeat among the cases the outcome of its first document."""
    documents = [case.document for case in cases]
    for case in cases:
        if first := numbers.first_of(case):
            if first.status == Status.ACCEPTED and not dry and first not in documents:
                # It was read before the handler took its locks, and may be executed by now.
                first.refresh_from_db()
            _copy_outcome(first, case.document)


def _copy_outcome(first: Document, repeat: Document) -> None:
    repeat.status, repeat.result, repeat.repeat_of_id = first.status, first.result, first.pk
    repeat.principal_id, repeat.answer_id = first.principal_id, first.answer_id
    repeat.errors = first.errors
    day = show_date(clock.day_of(first.received_at))
    repeat.warnings = [repeat.content.locate(REPEAT(day=day)).as_json(), *first.warnings]


def _save_outcomes(documents: list[Document], approved_orders: list[tuple[Document, Case]]) -> None:
    """Saves the documents. One that approves an order comes last, once that frees its number."""
    approving = [case.document for _, case in approved_orders]
    bulk.update([document for document in documents if document not in approving], _OUTCOME)
    for document in documents:
        if document.awaits_approval:
            approvals.start_waiting(document)
    for order, case in approved_orders:
        approvals.hand_over(order, case.document)
    if approving:
        bulk.update(approving, _OUTCOME)
        signing.share_outcomes(approving)
