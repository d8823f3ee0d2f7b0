"""The operational days whose hours were changed, and the steps that have been taken."""

from datetime import time

from django.db import models

from clearing.rules.timetable import Hours
from portal.books.triggers import append_only


class Timetable(models.Model):
    """A day's hours, where a decision of the general director has changed them (6.1)."""

    date = models.DateField(primary_key=True)
    times = models.JSONField()
    reason = models.CharField(max_length=200)

    def __str__(self) -> str:
        return str(self.date)

    @property
    def hours(self) -> Hours:
        return Hours(**{name: time.fromisoformat(text) for name, text in self.times.items()})


class StepTaken(models.Model):
    """The record that one step of an operational day is done."""

    day = models.DateField()
    step = models.CharField(max_length=10)
    at = models.DateTimeField()
    # The ledger's newest entry at that moment. Those after a day's close are the next day's.
    last_entry = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["day", "step"], name="step_once")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.day} {self.step}"
