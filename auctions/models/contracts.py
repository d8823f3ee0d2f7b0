"""The register of contracts, the reports on their delivery, and participants' petitions."""

from typing import Self

from django.db import models
from django.db.models import Q

from auctions import REGULATION
from auctions.models.admission import Participant
from auctions.models.bids import Bid
from auctions.models.sessions import Session
from portal.books.triggers import append_only, never_removed
from portal.documents.models import Document
from portal.parties.actors import Actor
from portal.parties.models import Person
from portal.web.search import Query


class AuctionContractQuerySet(models.QuerySet["Contract"]):
    """Limits the contracts to those that an actor may see, and searches and filters them."""

    def visible_to(self, actor: Actor) -> Self:
        return self.filter(actor.own(REGULATION, "winner", "customer"))

    def matching(self, query: Query) -> Self:
        parties = Participant.objects.matching(query)
        numbers = query.numbers("id", "session", "bid")
        return self.filter(numbers | Q(winner__in=parties) | Q(customer__in=parties))

    def whole(self) -> Self:
        """Also loads the session, the parties and all that `Contract.status` reads."""
        parties = ("winner__organisation", "customer__organisation")
        related = self.select_related("session", "bid__acceptance", *parties)
        return related.prefetch_related("deliveries", "petitions")

    def in_force(self) -> Self:
        """Leaves out the contracts that staff have declared void."""
        return self.exclude(petitions__is_upheld=True)

    def unreported(self) -> Self:
        """Keeps the contracts in force that have no report on delivery yet."""
        return self.in_force().filter(deliveries=None)


class Contract(models.Model):
    """A contract between a customer and a winner. Each winning bid makes one."""

    session = models.ForeignKey(Session, models.PROTECT, related_name="contracts")
    bid = models.OneToOneField(Bid, models.PROTECT, related_name="contract")
    winner = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    customer = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    concluded_at = models.DateTimeField()
    lots = models.PositiveIntegerField()
    price = models.DecimalField(max_digits=11, decimal_places=2)
    value = models.DecimalField(max_digits=26, decimal_places=2)
    # The fees fall due only on delivery.
    winner_fee = models.DecimalField(max_digits=26, decimal_places=2)
    customer_fee = models.DecimalField(max_digits=26, decimal_places=2)

    objects = AuctionContractQuerySet.as_manager()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Договор № {self.pk}"

    @property
    def delivery(self) -> "Delivery | None":
        """The latest report on delivery, which replaces all earlier ones."""
        return max(self.deliveries.all(), key=lambda each: each.pk, default=None)

    @property
    def is_void(self) -> bool:
        return any(each.is_upheld for each in self.petitions.all())

    @property
    def status(self) -> str:
        if self.is_void:
            return "void"
        if (delivery := self.delivery) is None:
            return "concluded"
        return "delivered" if delivery.is_delivered else "undelivered"

    @property
    def status_text(self) -> str:
        return {
            "void": "Признан незаключенным",
            "concluded": "Ждет поставки",
            "delivered": "Товар поставлен",
            "undelivered": "Товар не поставлен",
        }[self.status]


class Delivery(models.Model):
    """A customer's report on whether a contract ended in delivery (5.5)."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="deliveries")
    document = models.OneToOneField(Document, models.PROTECT, related_name="+")
    is_delivered = models.BooleanField()
    day = models.DateField()
    fault = models.CharField(max_length=10, blank=True)
    reason = models.CharField(max_length=1000, blank=True)

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"delivery under {self.contract_id}"


class PetitionQuerySet(models.QuerySet["Petition"]):
    """Limits the petitions to those that an actor may see, and searches and filters them."""

    def visible_to(self, actor: Actor) -> Self:
        return self.filter(actor.own(REGULATION, "participant"))

    def matching(self, query: Query) -> Self:
        return self.filter(query.numbers("id", "contract") | query.within("commodity"))

    def waiting(self) -> Self:
        return self.filter(decided_at=None)


class Petition(models.Model):
    """A participant's request that staff must decide.

    It asks to void a contract (3.6.11), or to admit or exclude a commodity (2.13.5). If it names
    neither, it is a notice of a conflict (8.6.6).
    """

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    document = models.OneToOneField(Document, models.PROTECT, related_name="+")
    contract = models.ForeignKey(Contract, models.PROTECT, null=True, related_name="petitions")
    commodity = models.CharField(max_length=200, blank=True)
    is_exclusion = models.BooleanField(default=False)
    circumstances = models.TextField()
    due_on = models.DateField()
    decided_at = models.DateTimeField(null=True)
    by = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")
    is_upheld = models.BooleanField(default=False)
    answer = models.TextField(blank=True)

    objects = PetitionQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["due_on"], condition=Q(decided_at=None), name="petition_waiting")
        ]
        triggers = [never_removed()]

    def __str__(self) -> str:
        if self.contract_id:
            return f"Обращение о признании договора № {self.contract_id} незаключенным"
        if self.commodity:
            what = "об исключении" if self.is_exclusion else "о допуске"
            return f"Предложение {what} товара «{self.commodity}»"
        return "Уведомление о конфликтной ситуации"

    @property
    def verdicts(self) -> dict[bool, str]:
        """The wording of the two decisions that staff choose between, by `is_upheld`."""
        if self.contract_id:
            return {True: "Признать договор незаключенным", False: "Оставить договор в силе"}
        if self.commodity:
            action = "Исключить" if self.is_exclusion else "Допустить"
            return {True: f"{action} товар через три рабочих дня", False: "Отклонить предложение"}
        return {True: "Обстоятельства подтвердились", False: "Не подтвердились"}
