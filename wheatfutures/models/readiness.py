"""TODO: say what this module is for."""

from django.db import models

from portal.books.triggers import append_only
from portal.documents.models import Document
from wheatfutures.models.contracts import Contract, Elevator
from wheatfutures.models.positions import Section


class Readiness(models.Model):
    """6.1. The latest for a section and an elevator stands."""

    document = models.OneToOneField(Document, models.PROTECT, related_name="+")
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="readiness")
    section = models.ForeignKey(Section, models.PROTECT, related_name="+")
    # Empty in a buyer's.
    elevator = models.ForeignKey(Elevator, models.PROTECT, null=True, related_name="+")
    quantity = models.PositiveIntegerField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.quantity} of {self.contract_id}"
