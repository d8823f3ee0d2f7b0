"""The one way in. Every channel hands its bytes over here, and hears back only after commit."""

import hashlib
import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from django.db import IntegrityError, transaction

from portal.books import bulk
from portal.crypto import keyring, trust
from portal.documents import downtime
from portal.documents.intake import edits, papers, row_numbering, signers
from portal.documents.intake.tables import TableReader
from portal.documents.intake.unpacking import File, Item, Unpacker, unreadable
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
    # Staff have seen the original, signed in ink or electronically.
    attested: bool = False
    is_settled: bool = False
    tables: TableReader = field(default_factory=TableReader)

    @classmethod
    def of(
        cls, file: File, *, by_mail: bool = False, tables: TableReader | None = None
    ) -> "Arrival":
        file = replace(file, name=printable(file.name.strip(), 255) or "документ")
        moment, tables = clock.now(), tables or TableReader()
        items, attachments = papers.sort_out(_unpack(file, tables), by_mail=by_mail)
        return cls(file, items, moment, attachments, tables=tables)

    @property
    def digest(self) -> str:
        """Of what is signed, if anything is: a client that retries may sign and encrypt anew."""
        signed = self.items[0].signed
        whole = signed and all(item.signed is signed for item in self.items)
        return hashlib.sha256(signed.content if signed and whole else self.file.content).hexdigest()

    def anonymous_sender(self) -> Actor:
        """An open channel takes a file only if it is sealed and a mandate stands behind it."""
        if any(item.kind and item.kind.sealed and not item.encrypted for item in self.items):
            raise Refusal(NOT_SEALED())
        return signers.sender_of(self.items, self.moment)

    def settle(self, actor: Actor, dated: datetime | None = None) -> None:
        """Finishes reading the rows of tables, which takes knowing who sends them."""
        if not self.is_settled and any(item.is_adaptable for item in self.items):
            self.items, self.is_settled = edits.only_edits(self.items, actor), True
            row_numbering.fill(self.items, clock.day_of(dated or self.moment), actor.sender)

    def documents(self, actor: Actor) -> list[Document]:
        self.settle(actor)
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
                if item.signed and not item.adapted:
                    certificate, _ = signers.authority(item.signed, kind, self.moment, actor.sender)
                    document.certificate, document.person = certificate, certificate.person
                elif not self.attested and signers.needs_signature(kind, actor.sender):
                    raise Refusal(signers.ADAPTED() if item.adapted else signers.UNSIGNED())
                if kind.needs_evidence and not self.attachments:
                    raise Refusal(NO_EVIDENCE(what=kind.evidence))
            except Refusal as refusal:
                content = replace(content, errors=[refusal.problem, *content.errors])
        document.packed = content.pack()
        return document


def table_reader(sender: Organisation) -> TableReader:
    """With the organisation's mappings, of which the newest comes first."""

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
    """The documents as they would be judged now, unsaved."""
    documents = arrival.documents(actor)
    queued = [each for each in documents if each.status == Status.QUEUED]
    dry_runs.judge(queued, lambda submission: attach(submission, arrival.attachments))
    return documents


def rehearse(kind: Kind, content: Content, actor: Actor, moment: datetime | None = None) -> Case:
    """A form's content as it would be judged now, its signature apart."""
    document = _new_document(actor, moment or clock.now())
    document.kind, document.regulation, document.packed = kind.code, kind.regulation, content.pack()
    return judging.judge([document], dry=True)[0]


@dataclass(frozen=True)
class Entry:
    """What is about to be journalled. It has no documents if its key has been seen before."""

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
    digest = arrival.digest
    arrival.settle(actor)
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
    return store(prepare(arrival, actor, channel, key=key))


def insert(entries: Sequence[Entry]) -> None:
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
    return Submission.objects.defer("content", "signature").filter(key=key).first()
