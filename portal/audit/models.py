from django.db import models

from portal.books.triggers import append_only
from portal.parties.models import Organisation, Person


class Digest(models.Model):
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
