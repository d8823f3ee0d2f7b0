"""Records what leaves the register: extracts on request, and the public figures (section 6)."""

from typing import Self

from django.db import models

from otcregistry import EXTRACTS
from otcregistry.documents.codes import PRODUCT_TYPES
from portal.books.triggers import append_only
from portal.documents.models import Document, Outgoing
from portal.parties.actors import Actor
from portal.parties.models import Mandate, Organisation, Person


class InformationRequestQuerySet(models.QuerySet["InformationRequest"]):
    """Holds the access rule for requests for information."""

    def visible_to(self, actor: Actor) -> Self:
        """Shows staff every request and a contractor its own, but not what state bodies ask."""
        if actor.is_staff:
            return self
        own = actor.reach(EXTRACTS, "contractor", "contractor")
        return self.filter(own, requester=InformationRequest.Requester.CONTRACTOR)


class InformationRequest(models.Model):
    """Records a contractor's or a state body's request for an extract (6.4, 6.5)."""

    class Requester(models.TextChoices):
        """Says who asks, which decides the term to answer."""

        CONTRACTOR = "contractor", "Лицо, заключившее договоры (п. 6.4)"
        REGULATOR = "regulator", "Орган, который регулирует отрасль (п. 6.5.1)"
        OTHER_BODY = "other", "Иной федеральный орган (п. 6.5.2)"

    requester = models.CharField(max_length=10, choices=Requester)
    name = models.CharField(max_length=500)
    number = models.CharField(max_length=100)
    signed_by = models.CharField(max_length=300)
    purpose = models.CharField(max_length=500, blank=True)
    received_on = models.DateField()
    due_on = models.DateField()
    # It is empty for a request on paper.
    document = models.OneToOneField(Document, models.PROTECT, null=True, related_name="+")

    contractor = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    product_type = models.SmallIntegerField(null=True)
    since = models.DateField(null=True)
    until = models.DateField(null=True)

    objects = InformationRequestQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=~models.Q(requester="contractor", contractor=None),
                name="contractor_asks_of_itself",
            )
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.name}, № {self.number}"

    @property
    def product_title(self) -> str:
        return PRODUCT_TYPES.labels.get(self.product_type or 0, "")


class Disclosure(models.Model):
    """Records the extract that was issued on a request, and who issued it."""

    request = models.OneToOneField(InformationRequest, models.PROTECT, related_name="disclosure")
    extract = models.OneToOneField(Outgoing, models.PROTECT, related_name="+")
    by = models.ForeignKey(Person, models.PROTECT, related_name="+")
    at = models.DateTimeField()
    records = models.PositiveIntegerField()
    digest = models.CharField(max_length=64)

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.digest


class Handover(models.Model):
    """Records that an extract was given to a representative in person, on media."""

    disclosure = models.OneToOneField(Disclosure, models.PROTECT, related_name="handover")
    mandate = models.ForeignKey(Mandate, models.PROTECT, related_name="+")
    by = models.ForeignKey(Person, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.disclosure_id} under {self.mandate_id}"


class MonthlyFigure(models.Model):
    """Holds a published volume and price. The public page reads these and never the register."""

    product = models.SmallIntegerField()
    month = models.DateField()
    volume = models.DecimalField(max_digits=30, decimal_places=4)
    price = models.DecimalField(max_digits=18, decimal_places=2)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["product", "month"], name="figure_once")]

    def __str__(self) -> str:
        return f"{self.product} in {self.month:%Y-%m}"


class FigureRevision(models.Model):
    """Records how the records under a public figure changed. With none left, it was withdrawn."""

    product = models.SmallIntegerField()
    month = models.DateField()
    day = models.DateField()
    # These are lists of records' IDs.
    added = models.JSONField()
    removed = models.JSONField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.product} in {self.month:%Y-%m}, on {self.day}"
