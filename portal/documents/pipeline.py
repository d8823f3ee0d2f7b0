"""Working through the queue, which is the incoming journal itself."""

import logging
import random
import time
from collections.abc import Sequence
from datetime import timedelta

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import F, Q

from portal.documents import judging
from portal.documents.models import Document, DocumentQuerySet, Status, Submission
from portal.formats.problems import Rule
from portal.workdays import clock, duties, locks

log = logging.getLogger(__name__)

GIVEN_UP = Rule(
    "document.not_processed",
    "Портал не смог обработать документ из-за сбоя. Отправьте его снова или обратитесь на биржу.",
)

BATCH = 200
ATTEMPTS = 3
RETRY_AFTER = timedelta(seconds=5)
_POLL_SECONDS = 0.1


def parked() -> DocumentQuerySet:
    """Documents that crashed their handler every time. They wait for staff and block nobody."""
    return Document.objects.queued().filter(attempts__gte=ATTEMPTS)


def ready() -> DocumentQuerySet:
    rested = Q(retry_at=None) | Q(retry_at__lte=clock.real_now())
    return Document.objects.queued().filter(rested, attempts__lt=ATTEMPTS)


def _senders() -> list[int]:
    senders = list(ready().values_list("sender", flat=True).distinct())
    # In no fixed order, so that one sender's large batch does not keep the others waiting.
    random.shuffle(senders)
    return senders


def work() -> bool:
    """One batch of any sender that no other worker has."""
    return any(_take_turn(sender, wait=False) for sender in _senders())


def drain() -> None:
    """Returns when nothing is ready, having waited for other workers where need be."""
    while senders := _senders():
        for sender in senders:
            _take_turn(sender, wait=True)


@transaction.atomic
def _take_turn(sender: int, *, wait: bool) -> list[Document]:
    # The lock is the sender's, not the rows': skipping locked rows would let a second worker
    # overtake the first within one sender's journal.
    if wait:
        locks.hold(locks.SENDER, sender)
    elif not locks.try_hold(locks.SENDER, sender):
        return []
    batch = list(_loaded(ready().filter(sender=sender))[:BATCH])
    if batch and not _attempt(batch):
        for document in batch if len(batch) > 1 else ():
            _attempt(list(_loaded(Document.objects.filter(pk=document.pk))))
    return batch


def _loaded(documents: DocumentQuerySet) -> DocumentQuerySet:
    return documents.select_related("person", "sender").order_by("id")


def _attempt(documents: Sequence[Document]) -> bool:
    try:
        with transaction.atomic():
            judging.judge(documents, dry=False)
    except (OperationalError, InterfaceError):
        raise  # the database's trouble, not the document's
    except Exception as error:
        if len(documents) == 1:
            log.exception("Document %s crashed its handler", documents[0].pk)
            Document.objects.filter(pk=documents[0].pk).update(
                attempts=F("attempts") + 1,
                retry_at=clock.real_now() + RETRY_AFTER,
                failure=type(error).__name__,
            )
        return False
    return True


def finish(submission: Submission, seconds: float) -> bool:
    """Waits until each of a submission's documents has an outcome, and says whether it has.

    Someone who waits for a few documents does the work in their own thread, under the same lock
    as a worker: that is quicker than a trip through the broker, and needs no broker.
    """
    deadline, queued = time.monotonic() + seconds, submission.documents.filter(status=Status.QUEUED)
    waiting = queued.filter(attempts__lt=ATTEMPTS)
    own_hands = seconds > 0 and waiting[: BATCH + 1].count() <= BATCH
    if not own_hands:
        DUTY.wake()
    while time.monotonic() < deadline:
        if not (own_hands and _take_turn(submission.sender_id, wait=True)) and waiting.exists():
            time.sleep(_POLL_SECONDS)
        elif not waiting.exists():
            break
    return not queued.exists()


def retry(document: Document) -> None:
    parked().filter(pk=document.pk).update(attempts=0, retry_at=None)
    DUTY.wake_after_commit()


def give_up(document: Document) -> None:
    refusal = {"status": Status.REFUSED, "errors": [GIVEN_UP().as_json()]}
    parked().filter(pk=document.pk).update(**refusal, decided_at=clock.now())


DUTY = duties.register("documents", work, every=1, pending=lambda: ready().exists())
