"""The head of a hash chain, and the base of the models whose rows are chained."""

from collections.abc import Sequence
from typing import Any

from django.db import models


class ChainHead(models.Model):
    """The end of one organisation's chain in one book. Its row lock makes writers take turns."""

    book = models.CharField(max_length=50)
    organisation = models.ForeignKey("parties.Organisation", models.PROTECT, related_name="+")
    length = models.BigIntegerField(default=0)
    digest = models.BinaryField(default=b"")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["book", "organisation"], name="one_chain")]

    def __str__(self) -> str:
        return f"{self.book} of {self.organisation_id}"


class ChainedEntry(models.Model):
    """The base of a model whose rows form hash chains."""

    chain_number = models.BigIntegerField()
    digest = models.BinaryField()

    class Meta:
        abstract = True

    def sealed_facts(self) -> Sequence[Any]:
        """Returns the JSON values that the digest covers. A released book never changes them."""
        raise NotImplementedError
