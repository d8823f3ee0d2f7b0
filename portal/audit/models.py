"""The tables of daily digests, of visits and of the journal of staff."""

from collections.abc import Sequence
from datetime import UTC
from typing import Any

from django.db import models
from django.db.models.functions import Now

from portal.books.models import ChainedEntry
from portal.books.triggers import append_only
from portal.parties.models import Organisation, Person


class Digest(models.Model):
    """One day's signed record of the ends of all chains and the lengths of the journals."""

    day = models.DateField(unique=True)
    content = models.BinaryField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"digest_{self.day}.json.p7s"


class Visit(models.Model):
    """Someone was shown a page, an answer of the API or a file."""

    at = models.DateTimeField()
    person = models.ForeignKey(Person, models.PROTECT, related_name="+")
    organisation = models.ForeignKey(
        Organisation, models.PROTECT, null=True, related_name="+", db_index=False
    )
    path = models.CharField(max_length=500)
    is_export = models.BooleanField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.path


class RowChange(models.Model):
    """A changed row that a trigger has noted. It stays here until it joins a `StaffAction`."""

    action = models.TextField()
    model = models.CharField(max_length=100)
    before = models.JSONField(null=True)
    after = models.JSONField(null=True)
    noted_at = models.DateTimeField(db_default=Now())

    def __str__(self) -> str:
        return self.model


class StaffAction(ChainedEntry):
    """One entry of the journal of staff, with all that one request or command changed."""

    at = models.DateTimeField()
    # Empty for a command that was run on the server in nobody's name.
    person = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")
    # The route or the command.
    source = models.CharField(max_length=200)
    # For each row its `model`, and its columns `before` and `after`, as texts.
    changes = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["chain_number"], name="staff_action_once")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.chain_number}: {self.source}"

    def sealed_facts(self) -> Sequence[Any]:
        return [self.at.astimezone(UTC).isoformat(), self.person_id, self.source, self.changes]
