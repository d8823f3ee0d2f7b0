"""The outgoing journal."""

from typing import Self

import pgtrigger
from django.db import models
from django.db.models import Q

from portal.books.triggers import never_removed
from portal.documents.models.access import of_participant, of_staff
from portal.parties.actors import Actor
from portal.parties.models import Organisation
from portal.web.search import Key
from portal.wiring.registry import registry


class OutgoingQuerySet(models.QuerySet["Outgoing"]):
    """Queries over the outgoing journal."""

    def visible_to(self, actor: Actor) -> Self:
        if actor.is_staff:
            return self.filter(of_staff(actor) | Q(principal=None))
        return self.filter(of_participant(actor, "recipient") | Q(principal=None))

    def public(self) -> Self:
        return self.filter(principal=None)


class Outgoing(models.Model):
    """A document that the exchange issued, stored as issued."""

    # Both are empty for a public document.
    recipient = models.ForeignKey(
        Organisation, models.PROTECT, null=True, related_name="+", db_index=False
    )
    principal = models.ForeignKey(
        Organisation, models.PROTECT, null=True, related_name="+", db_index=False
    )
    regulation = models.CharField(max_length=30)
    kind = models.CharField(max_length=50)
    number = models.CharField(max_length=50)
    date = models.DateField()
    issued_at = models.DateTimeField()
    filename = models.CharField(max_length=255)
    content = models.BinaryField()
    # A detached signature. It is empty when the content carries its own signature.
    signature = models.BinaryField(default=b"")
    # For a report that may be issued again: its turn under this file name and date, a digest of
    # what it says, and when it stopped being true.
    version = models.PositiveIntegerField(default=1)
    fingerprint = models.CharField(max_length=64, blank=True)
    superseded_at = models.DateTimeField(null=True)

    objects = OutgoingQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["recipient", "id"], name="outgoing_by_recipient"),
            models.Index(fields=["principal", "id"], name="outgoing_by_principal"),
            models.Index(fields=["date", "kind", "principal"], name="outgoing_by_date"),
            models.Index(fields=["date", "id"], name="outgoing_by_day"),
            models.Index(fields=["kind", "id"], name="outgoing_by_kind"),
            models.Index(Key("number"), name="outgoing_search"),
        ]
        triggers = [
            never_removed(),
            pgtrigger.ReadOnly(name="stored_as_issued", exclude=["superseded_at"]),
        ]

    def __str__(self) -> str:
        return self.filename

    @property
    def files(self) -> dict[str, bytes]:
        """Returns the document and its detached signature by file name, for a letter."""
        return {self.filename: bytes(self.content), f"{self.filename}.sig": bytes(self.signature)}

    @property
    def title(self) -> str:
        return registry.outgoing_kinds[self.kind].title
