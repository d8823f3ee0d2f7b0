"""The exchange's demands for explanations, and the answers to them (7.3, 7.4)."""

from typing import Self

from django.db import models

from auctions import REGULATION
from auctions.models.admission import Participant
from portal.books.triggers import append_only, never_removed
from portal.documents.models import Document
from portal.parties.actors import Actor
from portal.parties.models import Person
from portal.web.search import Query


class InquiryQuerySet(models.QuerySet["Inquiry"]):
    """Limits the inquiries to those that an actor may see, and searches and filters them."""

    def visible_to(self, actor: Actor) -> Self:
        return self.filter(actor.own(REGULATION, "participant"))

    def matching(self, query: Query) -> Self:
        return self.filter(query.numbers("id"))

    def open(self) -> Self:
        return self.filter(closed_on=None)


class Inquiry(models.Model):
    """The exchange's demand that a participant explain something, with staff's conclusion."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    question = models.TextField()
    asked_on = models.DateField()
    due_on = models.DateField()
    by = models.ForeignKey(Person, models.PROTECT, related_name="+")
    closed_on = models.DateField(null=True)
    is_satisfied = models.BooleanField(default=False)
    conclusion = models.TextField(blank=True)

    objects = InquiryQuerySet.as_manager()

    class Meta:
        triggers = [never_removed()]

    def __str__(self) -> str:
        return f"Запрос биржи № {self.pk}"


class Explanation(models.Model):
    """A participant's answer to an inquiry. There may be several."""

    inquiry = models.ForeignKey(Inquiry, models.PROTECT, related_name="explanations")
    document = models.OneToOneField(Document, models.PROTECT, related_name="+")
    text = models.TextField()

    class Meta:
        ordering = ["id"]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.text
