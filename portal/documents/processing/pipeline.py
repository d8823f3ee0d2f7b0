"""Working through the queue, which is the incoming journal itself.

A worker takes one sender's lock and judges that sender's next batch in one transaction. A document
that crashes its handler is tried again alone, and is finally parked for staff.
"""

import logging
import time
from datetime import timedelta
from itertools import takewhile
from threading import BoundedSemaphore

from django.db import InterfaceError, OperationalError, connection
from django.db.models import Exists, F, OuterRef, Q

from portal.background import attempts
from portal.background.duties import Duty
from portal.books import bulk
from portal.database import locks
from portal.database.attribution import unattributed
from portal.documents.models import Document, DocumentQuerySet, Status, Submission
from portal.documents.processing import judging
from portal.formats.problems import Rule
from portal.parties.models import Organisation
from portal.workdays import clock

log = logging.getLogger(__name__)

GIVEN_UP = Rule(
    "document.not_processed",
    "Портал не смог обработать документ из-за сбоя. Отправьте его снова или обратитесь на биржу.",
)

BATCH = 500
ATTEMPTS = 3
RETRY_AFTER = timedelta(seconds=5)
_POLL_SECONDS = 0.2
# Only so many of a web process's eight threads may wait long, so that the rest serve others.
_SHORT_WAIT_SECONDS, _long_waits = 3, BoundedSemaphore(4)
# When this process last served each sender.
_served_at: dict[int, float] = {}

_NEXT_BATCH = f"""
    status = 'queued' AND sender_id = %s AND id = coalesce(%s, id)
    AND attempts < {ATTEMPTS} AND (retry_at IS NULL OR retry_at <= %s) ORDER BY id LIMIT %s
"""


def parked() -> DocumentQuerySet:
    """Returns the documents that crashed on every attempt. They wait for staff and block nobody."""
    return Document.objects.queued().filter(attempts__gte=ATTEMPTS)


def ready() -> DocumentQuerySet:
    """Returns the queued documents that may be judged now."""
    is_due = Q(retry_at=None) | Q(retry_at__lte=clock.real_now())
    return Document.objects.queued().filter(is_due, attempts__lt=ATTEMPTS)


def _senders() -> list[int]:
    """Returns the senders that have documents ready, starting with the longest unserved.

    So one sender's large file does not keep the others waiting.
    """
    waiting = Organisation.objects.filter(Exists(ready().filter(sender=OuterRef("pk"))))
    senders = waiting.values_list("id", flat=True)
    return sorted(senders, key=lambda sender: _served_at.get(sender, 0))


def process_batch() -> bool:
    """Judges one batch of any sender that no other worker has, and says whether there was one."""
    return any(_take_turn(sender, wait=False) for sender in _senders())


def process_all() -> None:
    """Judges documents until none is ready, waiting for other workers where need be."""
    while senders := _senders():
        for sender in senders:
            _take_turn(sender, wait=True)


def _next_batch(sender: int, only: int | None = None) -> list[Document]:
    with connection.cursor() as cursor:
        # A plain index scan marks judged entries dead. A bitmap scan would visit each of a large
        # upload's entries again, for every later document, until the next vacuum.
        cursor.execute("SET LOCAL enable_bitmapscan = off")
    batch = bulk.select(Document, _NEXT_BATCH, [sender, only, clock.real_now(), BATCH])
    # A batch keeps to one regulation, or two transactions could take their locks in opposite order.
    return list(takewhile(lambda each: each.regulation == batch[0].regulation, batch))


@unattributed()
def judge_next(sender: int) -> list[Document]:
    """Judges the sender's next batch. The caller holds the sender's lock and handles a failure."""
    judging.judge(batch := _next_batch(sender), dry=False)
    return batch


@unattributed()
def _take_turn(sender: int, *, wait: bool, only: int | None = None) -> list[Document]:
    """Judges the sender's next batch in one transaction, and returns it.

    Unless it may `wait`, it does nothing if another worker has the sender's lock. `only` limits the
    batch to one document.
    """
    batch: list[Document] = []
    first = (
        only or ready().filter(sender=sender).order_by("id").values_list("id", flat=True).first()
    )
    if first is None:
        return batch
    try:
        with attempts.counted(_attempt_key(first)) as deaths:
            # The lock is the sender's, not the rows': skipping locked rows would let a second
            # worker overtake the first within one sender's journal.
            take_lock = locks.hold if wait else locks.try_hold
            if not take_lock(locks.SENDER, sender):
                return batch
            _served_at[sender] = time.monotonic()
            batch = _next_batch(sender, only)
            if deaths >= attempts.MOST_DEATHS and [each.pk for each in batch] == [first]:
                _park_after_deaths(first)
                return batch
            if not deaths or len(batch) == 1:
                judging.judge(batch, dry=False)
                return batch
    except (OperationalError, InterfaceError):
        raise  # The fault is the database's, not a document's.
    except Exception as error:
        if not batch:
            raise
        if len(batch) == 1:
            _note_failure(batch[0], error)
            return batch
    # The batch has failed or killed a process. One by one, its documents show which is at fault.
    for document in batch:
        _take_turn(sender, wait=True, only=document.pk)
    return batch


def _attempt_key(id: int) -> str:
    return f"document {id}"


def _park_after_deaths(id: int) -> None:
    log.error("Document %s kills its process, and is parked", id)
    Document.objects.filter(pk=id).update(attempts=ATTEMPTS, failure=attempts.KILLED)
    attempts.forget(_attempt_key(id))


def _note_failure(document: Document, error: Exception) -> None:
    log.error("Document %s crashed its handler", document.pk, exc_info=error)
    Document.objects.queued().filter(pk=document.pk).update(
        attempts=F("attempts") + 1,
        retry_at=clock.real_now() + RETRY_AFTER,
        failure=type(error).__name__,
    )


def wait_for_outcomes(submission: Submission, seconds: float) -> None:
    """Waits until each of a submission's documents has an outcome, or the time is up.

    Someone who waits for a few documents does the work in their own thread, under the same lock
    as a worker: that is quicker than a trip through the broker, and needs no broker.
    """
    started = time.monotonic()
    works_here = seconds > 0 and submission.is_small
    if not works_here:
        DUTY.wake()
    waiting = submission.documents.filter(status=Status.QUEUED, attempts__lt=ATTEMPTS)

    def is_done_within(limit: float) -> bool:
        while True:
            worked = works_here and _take_turn(submission.sender_id, wait=True)
            if worked:
                DUTY.note_progress()
            if not waiting.exists():
                return True
            if time.monotonic() >= started + limit:
                return False
            if not worked:
                time.sleep(_POLL_SECONDS)

    if not seconds or is_done_within(min(seconds, _SHORT_WAIT_SECONDS)):
        return
    if _long_waits.acquire(blocking=False):
        try:
            is_done_within(seconds)
        finally:
            _long_waits.release()


def retry(document: Document) -> None:
    """Puts a parked document back into the queue."""
    parked().filter(pk=document.pk).update(attempts=0, retry_at=None)
    DUTY.wake_after_commit()


def give_up(document: Document) -> None:
    """Refuses a parked document."""
    refusal = {"status": Status.REFUSED, "errors": [GIVEN_UP().as_json()]}
    parked().filter(pk=document.pk).update(**refusal, decided_at=clock.now())


DUTY = Duty("documents", process_batch, interval_seconds=1, pending=lambda: ready().exists())
