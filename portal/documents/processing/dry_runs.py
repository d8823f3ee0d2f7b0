"""Judging documents for a dry run, which must leave no trace.

Where judging in memory cannot give the true outcome, it makes a trial: it executes the documents in
a transaction that is rolled back.
"""

import logging
import re
import secrets
from collections import defaultdict
from collections.abc import Callable, Sequence
from copy import copy
from itertools import groupby
from typing import Any

from portal.database import locks
from portal.database.attribution import unattributed
from portal.database.transactions import rolled_back
from portal.documents.models import Channel, Document, Status, Submission
from portal.documents.processing import judging, pipeline
from portal.formats.problems import Rule
from portal.wiring.registry import registry

log = logging.getLogger(__name__)

APPROXIMATE = Rule(
    "dry_run.approximate",
    "Пробная проверка не смогла учесть все последствия документов этого файла. "
    "После отправки итог может оказаться другим.",
)

# A trial's rows are numbered far above the journal's own, so as to use up none of its numbers.
_FIRST_TRIAL_ID = 10**14
_OUTCOME = ("status", "principal_id", "number", "decided_at", "awaits_approval")

Attach = Callable[[Submission], None]


def judge(documents: Sequence[Document], attach: Attach) -> None:
    """Gives one sender's unsaved documents their outcomes, and leaves them unsaved."""
    for group in _groups(documents):
        if _is_exact_in_memory(group):
            judging.judge(group, dry=True)
        # A trial keeps others waiting for its locks, and may do so no longer than a worker's batch.
        elif len(group) > pipeline.BATCH or not _judge_by_trial(group, attach):
            judging.judge(group, dry=True)
            group[0].warnings = [*group[0].warnings, APPROXIMATE().as_json()]


def _groups(documents: Sequence[Document]) -> list[list[Document]]:
    """Splits documents by regulation, so that two trials cannot take locks in opposite order.

    The operator's statements and trading days act on other regulations, so its documents stay
    together. Whatever else spans regulations is the operator's too, and waits for the same lock.
    """
    if documents and documents[0].sender.is_operator:
        return [list(documents)]
    groups = defaultdict(list)
    for each in documents:
        groups[each.regulation].append(each)
    return list(groups.values())


def _is_exact_in_memory(documents: Sequence[Document]) -> bool:
    first, *others = (registry.kinds[code] for code in {each.kind for each in documents})
    if first.handler.exact_in_memory:
        return all(each.handler is first.handler for each in others)
    # Only executing a deferred document shows whether it has to wait.
    return len(documents) == 1 and not first.deferred


def _judge_by_trial(documents: Sequence[Document], attach: Attach) -> bool:
    """Executes copies of the documents, rolls that back, and gives the documents the outcomes.

    If the trial crashes, it returns False and leaves the documents as they were.
    """
    previews = list(map(copy, documents))
    try:
        with unattributed(), rolled_back():
            locks.hold(locks.SENDER, documents[0].sender_id)
            submission, rows = _journal_copies(documents)
            attach(submission)
            pairs = zip(previews, rows, strict=True)
            for _, group in groupby(pairs, lambda pair: registry.kinds[pair[0].kind].handler):
                unsaved, saved = zip(*group, strict=True)
                # Some warnings and results are given only when a handler is dry.
                judging.judge(unsaved, dry=True)
                judging.judge(saved, dry=False)
            # A later document may have changed an earlier one's outcome, as a recall does.
            outcomes = list(submission.documents.defer("packed").order_by("id"))
    except Exception:
        log.exception("A trial failed, so its documents are judged in memory")
        return False
    ids = {str(each.pk) for each in outcomes}
    for document, outcome, preview in zip(documents, outcomes, previews, strict=True):
        _take_outcome(document, outcome, preview, ids)
    return True


def _journal_copies(documents: Sequence[Document]) -> tuple[Submission, list[Document]]:
    first, start = documents[0], _FIRST_TRIAL_ID + secrets.randbelow(_FIRST_TRIAL_ID)
    submission = Submission.objects.create(
        id=start,
        sender_id=first.sender_id,
        person_id=first.person_id,
        channel=Channel.REST,
        received_at=first.received_at,
        content=b"",
        size=len(documents),
    )
    rows = list(map(copy, documents))
    for id, row in enumerate(rows, start):
        row.pk, row.submission = id, submission
    return submission, Document.objects.bulk_create(rows)


def _take_outcome(document: Document, outcome: Document, preview: Document, ids: set[str]) -> None:
    """Gives a document the outcome of its trial, and the result of its preview in memory.

    The trial's own result is of no use, since it names things that were rolled back.
    """
    for name in _OUTCOME:
        setattr(document, name, getattr(outcome, name))
    document.errors = [_hide_trial_ids(ids, each) for each in outcome.errors]
    document.warnings = [_hide_trial_ids(ids, each) for each in outcome.warnings]
    agree_on_refusal = (outcome.status == Status.REFUSED) == (preview.status == Status.REFUSED)
    if agree_on_refusal and outcome.awaits_approval == preview.awaits_approval:
        given = {each["code"] for each in outcome.warnings}
        document.warnings += [each for each in preview.warnings if each["code"] not in given]
        document.result = preview.result


def _hide_trial_ids(ids: set[str], problem: dict[str, Any]) -> dict[str, Any]:
    def hide(number: re.Match[str]) -> str:
        return "(еще не присвоен)" if number[0] in ids else number[0]

    return problem | {"message": re.sub(r"\d+", hide, problem["message"])}
