"""The notices of readiness, from which pairing makes sale contracts."""

from django.db import models

from portal.books.triggers import append_only
from portal.documents.models import Document
from wheatfutures.models.contracts import Contract, Elevator
from wheatfutures.models.positions import Section


class Readiness(models.Model):
    """A notice of readiness (6.1). Only the latest one for a section and an elevator counts."""

    document = models.OneToOneField(Document, models.PROTECT, related_name="+")
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="readiness")
    section = models.ForeignKey(Section, models.PROTECT, related_name="+")
    # A buyer's notice has no elevator.
    elevator = models.ForeignKey(Elevator, models.PROTECT, null=True, related_name="+")
    quantity = models.PositiveIntegerField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.quantity} of {self.contract_id}"
