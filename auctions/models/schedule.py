"""What the exchange publishes: the versions of each day's schedule, and announcements."""

from django.db import models

from portal.books.triggers import append_only
from portal.parties.models import Person


class Schedule(models.Model):
    """One published version of a day's schedule (Appendix 2)."""

    day = models.DateField()
    version = models.PositiveIntegerField()
    published_at = models.DateTimeField()
    reason = models.CharField(max_length=300)
    rows = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["day", "version"], name="schedule_version")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.day}, version {self.version}"


class Announcement(models.Model):
    """A public message from staff, or from the portal itself when `by` is empty."""

    published_at = models.DateTimeField()
    # The trading day on whose pages it is shown, if it is about one.
    day = models.DateField(null=True, db_index=True)
    text = models.TextField()
    by = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.text
