"""The one way in: every channel hands its bytes over here, and hears back only after the commit.

`Arrival.of` opens a file. Then `journal` stores it and queues its documents, or `dry_run` judges
them without storing anything.
"""

import hashlib
import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from django.db import IntegrityError, transaction

from portal.books import bulk
from portal.crypto import keyring, trust
from portal.documents import downtime
from portal.documents.intake import authorisation, changed_rows, row_numbering, scans
from portal.documents.intake.items import File, Item, unreadable
from portal.documents.intake.tables import TableReader
from portal.documents.intake.unpacking import Unpacker
from portal.documents.kinds import Case, Kind
from portal.documents.models import Attachment, Channel, Document, Status, Submission, TableMapping
from portal.documents.processing import dry_runs, judging
from portal.formats.declaring.content import Content
from portal.formats.problems import Refusal, Rule, printable
from portal.formats.reading.tables.mapping import MappedLayout
from portal.parties.actors import Actor
from portal.parties.models import Organisation, Person
from portal.reference import cache
from portal.workdays import clock

log = logging.getLogger(__name__)

NO_EVIDENCE = Rule(
    "document.no_evidence", "{what} Отправьте их в одном архиве с документом или через форму."
)
READER_FAILED = Rule(
    "file.reader_failed",
    "Портал не смог разобрать этот файл. Файл сохранен; сообщите бирже его входящий номер.",
)
NOT_SEALED = Rule(
    "envelope.missing",
    "Этим способом документ присылают подписанным и зашифрованным на сертификат биржи.",
)
KEY_REUSED = Rule(
    "request.key_reused", "С этим идентификатором запроса уже был отправлен другой файл."
)


@dataclass
class Arrival:
    """A file that has been opened but not yet journalled."""

    file: File
    items: list[Item]
    moment: datetime
    attachments: list[File] = field(default_factory=list)
    # Whether it needs no signature: staff have seen the signed original, or it is signed later.
    attested: bool = False
    is_fully_read: bool = False
    tables: TableReader = field(default_factory=TableReader)

    @classmethod
    def of(
        cls, file: File, *, by_mail: bool = False, tables: TableReader | None = None
    ) -> "Arrival":
        """Opens a file and finds its documents. Its time of receipt is now."""
        file = replace(file, name=printable(file.name.strip(), 255) or "документ")
        moment, tables = clock.now(), tables or TableReader()
        items, attachments = scans.separate_attachments(_unpack(file, tables), by_mail=by_mail)
        return cls(file, items, moment, attachments, tables=tables)

    @property
    def digest(self) -> str:
        """Returns a digest by which the same file is known under an idempotency key.

        It is taken of the signed content, if there is one, since a client that retries may sign and
        encrypt anew.
        """
        signed = self.items[0].signed
        whole = signed and all(item.signed is signed for item in self.items)
        return hashlib.sha256(signed.content if signed and whole else self.file.content).hexdigest()

    def anonymous_sender(self) -> Actor:
        """Returns the sender of a file that came with no sign-in, by mail or by SOAP.

        It raises `Refusal` unless the file is encrypted where its kind requires that, and is signed
        by someone with a mandate.
        """
        if any(item.kind and item.kind.sealed and not item.encrypted for item in self.items):
            raise Refusal(NOT_SEALED())
        return authorisation.sender_of(self.items, self.moment)

    def finish_reading(self, actor: Actor, dated: datetime | None = None) -> None:
        """Does the part of reading a table that needs the sender to be known.

        It drops the rows that have not changed, and gives numbers and dates to rows that have none.
        """
        if not self.is_fully_read and any(item.is_adaptable for item in self.items):
            self.items = changed_rows.drop_unchanged(self.items, actor)
            self.is_fully_read = True
            row_numbering.fill(self.items, clock.day_of(dated or self.moment), actor.sender)

    def documents(self, actor: Actor) -> list[Document]:
        """Returns an unsaved entry of the incoming journal for each item."""
        self.finish_reading(actor)
        return [self._document(item, actor) for item in self.items]

    def _document(self, item: Item, actor: Actor) -> Document:
        kind, content = item.kind, item.content
        document = _new_document(actor, self.moment)
        if kind is None:
            document.status, document.decided_at = Status.REFUSED, self.moment
            document.errors = [content.locate(problem).as_json() for problem in content.errors]
        else:
            document.kind, document.regulation = kind.code, kind.regulation
            try:
                self._check_signature(item, kind, actor.sender, document)
                if kind.needs_evidence and not self.attachments:
                    raise Refusal(NO_EVIDENCE(what=kind.evidence))
            except Refusal as refusal:
                # It is still queued, and judging refuses it with this error among the others.
                content = replace(content, errors=[refusal.problem, *content.errors])
        document.packed = content.pack()
        return document

    def _check_signature(
        self, item: Item, kind: Kind, sender: Organisation, document: Document
    ) -> None:
        """Notes the signer in the document, or raises `Refusal` if it lacks a valid signature."""
        if item.signed and not item.adapted:
            certificate, _ = authorisation.authorised_signer(item.signed, kind, self.moment, sender)
            document.certificate, document.person = certificate, certificate.person
        elif not self.attested and authorisation.needs_signature(kind, sender):
            raise Refusal(authorisation.ADAPTED() if item.adapted else authorisation.UNSIGNED())


