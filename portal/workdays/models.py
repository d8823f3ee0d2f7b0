from django.db import models

from portal.reference.models import restamps


class SandboxClock(models.Model):
    """A sandbox's one row. A real installation has none."""

    shows = models.DateTimeField()
    # The real time at which it showed `shows`; empty while it is stopped.
    running_since = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_sandbox_clock")]
        triggers = [restamps()]

    def __str__(self) -> str:
        return self.shows.isoformat()


class DayType(models.TextChoices):
    WORKING = "working", "Рабочий"
    SHORT = "short", "Сокращенный"
    OFF = "off", "Нерабочий"


class DayOverride(models.Model):
    date = models.DateField("Дата", primary_key=True)
    type = models.CharField("Каким считать день", max_length=10, choices=DayType)
    reason = models.CharField("Основание", max_length=200)

    class Meta:
        triggers = [restamps()]

    def __str__(self) -> str:
        return f"{self.date}: {self.type}"


class CheckedYear(models.Model):
    """Staff have entered that year's decree on days off, which the `holidays` package lacks."""

    year = models.PositiveSmallIntegerField("Год", primary_key=True)

    class Meta:
        verbose_name = "проверенный год календаря"

    def __str__(self) -> str:
        return str(self.year)


class Job(models.Model):
    name = models.CharField(max_length=100)
    key = models.CharField(max_length=100)
    due_at = models.DateTimeField()
    done = models.BooleanField(default=False)
    attempts = models.PositiveSmallIntegerField(default=0)
    # Real time: a failure passes whether or not a sandbox's clock runs.
    retry_at = models.DateTimeField(null=True)
    failure = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["name", "key"], name="job_once")]
        indexes = [
            models.Index(fields=["due_at", "id"], condition=models.Q(done=False), name="job_due")
        ]

    def __str__(self) -> str:
        return f"{self.name} {self.key}"


class Pulse(models.Model):
    """One row: when a web process last reached the database."""

    beat_at = models.DateTimeField()
    business_time = models.DateTimeField()

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_pulse")]

    def __str__(self) -> str:
        return self.beat_at.isoformat()


class Outage(models.Model):
    """A span of business time in which nobody could reach the portal."""

    since = models.DateTimeField(unique=True)
    until = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.since.isoformat()} to {self.until.isoformat()}"


class Attempt(models.Model):
    """Work that has begun and not ended. It is unlogged, so a crash of PostgreSQL empties it."""

    subject = models.CharField(max_length=50, db_index=True)
    started_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.subject


class DutyProgress(models.Model):
    """When a duty last moved its work on, or had none. The time is real."""

    name = models.CharField(max_length=50, primary_key=True)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
