"""Signs the exchange's answers, notices and reports, and stores them in the outgoing journal."""

import uuid
from collections.abc import Sequence
from datetime import date

from django.db.models import Q

from portal.books import bulk
from portal.crypto import cms, keyring
from portal.crypto.certificates import Identity
from portal.documents.kinds import Answer
from portal.documents.models import Document, Outgoing, Status
from portal.formats.interchange import schemas
from portal.parties.models import Organisation
from portal.workdays import clock


def new_number() -> str:
    """Returns a random number for an outgoing document."""
    return str(uuid.uuid4()).upper()


def answer(answers: Sequence[tuple[Document, Answer | None]]) -> None:
    """Validates and signs each answer, and links it to its document, which the caller saves."""
    given = [(document, reply) for document, reply in answers if reply]
    if not given:
        return
    signer, issued = keyring.signer(), []
    for document, reply in given:
        assert document.decided_at is not None
        outgoing = bulk.new(
            Outgoing,
            recipient_id=document.sender_id,
            principal_id=document.principal_id,
            regulation=document.regulation,
            kind=reply.format.code,
            number=reply.number,
            date=document.decided_on,
            issued_at=document.decided_at,
            filename=f"{reply.format.code}_{document.pk}.xml.p7s",
            content=cms.sign(schemas.write_valid(reply.format, reply.values), signer),
        )
        issued.append(outgoing)
    bulk.insert(issued)
    for (document, _), outgoing in zip(given, issued, strict=True):
        document.answer = outgoing


def issue_file(
    recipient: Organisation,
    regulation: str,
    kind: str,
    filename: str,
    content: bytes,
    day: date | None = None,
) -> Outgoing:
    """Saves a file in the outgoing journal as it is, with a detached signature.

    `day` is the day that the file is about, if that is not today.
    """
    about, signer = day or clock.today(), keyring.signer()
    outgoing = prepare(recipient.pk, regulation, kind, about, filename, content, signer=signer)
    outgoing.recipient = outgoing.principal = recipient
    outgoing.save()
    return outgoing


def prepare(
    recipient_id: int | None,
    regulation: str,
    kind: str,
    day: date,
    filename: str,
    content: bytes,
    *,
    signer: Identity | None,
    number: str = "",
    fingerprint: str = "",
) -> Outgoing:
    """Returns an unsaved entry of the outgoing journal, with a detached signature by `signer`.

    A content that carries its own signature has no signer. A public document has no recipient.
    """
    return Outgoing(
        recipient_id=recipient_id,
        principal_id=recipient_id,
        regulation=regulation,
        kind=kind,
        number=number or new_number(),
        date=day,
        issued_at=clock.now(),
        filename=filename,
        content=content,
        signature=cms.sign(content, signer, detached=True) if signer else b"",
        fingerprint=fingerprint,
    )


def conclude(documents: Sequence[Document]) -> None:
    """Saves the outcomes that accepted documents got later, and passes them on to their repeats."""
    bulk.update(documents, ("status", "errors", "warnings", "result", "answer_id", "decided_at"))
    share_outcomes(documents)


def share_outcomes(documents: Sequence[Document]) -> None:
    """Copies each document's outcome to those of its repeats that still wait."""
    if not documents:
        return
    by_id = {each.pk: each for each in documents}
    repeats = Document.objects.filter(
        sender__in={each.sender_id for each in documents},
        repeat_of__in=by_id,
        status=Status.ACCEPTED,
    )
    for repeat in repeats.defer("packed"):
        first = by_id[repeat.repeat_of_id or 0]
        repeat.status, repeat.errors, repeat.result = first.status, first.errors, first.result
        repeat.answer_id, repeat.decided_at = first.answer_id, first.decided_at
        repeat.save()


def fulfil(document: Document, answer: Outgoing) -> None:
    """Marks an accepted document and its repeats as executed, with this answer."""
    same = Q(pk=document.pk) | Q(repeat_of=document)
    waiting = Document.objects.filter(same, sender=document.sender_id, status=Status.ACCEPTED)
    waiting.update(status=Status.EXECUTED, answer=answer, decided_at=answer.issued_at)