def table_reader(sender: Organisation) -> TableReader:
    """Returns a reader of tables that knows the organisation's mappings, newest first."""

    def mappings() -> list[MappedLayout]:
        saved = TableMapping.objects.filter(organisation=sender)
        return [each.layout for each in saved.order_by("-saved_at", "-id")]

    return TableReader(mappings)


def _new_document(actor: Actor, moment: datetime) -> Document:
    sender = actor.sender.pk
    return bulk.new(
        Document,
        sender_id=sender,
        principal_id=sender,
        person_id=actor.person.pk,
        received_at=moment,
    )


def _unpack(file: File, tables: TableReader) -> list[Item]:
    try:
        return Unpacker(keyring.recipients, trust.approved_certificates, tables).unpack(file)
    except (ArithmeticError, LookupError, ValueError, TypeError, AttributeError, RuntimeError):
        log.exception("A reader failed")
        return [unreadable(READER_FAILED())]


@cache.in_use()
def dry_run(arrival: Arrival, actor: Actor) -> list[Document]:
    """Returns the file's documents as they would be judged now, and saves nothing."""
    documents = arrival.documents(actor)
    queued = [each for each in documents if each.status == Status.QUEUED]
    dry_runs.judge(queued, lambda submission: attach(submission, arrival.attachments))
    return documents


def dry_run_form(
    kind: Kind, content: Content, actor: Actor, moment: datetime | None = None
) -> Case:
    """Judges a web form's content in memory, without asking for a signature."""
    document = _new_document(actor, moment or clock.now())
    document.kind, document.regulation, document.packed = kind.code, kind.regulation, content.pack()
    return judging.judge([document], dry=True)[0]


@dataclass(frozen=True)
class Entry:
    """A file and its documents, ready to be journalled.

    If its idempotency key has been seen before, it has the first submission and no documents.
    """

    submission: Submission
    documents: list[Document]
    attachments: Sequence[File] = ()


@cache.in_use()
def prepare(
    arrival: Arrival,
    actor: Actor,
    channel: Channel,
    *,
    key: str | None = None,
    registered_by: Person | None = None,
) -> Entry:
    """Builds the rows that a file adds to the journal, without saving them.

    It raises `Refusal` if `key` was used for another file, and `downtime.Closed` during
    maintenance.
    """
    digest = arrival.digest
    arrival.finish_reading(actor)
    submission = Submission(
        sender=actor.sender,
        person=actor.person,
        registered_by=registered_by,
        channel=channel,
        received_at=arrival.moment,
        filename=arrival.file.name,
        content=arrival.file.content,
        signature=arrival.file.signature,
        size=len(arrival.items),
        key=key,
        digest=digest,
    )
    if first := _first_with_key(submission):
        return Entry(first, [])
    regulations = {item.kind.regulation for item in arrival.items if item.kind}
    downtime.require_open(regulations, channel, arrival.moment)
    return Entry(submission, arrival.documents(actor), arrival.attachments)


def store(entry: Entry) -> Submission:
    """Stores the file and queues its documents. The same key again gives the first submission."""
    if entry.documents:
        try:
            with transaction.atomic():
                insert([entry])
        except IntegrityError:
            if first := _first_with_key(entry.submission):
                return first
            raise
    return entry.submission


def journal(
    arrival: Arrival, actor: Actor, channel: Channel, *, key: str | None = None
) -> Submission:
    """Stores a file and queues its documents, in one call."""
    return store(prepare(arrival, actor, channel, key=key))


def insert(entries: Sequence[Entry]) -> None:
    """Saves several entries together, in the caller's transaction."""
    bulk.insert([entry.submission for entry in entries])
    documents = []
    for entry in entries:
        for document in entry.documents:
            document.submission_id = entry.submission.pk
            documents.append(document)
        attach(entry.submission, entry.attachments)
    bulk.insert(documents)


def attach(submission: Submission, files: Sequence[File]) -> None:
    Attachment.objects.bulk_create(
        Attachment(submission=submission, filename=printable(each.name, 255), content=each.content)
        for each in files
    )


def _first_with_key(submission: Submission) -> Submission | None:
    first = with_key(submission.key) if submission.key else None
    if first and (first.sender_id, first.digest) != (submission.sender_id, submission.digest):
        raise Refusal(KEY_REUSED())
    return first


def with_key(key: str) -> Submission | None:
    """Returns the submission that was sent under this idempotency key."""
    return Submission.objects.defer("content", "signature").filter(key=key).first()
