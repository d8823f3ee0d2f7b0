"""For a caller who waits for the outcome: documents that arrive together share one transaction.

Nearly all the cost of a lone document is its dozen trips to the database. While one thread of a
process makes them for a sender, that sender's next documents gather, and one of their threads then
makes the trips once for them all. Nobody hears anything before the commit.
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
class _Ticket:
    entry: Entry
    stored: bool = False
    decided: Document | None = None


_lanes: dict[int, GroupCommit[_Ticket]] = {}


def deliver(entry: Entry, seconds: float) -> tuple[Submission, list[Document]]:
    """Journals a file, and returns its documents once they are judged or the time is up."""
    ticket, submission = _Ticket(entry), entry.submission
    is_lone = submission.size == 1 and submission.is_small and submission.key is None
    # Each of the staff's files is stored by its own request, in whose name the journal has it.
    if seconds and is_lone and not submission.sender.is_operator:
        sender = submission.sender_id
        try:
            _lanes.setdefault(sender, GroupCommit()).ride(ticket, partial(_serve, sender))
        except Exception:
            # It goes the ordinary way, which stores first and tells a bad document from the rest.
            log.exception("A document could not be handled together with others")
    if ticket.decided:
        return submission, [ticket.decided]
    if not ticket.stored:
        submission = receiving.store(entry)
    pipeline.finish(submission, seconds)
    return submission, list(submission.documents.defer("packed").order_by("id"))


def _serve(sender: int, gather: Callable[[], list[_Ticket]]) -> None:
    with transaction.atomic():
        locks.hold(locks.SENDER, sender)
        group = gather()
        receiving.insert([each.entry for each in group])
        judged = {each.pk: each for each in pipeline.judge_next(sender)}
    for each in group:
        each.stored, each.decided = True, judged.get(each.entry.documents[0].pk)
