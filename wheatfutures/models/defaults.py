"""The positions that were left without a sale contract at pairing."""

from typing import Self

from django.db import models

from portal.books.triggers import never_removed
from portal.parties.actors import Actor
from portal.parties.models import Person
from wheatfutures import REGULATION
from wheatfutures.models.contracts import Contract
from wheatfutures.models.positions import Section
from wheatfutures.rules.pairing import Cause

CAUSES = {
    Cause.NO_NOTICE: "Нет уведомления о готовности",
    Cause.REMAINDER: "Остаток меньше поставочной партии",
    Cause.NO_COUNTERPARTY: "Не нашлось готового контрагента",
}


class DefaultQuerySet(models.QuerySet["Default"]):
    """Selects defaults by who may see them and by whether staff have decided."""

    def visible_to(self, actor: Actor) -> Self:
        return self.filter(actor.own(REGULATION, "section__firm"))

    def waiting(self) -> Self:
        return self.filter(decided_at=None)


class Default(models.Model):
    """A part of a position that was not paired. Its margin is held until staff decide."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="defaults")
    section = models.ForeignKey(Section, models.PROTECT, related_name="+")
    quantity = models.BigIntegerField()
    cause = models.CharField(max_length=20)
    margin = models.DecimalField(max_digits=24, decimal_places=2)
    decided_at = models.DateTimeField(null=True)
    by = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")
    # A positive penalty is taken from the firm, and a negative one is paid to it.
    penalty = models.DecimalField(max_digits=24, decimal_places=2, default=0)
    reason = models.CharField(max_length=1000, blank=True)

    objects = DefaultQuerySet.as_manager()

    class Meta:
        triggers = [never_removed()]

    def __str__(self) -> str:
        return f"Неисполненная позиция по {self.contract}"

    @property
    def cause_text(self) -> str:
        return CAUSES[Cause(self.cause)]
