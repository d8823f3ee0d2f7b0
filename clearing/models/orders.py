"""Orders, which are what accepted documents become while they wait to be executed."""

from functools import cached_property
from typing import Any, Self

from django.db import models
from django.db.models import Q

from clearing.models.base import money
from portal.books.triggers import never_removed
from portal.documents.models import Document, Submission
from portal.parties.actors import Actor
from portal.parties.models import Organisation, Person
from portal.wiring.registry import registry


class OrderQuerySet(models.QuerySet["Order"]):
    """Orders, each of which is visible to whoever may see its document."""

    def visible_to(self, actor: Actor) -> Self:
        return self.filter(document__in=Document.objects.visible_to(actor))

    def waiting(self) -> Self:
        return self.filter(state=Order.State.WAITING)


class Order(models.Model):
    """An accepted document, or one row of a document whose rows are executed apart."""

    class State(models.TextChoices):
        WAITING = "waiting", "Ждет"
        DONE = "done", "Исполнено"
        FAILED = "failed", "Не исполнено"
        RECALLED = "recalled", "Отозвано"
        REVERSED = "reversed", "Сторнировано"

    document = models.ForeignKey(Document, models.PROTECT, related_name="orders")
    row = models.PositiveIntegerField(null=True)
    kind = models.CharField(max_length=50)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    trn = models.BigIntegerField(null=True, db_index=True)
    # The document's values, with only this row in its list.
    dumped = models.JSONField()
    # Came as an MT message, and so is executed or refused at once (6.5).
    is_instant = models.BooleanField()
    # The operational day that it is first tried on, and the last one.
    due_on = models.DateField()
    last_day = models.DateField(null=True)

    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    # What it waits for, and then what came of it.
    note = models.CharField(max_length=1000, blank=True)
    needs_staff = models.BooleanField(default=False)
    confirmed_by = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")
    # How much of its amount has been applied, for П-09.
    used = money(default=0)
    errors = models.JSONField(default=list)
    ended_at = models.DateTimeField(null=True)

    objects = OrderQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["id"], condition=Q(state="waiting"), name="order_waiting")]
        triggers = [never_removed()]

    def __str__(self) -> str:
        return f"{self.kind} {self.document_id}"

    @cached_property
    def values(self) -> dict[str, Any]:
        """Returns the document's values, overlaid with the filled values of this order's row."""
        format = registry.kinds[self.kind].format
        values = format.load(self.dumped)
        if self.row is None:
            return values
        (row,) = values.pop(format.lists[0].name)
        return values | {
            name: each for name, each in row.items() if each is not None or name not in values
        }

    @property
    def keyed_by_id(self) -> int | None:
        """Returns the id of the member of staff who typed it in from a paper, if one did."""
        submission = Submission.objects.filter(pk=self.document.submission_id)
        return submission.values_list("registered_by", flat=True).first()

    @property
    def is_waiting(self) -> bool:
        return self.state == Order.State.WAITING
