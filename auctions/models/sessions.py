"""TODO: say what this module is for."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import Self

import pgtrigger
from django.db import models
from django.db.models import Q
from django.db.models.fields.json import KT

from auctions.models.admission import Participant
from auctions.models.proposals import Proposal
from auctions.rules.matching import Book
from auctions.rules.terms import Terms
from portal.books.triggers import never_removed
from portal.web.search import Query


class SessionQuerySet(models.QuerySet["Session"]):
    def listed(self) -> Self:
        return self.exclude(state=Session.State.CANCELLED)

    def matching(self, query: Query) -> Self:
        named = self.alias(commodity=KT("stored_terms__commodity"))
        words = query.within("commodity", "customer__organisation__name")
        return named.filter(query.numbers("id") | query.equals("proposal__number") | words)

    def unfinished(self) -> Self:
        return self.filter(state=Session.State.SCHEDULED)

    def unopened(self, now: datetime) -> Self:
        return self.unfinished().filter(Q(starts_at__gt=now) | Q(is_suspended=True))

    def whole(self) -> Self:
        return self.select_related("proposal", "customer__organisation")

    def locked(self) -> Self:
        """The row's lock is the auction's: a bid holds it too."""
        return self.select_for_update(no_key=True, of=["self"]).order_by("starts_at", "id")


class Session(models.Model):
    """A mini-session. Its key is its number."""

    class State(models.TextChoices):
        SCHEDULED = "scheduled", "Назначен"
        HELD = "held", "Состоялся"
        FAILED = "failed", "Не состоялся"
        VOID = "void", "Аннулирован"
        CANCELLED = "cancelled", "Отменен"

    OPEN = "open"

    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="sessions")
    customer = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    day = models.DateField(db_index=True)
    starts_at = models.DateTimeField()
    ends_at = models.DateTimeField()
    # With its own start price, which in a series is final only when the auction before it ends.
    stored_terms = models.JSONField()
    is_price_final = models.BooleanField(default=True)
    # The void session that this one holds again (6.5).
    repeats = models.OneToOneField("self", models.PROTECT, null=True, related_name="repeat")

    state = models.CharField(max_length=10, choices=State, default=State.SCHEDULED)
    is_suspended = models.BooleanField(default=False)
    reason = models.CharField(max_length=1000, blank=True)
    finished_at = models.DateTimeField(null=True)
    extracted_at = models.DateTimeField(null=True)

    # These follow from its bids: the head of their chain, and what the next one is checked against.
    length = models.BigIntegerField(default=0)
    digest = models.BinaryField(default=b"")
    demand = models.BigIntegerField(default=0)
    covered_at = models.DateTimeField(null=True)

    objects = SessionQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["day"], condition=Q(state="scheduled"), name="session_unfinished")
        ]
        triggers = [
            never_removed(),
            pgtrigger.Protect(
                name="result_is_final",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.state <> 'scheduled' "
                    "AND to_jsonb(OLD) - 'extracted_at' <> to_jsonb(NEW) - 'extracted_at'"
                ),
            ),
            pgtrigger.Protect(
                name="terms_bind_once_bid_on",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.length > 0 AND (OLD.stored_terms, OLD.starts_at, OLD.ends_at) "
                    "<> (NEW.stored_terms, NEW.starts_at, NEW.ends_at)"
                ),
            ),
        ]

    def __str__(self) -> str:
        return f"Мини-сессия № {self.pk}"

    @property
    def terms(self) -> Terms:
        return Terms.of(self.stored_terms)

    @property
    def is_finished(self) -> bool:
        return self.state != self.State.SCHEDULED

    def book(self) -> Book:
        """Without its standing bids."""
        return Book(self.terms, self.starts_at, {}, self.demand, self.covered_at)

    def last_moment(self, now: datetime) -> datetime:
        """The latest at which it was open, as of now."""
        return min(now, self.finished_at or now, self.ends_at - timedelta(microseconds=1))

    def start_price_at(self, now: datetime) -> Decimal:
        if self.is_suspended or self.terms.price_rule:
            return self.terms.start_price
        return self.book().start_price(self.last_moment(now))

    def status_at(self, now: datetime) -> str:
        if self.state == self.State.CANCELLED:
            return self.State.VOID
        has_opened = not self.is_finished and not self.is_suspended and now >= self.starts_at
        return self.OPEN if has_opened else self.state

    def is_overdue(self, now: datetime) -> bool:
        return self.status_at(now) == self.OPEN and now >= self.ends_at
