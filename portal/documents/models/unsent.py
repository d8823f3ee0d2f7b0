"""What a person has begun in the browser and not yet sent."""

import uuid

from django.db import models

from portal.documents import kinds
from portal.formats.declaring.content import Content
from portal.parties.models import Organisation, Person
from portal.wiring.registry import registry


class Draft(models.Model):
    """A web form in progress. It is its author's alone."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    person = models.ForeignKey(Person, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=50)
    packed = models.BinaryField()
    saved_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.kind} {self.id}"

    @property
    def declaration(self) -> kinds.Kind:
        return registry.kinds[self.kind]

    @property
    def content(self) -> Content:
        return Content.unpack(bytes(self.packed))

    @property
    def summary(self) -> str:
        texts = self.content.texts
        return ", ".join(filter(None, map(texts.get, self.declaration.form_hooks.summary)))


class Upload(models.Model):
    """A file between its dry run in the browser and its sending."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    person = models.ForeignKey(Person, models.PROTECT, related_name="+")
    filename = models.CharField(max_length=255)
    content = models.BinaryField()
    signature = models.BinaryField(default=b"")
    uploaded_at = models.DateTimeField()
    # What the sender chose and typed on the check page: `TableReader.chosen` and `cell_fixes`.
    chosen_kind = models.CharField(max_length=50, blank=True, db_default="")
    mends = models.JSONField(default=dict, db_default={})

    def __str__(self) -> str:
        return self.filename
