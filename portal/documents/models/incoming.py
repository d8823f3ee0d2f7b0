"""The incoming journal: files as they arrived, and the documents in them."""

from datetime import date, datetime
from typing import Any, Self

import pgtrigger
from django.db import models
from django.db.models import Exists, OuterRef, Q

from portal.books.triggers import append_only, never_removed
from portal.crypto.models import PersonalCertificate
from portal.documents import kinds
from portal.documents.models.access import of_participant, of_staff
from portal.documents.models.outgoing import Outgoing
from portal.formats.declaring.content import Content
from portal.formats.problems import Rule
from portal.parties.actors import Actor
from portal.parties.models import Organisation, Person
from portal.web.search import Key, trigram_index
from portal.wiring.registry import registry
from portal.workdays import clock

REPEAT = Rule(
    "document.repeat", "Этот документ уже был отправлен {day} и второй раз не исполняется."
)


# The documents whose own numbers no other document of their sender may use.
_HOLDS_NUMBER = Q(status__in=["accepted", "executed"], repeat_of=None) & ~Q(number="")
SMALL_DOCUMENTS, SMALL_BYTES = 200, 100_000


class Channel(models.TextChoices):
    """The way in which a file reached the portal."""

    WEB = "web", "Личный кабинет"
    REST = "rest", "REST API"
    SOAP = "soap", "Веб-сервис"
    MAIL = "mail", "Электронная почта"
    COMMAND = "command", "Команда на сервере"
    MEDIA = "media", "Электронный носитель"


class Status(models.TextChoices):
    """How far a document has got.

    An accepted one has passed its checks and waits to be executed.
    """

    QUEUED = "queued", "В очереди"
    ACCEPTED = "accepted", "Принят к исполнению"
    EXECUTED = "executed", "Исполнен"
    REFUSED = "refused", "Отказано"
    RECALLED = "recalled", "Отозван"


def _seen_by(actor: Actor) -> Q:
    if actor.is_staff:
        return of_staff(actor)
    if not actor.mandates:
        return Q(pk__in=[])
    # An agent's clerk also sees what they sent while it is not yet known in whose name it is.
    own = Q(sender=actor.organisation, principal=actor.organisation, person=actor.person)
    own &= Q(regulation__in=["", *filter(actor.reads, kinds.regulations())])
    own &= Q(status__in=[Status.QUEUED, Status.REFUSED])
    return of_participant(actor, "sender") | own


class SubmissionQuerySet(models.QuerySet["Submission"]):
    """Queries over received files."""

    def visible_to(self, actor: Actor) -> Self:
        """Keeps the files in which the actor may see every document, since a file shows all."""
        closed = Document.objects.filter(submission=OuterRef("pk")).exclude(_seen_by(actor))
        own = self if actor.is_staff else self.filter(sender=actor.organisation)
        return own.exclude(Exists(closed))


class Submission(models.Model):
    """A file exactly as it arrived."""

    sender = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    person = models.ForeignKey(Person, models.PROTECT, related_name="+")
    # The member of staff who took it on the sender's behalf.
    registered_by = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")
    channel = models.CharField(max_length=10, choices=Channel)
    received_at = models.DateTimeField()
    filename = models.CharField(max_length=255)
    content = models.BinaryField()
    signature = models.BinaryField(default=b"")
    # How many documents it held.
    size = models.PositiveIntegerField()
    # The sender's idempotency key, and a digest of what was sent under it.
    key = models.CharField(max_length=300, null=True)  # noqa: DJ001 (unique unless absent)
    digest = models.CharField(max_length=64)

    objects = SubmissionQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["key"], condition=Q(key__isnull=False), name="submission_key_once"
            )
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.filename

    @property
    def is_small(self) -> bool:
        """Says whether it is quick enough to judge in the thread of a caller who waits."""
        return self.size <= SMALL_DOCUMENTS and len(self.content) <= SMALL_BYTES


class Attachment(models.Model):
    """A file that came with a submission, for people to read."""

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="attachments")
    filename = models.CharField(max_length=255)
    content = models.BinaryField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.filename


class DocumentQuerySet(models.QuerySet["Document"]):
    """Queries over the incoming journal."""

    def visible_to(self, actor: Actor) -> Self:
        return self.filter(_seen_by(actor))

    def queued(self) -> Self:
        return self.filter(status=Status.QUEUED)

    def holding_numbers(self, sender: Organisation, regulation: str) -> Self:
        """Keeps the sender's documents that have taken their own numbers under a regulation."""
        return self.filter(_HOLDS_NUMBER, sender=sender, regulation=regulation)

    def unresolved_refusals(self, since: datetime) -> Self:
        """Keeps the recent refusals whose number no later document has taken."""
        same = {name: OuterRef(name) for name in ("sender", "regulation", "number")}
        later = Document.objects.filter(_HOLDS_NUMBER, id__gt=OuterRef("id"), **same)
        return self.filter(~Exists(later), status=Status.REFUSED, received_at__gte=since)


