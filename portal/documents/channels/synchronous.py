"""Journalling and judging a file while its sender waits for the outcome.

Nearly all the cost of a lone document is its dozen trips to the database, so documents that arrive
together share one transaction. While one thread of a process makes those trips for a sender, that
sender's next documents gather. One of their threads then makes the trips once for them all. No
caller gets a reply before the commit.
"""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from django.db import transaction

from portal.database import locks
from portal.database.group_commit import GroupCommit
from portal.documents.intake import receiving
from portal.documents.intake.receiving import Entry
from portal.documents.models import Document, Submission
from portal.documents.processing import pipeline

log = logging.getLogger(__name__)


@dataclass
class _Delivery:
    """A file of one document, and how far the shared transaction has taken it."""

    entry: Entry
    stored: bool = False
    decided: Document | None = None


# There is one for each sender, by its id.
_group_commits: dict[int, GroupCommit[_Delivery]] = {}


def deliver(entry: Entry, seconds: float) -> tuple[Submission, list[Document]]:
    """Journals a file, and returns its documents once they are judged or the time is up."""
    delivery, submission = _Delivery(entry), entry.submission
    is_lone = submission.size == 1 and submission.is_small and submission.key is None
    # The journal of staff notes who stored a file, so each of theirs is stored by its own request.
    if seconds and is_lone and not submission.sender.is_operator:
        sender = submission.sender_id
        try:
            group_commit = _group_commits.setdefault(sender, GroupCommit())
            group_commit.submit(delivery, partial(_store_and_judge, sender))
        except Exception:
            # It takes the ordinary way below, which stores first and isolates a faulty document.
            log.exception("A document could not be handled together with others")
    if delivery.decided:
        return submission, [delivery.decided]
    if not delivery.stored:
        submission = receiving.store(entry)
    pipeline.wait_for_outcomes(submission, seconds)
    return submission, list(submission.documents.defer("packed").order_by("id"))


def _store_and_judge(sender: int, gather: Callable[[], list[_Delivery]]) -> None:
    with transaction.atomic():
        locks.hold(locks.SENDER, sender)
        group = gather()
        receiving.insert([delivery.entry for delivery in group])
        judged = {document.pk: document for document in pipeline.judge_next(sender)}
    for delivery in group:
        delivery.stored = True
        delivery.decided = judged.get(delivery.entry.documents[0].pk)
