"""A dry run's judging. Where memory cannot tell, it executes the documents and rolls them back."""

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
_FAR = 10**14
_OUTCOME = ("status", "principal_id", "number", "decided_at", "awaits_approval")

Attach = Callable[[Submission], None]


def judge(documents: Sequence[Document], attach: Attach) -> None:
    """Gives one sender's unsaved documents their outcomes, and leaves them unsaved."""
    for group in _groups(documents):
        if _is_exact_in_memory(group):
            judging.judge(group, dry=True)
        # A trial keeps others waiting for its locks, and may do so no longer than a worker's batch.
        elif len(group) > pipeline.BATCH or not _try(group, attach):
            judging.judge(group, dry=True)
            group[0].warnings = [*group[0].warnings, APPROXIMATE().as_json()]


def _groups(documents: Sequence[Document]) -> list[list[Document]]:
    """One for each regulation, so that two trials cannot take their locks in opposite order.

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


def _try(documents: Sequence[Document], attach: Attach) -> bool:
    """If it fails, the documents are as they were."""
    previews = list(map(copy, documents))
    try:
        with unattributed(), rolled_back():
            locks.hold(locks.SENDER, documents[0].sender_id)
            submission, rows = _journal(documents)
            attach(submission)
            pairs = zip(previews, rows, strict=True)
            for _, run in groupby(pairs, lambda pair: registry.kinds[pair[0].kind].handler):
                unsaved, saved = zip(*run, strict=True)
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


def _journal(documents: Sequence[Document]) -> tuple[Submission, list[Document]]:
    first, start = documents[0], _FAR + secrets.randbelow(_FAR)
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
    """The result is the preview's, since the trial's own names things that no longer exist."""
    for name in _OUTCOME:
        setattr(document, name, getattr(outcome, name))
    document.errors = [_without(ids, each) for each in outcome.errors]
    document.warnings = [_without(ids, each) for each in outcome.warnings]
    refusals = {each.status == Status.REFUSED for each in (outcome, preview)}
    if len(refusals) == 1 and outcome.awaits_approval == preview.awaits_approval:
        given = {each["code"] for each in outcome.warnings}
        document.warnings += [each for each in preview.warnings if each["code"] not in given]
        document.result = preview.result


def _without(ids: set[str], problem: dict[str, Any]) -> dict[str, Any]:
    def hide(number: re.Match[str]) -> str:
        return "(еще не присвоен)" if number[0] in ids else number[0]

    return problem | {"message": re.sub(r"\d+", hide, problem["message"])}
