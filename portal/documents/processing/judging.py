"""Judging one sender's documents in order. A dry run and a real one share every check."""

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
from portal.documents.processing import approvals, replays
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

_HOLDERS = """
    sender_id = %s AND regulation = ANY(%s) AND number = ANY(%s)
    AND status IN ('accepted', 'executed') AND repeat_of_id IS NULL AND number <> ''
"""
_RECALLED = "sender_id = %s AND regulation = ANY(%s) AND number = ANY(%s) AND status = 'recalled'"
_OUTCOME = (
    "status", "principal_id", "number", "fingerprint", "repeat_of_id",
    "errors", "warnings", "result", "answer_id", "decided_at", "awaits_approval",
)  # fmt: skip


@cache.in_use()
def judge(documents: Sequence[Document], *, dry: bool) -> list[Case]:
    """Gives each document its outcome. Unless `dry`, the caller holds the sender's lock."""
    if not documents:
        return []
    cases = [_case(document) for document in documents]
    numbers, now = _Numbers(cases), clock.now()
    for document in documents:
        document.decided_at = now
    for handler_class, group in groupby(cases, lambda case: case.kind.handler):
        run = list(group)
        handler = handler_class(run, dry=dry)
        approved = [(first, case) for case in run if (first := _decide(case, handler, numbers))]
        if not dry:
            _execute(handler, [case for case in run if not numbers.first_of(case)])
        own = [case.document for case in run]
        for case in run:
            if first := numbers.first_of(case):
                if first.status == Status.ACCEPTED and not dry and first not in own:
                    # It was read before the handler took its locks, and may be executed by now.
                    first.refresh_from_db()
                _copy_outcome(first, case.document)
        if not dry:
            _store(own, approved)
    return cases


def _execute(handler: Handler, fresh: list[Case]) -> None:
    with bulk.pipelined() if handler.may_pipeline else nullcontext():
        handler.save()
        answered = (case for case in fresh if not case.document.awaits_approval)
        signing.answer([(case.document, handler.answer(case)) for case in answered])


def _store(documents: list[Document], approved: list[tuple[Document, Case]]) -> None:
    seconds = [case.document for _, case in approved]
    bulk.update([each for each in documents if each not in seconds], _OUTCOME)
    for each in documents:
        if each.awaits_approval:
            approvals.start_waiting(each)
    for first, case in approved:
        approvals.hand_over(first, case.document)
    if seconds:
        bulk.update(seconds, _OUTCOME)
        signing.share_outcomes(seconds)


def _case(document: Document) -> Case:
    day = clock.day_of(document.received_at)
    actor = actor_by_ids(document.person_id, document.sender_id, day)
    document.person, document.sender = actor.person, actor.sender
    return Case(document, registry.kinds[document.kind], document.content, actor, day)


class _Numbers:
    """The sender's own numbers that are taken, and by which document."""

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


def _decide(case: Case, handler: Handler, numbers: _Numbers) -> Document | None:
    """Returns the waiting document that this one approves, if there is one."""
    document, kind, approved = case.document, case.kind, None
    in_force = handler.in_force(case) if case.content.partial else None
    reading = kind.format.read(case.content, case.day, handler.variant(case), in_force)
    case.values, case.errors, case.warnings = reading.values, reading.errors, reading.warnings
    document.number = printable(case.content.texts.get(kind.number_field, ""), 100)
    document.fingerprint = _fingerprint(case, reading.unchanged)
    if case.actor.may_send(kind.regulation, *kind.powers):
        first = numbers.holder(document)
        same = first is not None and first.fingerprint == document.fingerprint
        if first and same and not case.errors and _may_repeat(case, first):
            if not approvals.is_given(case, first):
                numbers.note_repeat(case, first)
                return None
            approved = first
            case.errors += approvals.problems(case, first)
        elif first and not (same and case.errors):
            found, day = quoted(document.number), show_date(clock.day_of(first.received_at))
            case.errors.append(NUMBER_USED(kind.number_field, found=found, day=day))
        case.errors += replays.problems(case, approves=approved is not None)
        handler.check(case)
    else:
        case.errors.append(NO_POWER())
    if approved and not case.errors:
        case.warnings.insert(0, approvals.APPROVES(person=approved.person))
    elif not case.errors and approvals.is_needed(case):
        document.awaits_approval = True
        case.warnings.insert(0, approvals.AWAITED())
    document.errors = kind.format.report(case.content, case.errors)
    document.warnings = kind.format.report(case.content, case.warnings)
    if case.errors:
        document.status = Status.REFUSED
        return None
    waits = kind.deferred or document.awaits_approval
    document.status = Status.ACCEPTED if waits else Status.EXECUTED
    numbers.take(document)
    if not document.awaits_approval:
        handler.apply(case)
    return approved


def _may_repeat(case: Case, first: Document) -> bool:
    return any(each.pk == first.principal_id for each in case.actor.principals(*case.kind.powers))


def _fingerprint(case: Case, unchanged: Collection[str]) -> str:
    """The same for the same values, whatever the file's format, encoding or spelling."""
    filled = {name: value for name, value in case.values.items() if value is not None}
    for name in unchanged:
        filled.pop(name, None)
    if case.kind.sheet and sheet_hooks.DERIVED_NUMBER.fullmatch(case.document.number):
        # The portal dated it, and the same row that it converts on another day is a repeat.
        filled.pop(case.kind.sheet.date_field, None)
    meaning = orjson.dumps([case.kind.code, filled], default=str, option=orjson.OPT_SORT_KEYS)
    return hashlib.sha256(meaning).hexdigest()


def _copy_outcome(first: Document, repeat: Document) -> None:
    repeat.status, repeat.result, repeat.repeat_of_id = first.status, first.result, first.pk
    repeat.principal_id, repeat.answer_id = first.principal_id, first.answer_id
    repeat.errors = first.errors
    day = show_date(clock.day_of(first.received_at))
    repeat.warnings = [repeat.content.locate(REPEAT(day=day)).as_json(), *first.warnings]
