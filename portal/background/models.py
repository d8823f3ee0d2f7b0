"""The tables of jobs, duties and outages.

They keep the names that they had when `workdays` owned them.
"""

from django.db import models


class Job(models.Model):
    """One piece of work that is due at a business time. Its name is that of its `JobType`."""

    name = models.CharField(max_length=100)
    key = models.CharField(max_length=100)
    due_at = models.DateTimeField()
    done = models.BooleanField(default=False)
    attempts = models.PositiveSmallIntegerField(default=0)
    # Real time: a failure passes whether or not a sandbox's clock runs.
    retry_at = models.DateTimeField(null=True)
    failure = models.TextField(blank=True)

    class Meta:
        db_table = "workdays_job"
        constraints = [models.UniqueConstraint(fields=["name", "key"], name="job_once")]
        indexes = [
            models.Index(fields=["due_at", "id"], condition=models.Q(done=False), name="job_due")
        ]

    def __str__(self) -> str:
        return f"{self.name} {self.key}"


class Pulse(models.Model):
    """The single row that says when a web process last reached the database."""

    beat_at = models.DateTimeField()
    business_time = models.DateTimeField()

    class Meta:
        db_table = "workdays_pulse"
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_pulse")]

    def __str__(self) -> str:
        return self.beat_at.isoformat()


class Outage(models.Model):
    """A span of business time in which nobody could reach the portal."""

    since = models.DateTimeField(unique=True)
    until = models.DateTimeField()

    class Meta:
        db_table = "workdays_outage"

    def __str__(self) -> str:
        return f"{self.since.isoformat()} to {self.until.isoformat()}"


class Attempt(models.Model):
    """Work that has begun and not ended. It is unlogged, so a crash of PostgreSQL empties it."""

    subject = models.CharField(max_length=50, db_index=True)
    started_at = models.DateTimeField()

    class Meta:
        db_table = "workdays_attempt"

    def __str__(self) -> str:
        return self.subject


class DutyProgress(models.Model):
    """The real time at which a duty last made progress, or was found to have no work."""

    name = models.CharField(max_length=50, primary_key=True)
    at = models.DateTimeField()

    class Meta:
        db_table = "workdays_dutyprogress"

    def __str__(self) -> str:
        return self.name
