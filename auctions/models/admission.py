"""The organisations and commodities admitted to auctions, and what participants owe."""

from datetime import date
from typing import Self

from django.db import models
from django.db.models import Q

from auctions import REGULATION
from portal.books.triggers import append_only, never_removed
from portal.parties.actors import Actor
from portal.parties.models import Organisation, Person
from portal.reference.models import invalidates_cache
from portal.web.search import Query


class Commodity(models.Model):
    """A commodity in the exchange's specification, with the days on which it is admitted (2.13)."""

    name = models.CharField(max_length=200)
    description = models.TextField()
    announced_on = models.DateField()
    admitted_from = models.DateField()
    excluded_from = models.DateField(null=True)

    def __str__(self) -> str:
        return self.name

    def is_admitted(self, day: date) -> bool:
        return self.admitted_from <= day and not (self.excluded_from and self.excluded_from <= day)


class ParticipantQuerySet(models.QuerySet["Participant"]):
    """Searches the participants."""

    def matching(self, query: Query) -> Self:
        codes = query.equals("organisation__inn", "organisation__code")
        return self.filter(codes | query.within("organisation__name"))


class Participant(models.Model):
    """An organisation that is admitted to auctions as a customer, as a bidder or as both."""

    organisation = models.OneToOneField(
        Organisation, models.PROTECT, primary_key=True, related_name="+", verbose_name="Организация"
    )
    is_customer = models.BooleanField("Заказчик аукционов", default=False)
    is_bidder = models.BooleanField("Участник аукционов", default=True)
    email = models.EmailField("Электронная почта для выписок")
    identity_document = models.CharField(
        "Серия и номер паспорта",
        max_length=30,
        blank=True,
        help_text="Только у индивидуального предпринимателя: в выписках стоит вместо ИНН.",
    )

    objects = ParticipantQuerySet.as_manager()

    class Meta:
        verbose_name = "участник торгов"
        triggers = [invalidates_cache()]

    def __str__(self) -> str:
        return self.organisation.name

    @property
    def code(self) -> str:
        """The participant's code in Appendix 4, which is a passport's number or else the INN.

        What that appendix calls the identifier is the organisation's own `code`.
        """
        return self.identity_document or self.organisation.inn


class MeasureQuerySet(models.QuerySet["Measure"]):
    """Finds the measures that are in force."""

    def barring(self, day: date) -> Self:
        """Keeps the suspensions and terminations that are in force on the day."""
        bars = self.filter(type__in=Measure.BARS, taken_on__lte=day)
        return bars.filter(Q(lifted_from=None) | Q(lifted_from__gt=day))


class Measure(models.Model):
    """A measure that staff have taken against a participant (2.16)."""

    class Type(models.TextChoices):
        WARNING = "warning", "Предупреждение"
        FINE = "fine", "Штраф"
        SUSPENSION = "suspension", "Приостановление допуска"
        TERMINATION = "termination", "Прекращение допуска"

    BARS = (Type.SUSPENSION, Type.TERMINATION)

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="measures")
    type = models.CharField(max_length=20, choices=Type)
    reason = models.CharField(max_length=1000)
    taken_on = models.DateField()
    by = models.ForeignKey(Person, models.PROTECT, related_name="+")
    lifted_from = models.DateField(null=True)

    objects = MeasureQuerySet.as_manager()

    class Meta:
        triggers = [invalidates_cache(), never_removed()]

    def __str__(self) -> str:
        return self.get_type_display()


class ChargeQuerySet(models.QuerySet["Charge"]):
    """Limits the charges to those that an actor may see."""

    def visible_to(self, actor: Actor) -> Self:
        return self.filter(actor.own(REGULATION, "participant"))


class Charge(models.Model):
    """A line of a participant's account with the exchange. A payment or a reversal is negative."""

    class Type(models.TextChoices):
        YEARLY = "yearly", "Фиксированная часть сбора"
        FEE = "fee", "Переменная часть сбора"
        FINE = "fine", "Штраф"
        PAYMENT = "payment", "Оплата"

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="charges")
    type = models.CharField(max_length=10, choices=Type)
    amount = models.DecimalField(max_digits=26, decimal_places=2)
    day = models.DateField()
    memo = models.CharField(max_length=300)
    contract = models.ForeignKey("Contract", models.PROTECT, null=True, related_name="charges")
    year = models.PositiveSmallIntegerField(null=True)

    objects = ChargeQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["participant", "year"], name="once_a_year")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.memo
