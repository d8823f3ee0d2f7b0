"""Firms, their position sections, and the days that moved them."""

from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef

from portal.banking.models import Requisites
from portal.books.triggers import append_only
from portal.documents.models import Document
from portal.parties.actors import Actor
from portal.parties.models import Organisation
from portal.web.search import Key
from wheatfutures import REGULATION
from wheatfutures.models.contracts import Contract


class Firm(Requisites):
    """A settlement firm. Withdrawals go to its requisites."""

    organisation = models.OneToOneField(
        Organisation, models.PROTECT, primary_key=True, related_name="+", verbose_name="Организация"
    )
    email = models.EmailField("Электронная почта для отчетов")

    book = REGULATION

    class Meta:
        verbose_name = "расчетная фирма"

    def __str__(self) -> str:
        return self.organisation.name

    @property
    def details_title(self) -> str:
        return f"Счет для выплат по фьючерсам, {self}"


class SectionQuerySet(models.QuerySet["Section"]):
    """Selects sections by who may see them."""

    def visible_to(self, actor: Actor) -> Self:
        return self.filter(actor.own(REGULATION, "firm"))


class Section(models.Model):
    """A section of the register of positions, which is a client's or the firm's own.

    The firm's own section has the firm's code and no client.
    """

    code = models.CharField(max_length=12, unique=True)
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="sections")
    client_name = models.CharField(max_length=500, blank=True)
    client_inn = models.CharField(max_length=12, blank=True)
    client_address = models.CharField(max_length=500, blank=True)

    objects = SectionQuerySet.as_manager()

    def __str__(self) -> str:
        return self.client_name or str(self.firm)

    @property
    def inn(self) -> str:
        return self.client_inn or self.firm.organisation.inn

    @property
    def address(self) -> str:
        return self.client_address or self.firm.organisation.address


class Position(models.Model):
    """A section's net number of contracts, negative if it has sold them.

    It follows from the trades. Pairing turns it into sale contracts and defaults.
    """

    section = models.ForeignKey(Section, models.PROTECT, related_name="+")
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="positions")
    quantity = models.BigIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["section", "contract"], name="position_once")
        ]

    def __str__(self) -> str:
        return f"{self.quantity} of {self.contract_id}"


class Day(models.Model):
    """A loaded trading day. A correction is the date's next version and replaces earlier ones."""

    date = models.DateField()
    version = models.PositiveSmallIntegerField(default=1)
    document = models.OneToOneField(Document, models.PROTECT, related_name="+")
    # This is a hash of the day's trades and prices that does not depend on their order.
    digest = models.CharField(max_length=64)
    # It holds the price, limit and margin with which each contract began the day, by its code.
    opening = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["date", "version"], name="futures_day_once")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.date.isoformat()


class TradeQuerySet(models.QuerySet["Trade"]):
    """Selects trades by who may see them, leaving out those that a correction replaced."""

    def current(self) -> Self:
        later = Day.objects.filter(date=OuterRef("date"), version__gt=OuterRef("version"))
        return self.filter(~Exists(later))

    def visible_to(self, actor: Actor) -> Self:
        return self.current().filter(actor.own(REGULATION, "buyer__firm", "seller__firm"))


class Trade(models.Model):
    """A trade of one version of a loaded day."""

    date = models.DateField()
    version = models.PositiveSmallIntegerField(default=1)
    number = models.CharField(max_length=30)
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="+")
    buyer = models.ForeignKey(Section, models.PROTECT, related_name="+")
    seller = models.ForeignKey(Section, models.PROTECT, related_name="+")
    price = models.PositiveIntegerField()
    quantity = models.PositiveIntegerField()

    objects = TradeQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["date", "version", "number"], name="futures_trade_once")
        ]
        indexes = [models.Index(Key("number"), name="futures_trade_by_number")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.number


class MarginQuerySet(models.QuerySet["Margin"]):
    """Selects variation margins by who may see them."""

    def visible_to(self, actor: Actor) -> Self:
        return self.filter(actor.own(REGULATION, "section__firm"))


class Margin(models.Model):
    """A section's variation margin on one contract, from a day, its correction or a decision."""

    date = models.DateField(db_index=True)
    document = models.ForeignKey(Document, models.PROTECT, related_name="+")
    section = models.ForeignKey(Section, models.PROTECT, related_name="+")
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="+")
    position = models.BigIntegerField()
    price = models.DecimalField(max_digits=9, decimal_places=2)
    amount = models.DecimalField(max_digits=24, decimal_places=2)

    objects = MarginQuerySet.as_manager()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.amount} on {self.date}"
