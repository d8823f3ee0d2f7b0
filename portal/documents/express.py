"""For a caller who waits for the outcome: documents that arrive together share one transaction.

Nearly all the cost of a lone document is its dozen trips to the database. While one thread of a
process makes them for a sender, that sender's next documents gather, and one of their threads then
makes the trips once for them all. Nobody hears anything before the commit.
"""

import logging
from collections import deque
from dataclasses import dataclass, field
from threading import Condition

from django.db import transaction

from portal.documents import intake, pipeline
from portal.documents.intake import Entry
from portal.documents.models import Document, Submission
from portal.workdays import locks

log = logging.getLogger(__name__)


@dataclass
class _Ticket:
    entry: Entry
    served: bool = False
    stored: bool = False
    decided: Document | None = None


@dataclass
class _Lane:
    waiting: deque[_Ticket] = field(default_factory=deque)
    busy: bool = False
    changed: Condition = field(default_factory=Condition)


_lanes: dict[int, _Lane] = {}


def deliver(entry: Entry, seconds: float) -> tuple[Submission, list[Document]]:
    """Journals a file, and returns its documents once they are judged or the time is up."""
    ticket, submission = _Ticket(entry), entry.submission
    if seconds and submission.size == 1 and submission.is_small and submission.key is None:
        _ride(ticket, _lanes.setdefault(submission.sender_id, _Lane()))
    if ticket.decided:
        return submission, [ticket.decided]
    if not ticket.stored:
        submission = intake.store(entry)
    pipeline.finish(submission, seconds)
    return submission, list(submission.documents.defer("packed").order_by("id"))


def _ride(ticket: _Ticket, lane: _Lane) -> None:
    with lane.changed:
        lane.waiting.append(ticket)
        lane.changed.wait_for(lambda: ticket.served or not lane.busy)
        if ticket.served:
            return
        lane.waiting.remove(ticket)
        lane.busy = True
    group = [ticket]
    try:
        _serve(group, lane)
    except Exception:
        # Each goes the ordinary way, which stores first and tells a bad document from the rest.
        log.exception("%s documents could not be handled together", len(group))
    finally:
        with lane.changed:
            for each in group:
                each.served = True
            lane.busy = False
            lane.changed.notify_all()


def _serve(group: list[_Ticket], lane: _Lane) -> None:
    sender = group[0].entry.submission.sender_id
    with transaction.atomic():
        locks.hold(locks.SENDER, sender)
        # Only now, so that those who came during the wait for the lock are taken too.
        while lane.waiting:
            group.append(lane.waiting.popleft())
        intake.insert([each.entry for each in group])
        judged = {each.pk: each for each in pipeline.judge_next(sender)}
    for each in group:
        each.stored, each.decided = True, judged.get(each.entry.documents[0].pk)
