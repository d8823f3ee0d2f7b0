"""The transaction journal: every registered bid, and apart from them the refused ones."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple, Self

from django.db import models
from django.db.models import Q

from auctions import REGULATION
from auctions.models.admission import Participant
from auctions.models.sessions import Session
from auctions.rules.matching import Offer
from portal.books.models import ChainedEntry
from portal.books.triggers import append_only
from portal.parties.actors import Actor
from portal.parties.models import Organisation, Person
from portal.web.search import Query


class Fate(NamedTuple):
    status: str
    ended_at: datetime | None = None
    cause: str = ""


class BidQuerySet(models.QuerySet["Bid"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.filter(actor.own(REGULATION, "participant"))

    def matching(self, query: Query) -> Self:
        return self.filter(query.numbers("id"))

    def with_fate(self) -> Self:
        return self.select_related("session", "improvement", "contract", "accepts__contract")

    def whole(self) -> Self:
        return self.with_fate().select_related(
            "session__customer__organisation",
            "participant__organisation",
            "accepts__participant__organisation",
        )


class Bid(ChainedEntry):
    """Chained within its session. What became of it follows from later rows."""

    session = models.ForeignKey(Session, models.PROTECT, related_name="bids", db_index=False)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    # Empty in the customer's automatic bid.
    person = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+", db_index=False)
    identifier = models.CharField(max_length=30)
    price = models.DecimalField(max_digits=11, decimal_places=2)
    lots = models.PositiveIntegerField()
    at = models.DateTimeField()
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="improvement")
    # In the customer's bid: the winning bid that it answers (3.6.3).
    accepts = models.OneToOneField("self", models.PROTECT, null=True, related_name="acceptance")
    key = models.CharField(max_length=200, blank=True)

    objects = BidQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["session", "chain_number"], name="bid_place"),
            models.UniqueConstraint(
                fields=["session", "key", "person"], condition=~Q(key=""), name="bid_key"
            ),
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Заявка № {self.pk}"

    def sealed_facts(self) -> Sequence[Any]:
        who = (self.session_id, self.participant_id, self.person_id, self.identifier)
        what = (f"{self.price:.2f}", self.lots, self.replaces_id, self.accepts_id)
        return (*who, *what, self.at.astimezone(UTC).isoformat())

    @property
    def offer(self) -> Offer:
        who = (self.pk, self.chain_number, self.participant_id)
        return Offer(*who, self.price, self.lots, self.at, self.replaces_id)

    @property
    def filled_lots(self) -> int:
        contract = getattr(self.accepts or self, "contract", None)
        return contract.lots if contract else 0

    @property
    def fate(self) -> Fate:
        """As the register words it (4.4)."""
        session = self.session
        if better := getattr(self, "improvement", None):
            return Fate("Аннулирована", better.at, f"Улучшена заявкой № {better.pk}.")
        if not session.is_finished:
            return Fate("Действует")
        if filled := self.filled_lots:
            status = "Исполнена" if filled == self.lots else "Исполнена частично"
            return Fate(status, session.finished_at)
        cause = session.reason or "Не вошла в число лучших."
        return Fate("Аннулирована", session.finished_at, cause)


class RefusedBidQuerySet(models.QuerySet["RefusedBid"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.filter(actor.own(REGULATION, "organisation"))


class RefusedBid(models.Model):
    """3.3.9."""

    session = models.ForeignKey(Session, models.PROTECT, related_name="refused_bids")
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    person = models.ForeignKey(Person, models.PROTECT, related_name="+", db_index=False)
    at = models.DateTimeField()
    sent = models.JSONField()
    errors = models.JSONField()

    objects = RefusedBidQuerySet.as_manager()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"refused bid {self.pk}"
