"""The transaction journal of all registered bids, and the separate table of refused ones."""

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
    """What has become of a bid, in the words of the register of bids (4.4)."""

    status: str
    ended_at: datetime | None = None
    cause: str = ""


class BidQuerySet(models.QuerySet["Bid"]):
    """Limits the bids to those that an actor may see, searches them and loads their relations."""

    def visible_to(self, actor: Actor) -> Self:
        return self.filter(actor.own(REGULATION, "participant"))

    def matching(self, query: Query) -> Self:
        return self.filter(query.numbers("id"))

    def with_fate(self) -> Self:
        """Also loads what `Bid.fate` reads."""
        return self.select_related("session", "improvement", "contract", "accepts__contract")

    def whole(self) -> Self:
        """Also loads all that a line of the register shows."""
        return self.with_fate().select_related(
            "session__customer__organisation",
            "participant__organisation",
            "accepts__participant__organisation",
        )


class Bid(ChainedEntry):
    """A registered bid. The bids of one session form a hash chain.

    The row never changes, so what became of the bid is worked out from later rows.
    """

    session = models.ForeignKey(Session, models.PROTECT, related_name="bids", db_index=False)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    # It is empty in the customer's bid, which the portal makes when the session closes.
    person = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+", db_index=False)
    identifier = models.CharField(max_length=30)
    price = models.DecimalField(max_digits=11, decimal_places=2)
    lots = models.PositiveIntegerField()
    at = models.DateTimeField()
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="improvement")
    # Only the customer's bid has this. It is the winning bid that the customer accepts (3.6.3).
    accepts = models.OneToOneField("self", models.PROTECT, null=True, related_name="acceptance")
    # The sender's idempotency key, which makes a repeated request harmless.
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
        return Offer(
            id=self.pk,
            place=self.chain_number,
            participant=self.participant_id,
            price=self.price,
            lots=self.lots,
            at=self.at,
            replaces=self.replaces_id,
        )

    @property
    def filled_lots(self) -> int:
        contract = getattr(self.accepts or self, "contract", None)
        return contract.lots if contract else 0

    @property
    def fate(self) -> Fate:
        """Its present status, with the time and the cause of its end."""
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
    """Limits the refused bids to those that an actor may see."""

    def visible_to(self, actor: Actor) -> Self:
        return self.filter(actor.own(REGULATION, "organisation"))


class RefusedBid(models.Model):
    """A bid that was not registered, kept as it was sent, with its errors (3.3.9)."""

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
