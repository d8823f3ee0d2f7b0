"""Taking documents by mail, and answering each letter.

Each step commits together with the letter's new state, so that none is done twice.
"""

import logging
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import QuerySet

from portal.background import attempts
from portal.background.duties import Duty
from portal.crypto import cms, keyring
from portal.documents.exports import batch_results
from portal.documents.intake import receiving, scans
from portal.documents.intake.items import File
from portal.documents.intake.signature_pairing import pair_signatures
from portal.documents.models import Channel, Document, Status
from portal.documents.processing import pipeline
from portal.formats.problems import Refusal
from portal.mail import inbox, outbox
from portal.mail.messages import Incoming
from portal.mail.models import Letter, Received
from portal.workdays import clock

log = logging.getLogger(__name__)

MOST_FILES = 1000
MOST_NOTICES_ATTACHED = 10
MOST_DOCUMENTS_LISTED = 100
# An address whose letters hold no document gets only so many answers, in case it is a robot's.
FRUITLESS_ANSWERS_AN_HOUR = 5


def _open_letters() -> QuerySet[Received]:
    return Received.objects.filter(state__in=[Received.State.NEW, Received.State.WAITING])


def advance_letters() -> bool:
    """Takes each open letter one step further, and says whether any moved."""
    moved = [_advance(id) for id in _open_letters().order_by("id").values_list("id", flat=True)]
    return any(moved)


def parked() -> QuerySet[Received]:
    """Returns the letters that crashed their reader or its process, and now wait for staff."""
    return Received.objects.filter(state=Received.State.FAILED)


def retry(letter: Received) -> None:
    """Resumes a parked letter from the step that failed, so no file is journalled twice."""
    state = Received.State.WAITING if letter.files else Received.State.NEW
    parked().filter(pk=letter.pk).update(state=state)
    ANSWERING.wake_after_commit()


def give_up(letter: Received) -> None:
    """Leaves a parked letter without an answer."""
    parked().filter(pk=letter.pk).update(state=Received.State.UNANSWERED)


def _advance(id: int) -> bool:
    """Takes a letter one step further unless another worker has it, and says whether it moved."""
    with attempts.counted(subject := f"received letter {id}") as deaths:
        free = _open_letters().select_for_update(skip_locked=True)
        if (letter := free.filter(pk=id).defer("message").first()) is None:
            return False
        if deaths < attempts.MOST_DEATHS:
            state = _next_state(letter)
        else:
            log.error("Letter %s kills its process, and is parked", id)
            state = Received.State.FAILED
            attempts.forget(subject)
        if state == letter.state:
            return False
        letter.state = state
        letter.save(update_fields=["state", "files"])
        return True


def _next_state(letter: Received) -> Received.State:
    try:
        with transaction.atomic():
            return _receive(letter) if letter.state == Received.State.NEW else _answer(letter)
    except (OperationalError, InterfaceError):
        raise
    except Exception:
        log.exception("Letter %s could not be handled", letter.pk)
        return Received.State.FAILED


def _receive(letter: Received) -> Received.State:
    message = Incoming(bytes(letter.message))
    files = _signed_whole(message) or pair_signatures(message.attachments(), keyring.recipients)
    if len(files) > MOST_FILES:
        letter.files = [{"name": "Все вложения", "cause": "Их слишком много: сложите их в архив."}]
    else:
        letter.files = _journal_all(files)
    pipeline.DUTY.wake_after_commit()
    return Received.State.WAITING


def _signed_whole(message: Incoming) -> list[File]:
    """Returns the whole letter as one signed file, if the letter's own signature counts.

    It counts when no attachment has a signature or an envelope of its own.
    """
    if not (signed := message.as_signed()):
        return []
    if any(cms.find(content) for _, content in message.attachments()):
        return []
    return [File("письмо.eml", *signed)]


def _journal_all(files: list[File]) -> list[dict[str, Any]]:
    """Journals each file, and returns what became of it.

    An unsigned scan is kept with the letter's first document that can have attachments.
    """
    outcomes: list[dict[str, Any]] = []
    loose_scans, scans_keeper = [], None
    for file in files:
        outcome: dict[str, Any] = {"name": file.name}
        outcomes.append(outcome)
        arrival = receiving.Arrival.of(file, by_mail=True)
        try:
            submission = receiving.journal(arrival, arrival.anonymous_sender(), Channel.MAIL)
        except Refusal as refusal:
            outcome["cause"] = str(refusal)
            if arrival.items[0].opaque:
                loose_scans.append((outcome, arrival.file))
            continue
        outcome["submission"] = submission.pk
        if any(
            scans.keeps_attachments(item.kind.regulation) for item in arrival.items if item.kind
        ):
            scans_keeper = scans_keeper or submission
    if scans_keeper:
        receiving.attach(scans_keeper, [file for _, file in loose_scans])
        for outcome, _ in loose_scans:
            del outcome["cause"]
    return outcomes


def _answer(letter: Received) -> Received.State:
    """Queues the answer to a letter, once each of its documents has an outcome."""
    ids = [file["submission"] for file in letter.files if "submission" in file]
    documents = Document.objects.filter(submission__in=ids).order_by("id")
    if documents.filter(status=Status.QUEUED).exists():
        return Received.State.WAITING
    message = Incoming(bytes(letter.message))
    if message.is_a_reaction or (
        not ids and (message.is_automatic or _answered_often(letter.sender))
    ):
        return Received.State.UNANSWERED
    count = documents.count()
    context = {
        "letter": letter,
        "documents": documents[:MOST_DOCUMENTS_LISTED],
        "not_listed": max(0, count - MOST_DOCUMENTS_LISTED),
    }
    if count > MOST_NOTICES_ATTACHED:
        notices = {"notices.zip": batch_results.notices(documents)}
    else:
        answers = (each.answer for each in documents.select_related("answer") if each.answer)
        notices = {answer.filename: bytes(answer.content) for answer in answers}
    context["has_notices"] = bool(notices)
    outbox.write(
        letter.sender, f"Re: {letter.subject}", "mail/answer.txt", context, notices, message.id
    )
    return Received.State.ANSWERED


def _answered_often(address: str) -> bool:
    since = clock.real_now() - timedelta(hours=1)
    recent = Letter.objects.filter(recipient__iexact=address, written_at__gt=since)
    return recent.count() >= FRUITLESS_ANSWERS_AN_HOUR


FETCHING = Duty(
    "incoming mail",
    inbox.fetch,
    interval_seconds=settings.MAIL_POLL_SECONDS,
    pending=lambda: bool(settings.IMAP_URL),
    polls=True,
)
ANSWERING = Duty(
    "answers to mail",
    advance_letters,
    interval_seconds=2,
    pending=lambda: _open_letters().exists(),
    polls=True,
)