class Document(models.Model):
    """One incoming document: the incoming journal's entry, and its outcome."""

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="documents")
    sender = models.ForeignKey(Organisation, models.PROTECT, related_name="+", db_index=False)
    # Whose mandate it rests on: its signer or, unsigned, whoever sent it.
    person = models.ForeignKey(Person, models.PROTECT, related_name="+", db_index=False)
    certificate = models.ForeignKey(
        PersonalCertificate, models.PROTECT, null=True, related_name="+", db_index=False
    )
    received_at = models.DateTimeField()
    # Both empty for a file that could not be read.
    regulation = models.CharField(max_length=30, blank=True)
    kind = models.CharField(max_length=50, blank=True)
    # Its texts as they were sent: a packed `Content`.
    packed = models.BinaryField()

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    # In whose name it was sent.
    principal = models.ForeignKey(Organisation, models.PROTECT, related_name="+", db_index=False)
    # The sender's own number and a digest of the values. A repeat has the same two.
    number = models.CharField(max_length=100, blank=True)
    fingerprint = models.CharField(max_length=64, blank=True)
    repeat_of = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", db_index=False
    )
    errors = models.JSONField(default=list)
    warnings = models.JSONField(default=list)
    result = models.JSONField(null=True)
    answer = models.ForeignKey(Outgoing, models.PROTECT, null=True, related_name="documents")
    decided_at = models.DateTimeField(null=True)
    awaits_approval = models.BooleanField(default=False)

    # How often it has crashed its handler, when to try it again, and the last error's type.
    attempts = models.PositiveSmallIntegerField(default=0)
    retry_at = models.DateTimeField(null=True)
    failure = models.CharField(max_length=200, blank=True)

    objects = DocumentQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["sender", "id"], name="document_by_sender"),
            models.Index(fields=["principal", "id"], name="document_by_principal"),
            models.Index(
                fields=["sender", "id"], condition=Q(status="queued"), name="document_queue"
            ),
            models.Index(
                fields=["sender", "number"],
                condition=Q(status="recalled"),
                name="document_recalled",
            ),
            models.Index(fields=["kind", "id"], name="document_by_kind"),
            models.Index(
                fields=["status", "id"],
                condition=Q(status__in=["accepted", "refused", "recalled"]),
                name="document_unexecuted",
            ),
            models.Index(
                fields=["sender"], condition=Q(awaits_approval=True), name="document_awaits"
            ),
            models.Index(
                fields=["repeat_of"], condition=Q(repeat_of__isnull=False), name="document_repeats"
            ),
            models.Index(fields=["received_at", "id"], name="document_by_time"),
            trigram_index(Key("number"), name="document_search"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["sender", "regulation", "number"],
                condition=_HOLDS_NUMBER,
                name="document_number_once",
            )
        ]
        triggers = [
            never_removed(),
            pgtrigger.ReadOnly(
                name="receipt_is_final",
                fields=[
                    "submission",
                    "sender",
                    "person",
                    "certificate",
                    "received_at",
                    "kind",
                    "packed",
                ],
            ),
            pgtrigger.Protect(
                name="outcome_is_final",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__status__in=["executed", "refused", "recalled"]),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.kind or 'file'} {self.pk}"

    @property
    def declaration(self) -> kinds.Kind | None:
        """Returns its `Kind`, or None for a file that could not be read."""
        return registry.kinds.get(self.kind)

    @property
    def title(self) -> str:
        return self.declaration.name if self.declaration else "Непрочитанный файл"

    @property
    def content(self) -> Content:
        return Content.unpack(bytes(self.packed))

    @property
    def as_typed(self) -> Content:
        """Returns the content from which a web form starts, to send the document again."""
        sent = self.content
        return Content(sent.texts, typed=True, items=sent.items)

    @property
    def evidence(self) -> "models.QuerySet[Attachment]":
        """Returns the attachments that came with it, or with the document that it approves."""
        same = Document.objects.filter(Q(pk=self.pk) | Q(repeat_of=self)).values("submission")
        return Attachment.objects.filter(submission__in=same).defer("content").order_by("id")

    @property
    def is_repeat(self) -> bool:
        return any(warning["code"] == REPEAT.code for warning in self.warnings)

    @property
    def outcome(self) -> str:
        if self.awaits_approval:
            return "Ждет подтверждения"
        return "Повтор" if self.is_repeat else Status(self.status).label

    @property
    def result_figure(self) -> int | str | None:
        link = self.declaration.result if self.declaration else None
        return self.result.get(link.key) if link and self.result else None

    @property
    def result_text(self) -> str:
        link, figure = self.declaration.result if self.declaration else None, self.result_figure
        return link.type.show(link.type.load(figure)) if link and figure else ""

    def _labelled(self, problems: list[dict[str, Any]]) -> list[dict[str, Any]]:
        kind = self.declaration
        return [
            {**each, "label": kind.format.label_of(each["field"], each.get("item")) if kind else ""}
            for each in problems
        ]

    @property
    def labelled_errors(self) -> list[dict[str, Any]]:
        return self._labelled(self.errors)

    @property
    def labelled_warnings(self) -> list[dict[str, Any]]:
        return self._labelled(self.warnings)

    @property
    def decided_on(self) -> date:
        assert self.decided_at is not None
        return clock.day_of(self.decided_at)
