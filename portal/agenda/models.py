"""Each person's settings for the morning letter and the calendar feed."""

from django.db import models

from portal.parties.models import Person


class Horizon(models.IntegerChoices):
    """How many working days ahead the morning's letter looks."""

    NEVER = -1, "Не присылать"
    TODAY = 0, "В день срока"
    ONE = 1, "За один рабочий день"
    THREE = 3, "За три рабочих дня"
    FIVE = 5, "За пять рабочих дней"


class Preferences(models.Model):
    """One person's settings for the morning letter and the calendar feed."""

    person = models.OneToOneField(Person, models.PROTECT, related_name="preferences")
    horizon = models.SmallIntegerField(choices=Horizon)
    # The last day whose letter was written, or found to have nothing to say.
    mailed_on = models.DateField(null=True)
    # The digest of the secret in the feed's address. It is empty while the feed is off.
    feed_digest = models.CharField(max_length=64, blank=True, db_index=True)

    def __str__(self) -> str:
        return f"preferences of {self.person_id}"
