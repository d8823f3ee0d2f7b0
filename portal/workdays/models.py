"""The tables of a sandbox's clock and of the operator's changes to the calendar."""

from django.db import models

from portal.reference.models import invalidates_cache


class SandboxClock(models.Model):
    """The single row that holds a sandbox's time. A real installation has none."""

    shows = models.DateTimeField()
    # The real time at which it showed `shows`; empty while it is stopped.
    running_since = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_sandbox_clock")]
        triggers = [invalidates_cache()]

    def __str__(self) -> str:
        return self.shows.isoformat()


class DayType(models.TextChoices):
    """Whether a day is a full working day, a shortened one or a day off."""

    WORKING = "working", "Рабочий"
    SHORT = "short", "Сокращенный"
    OFF = "off", "Нерабочий"


class DayOverride(models.Model):
    """A day whose type staff have set, whatever the official calendar says."""

    date = models.DateField("Дата", primary_key=True)
    type = models.CharField("Каким считать день", max_length=10, choices=DayType)
    reason = models.CharField("Основание", max_length=200)

    class Meta:
        triggers = [invalidates_cache()]

    def __str__(self) -> str:
        return f"{self.date}: {self.type}"


class CheckedYear(models.Model):
    """Staff have entered that year's decree on days off, which the `holidays` package lacks."""

    year = models.PositiveSmallIntegerField("Год", primary_key=True)

    class Meta:
        verbose_name = "проверенный год календаря"

    def __str__(self) -> str:
        return str(self.year)
