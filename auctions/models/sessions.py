"""The mini-sessions in which auctions are held."""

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
    """Searches, filters and locks the mini-sessions."""

    def listed(self) -> Self:
        """Keeps the sessions that the schedule shows, which is all but the cancelled ones."""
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
        """Also loads the proposal and the customer."""
        return self.select_related("proposal", "customer__organisation")

    def locked(self) -> Self:
        """Locks the rows. Registering a bid takes the same lock, so no bid can come meanwhile."""
        return self.select_for_update(no_key=True, of=["self"]).order_by("starts_at", "id")


class Session(models.Model):
    """A mini-session, which is one timed round of bidding. Its primary key is its number."""

    class State(models.TextChoices):
        SCHEDULED = "scheduled", "Назначен"
        HELD = "held", "Состоялся"
        FAILED = "failed", "Не состоялся"
        VOID = "void", "Аннулирован"
        CANCELLED = "cancelled", "Отменен"

    # This status is never stored. A scheduled session is open once its start has come.
    OPEN = "open"

    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="sessions")
    customer = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    day = models.DateField(db_index=True)
    starts_at = models.DateTimeField()
    ends_at = models.DateTimeField()
    # The terms include the session's own start price. In a series that price is final only when
    # the auction before this one has ended.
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
        """Returns its order book with the totals, but without the active bids themselves."""
        return Book(self.terms, self.starts_at, {}, self.demand, self.covered_at)

    def last_moment(self, now: datetime) -> datetime:
        """Returns `now`, or the session's last open moment if that has passed."""
        return min(now, self.finished_at or now, self.ends_at - timedelta(microseconds=1))

    def start_price_at(self, now: datetime) -> Decimal:
        if self.is_suspended or self.terms.price_rule:
            return self.terms.start_price
        return self.book().start_price(self.last_moment(now))

    def status_at(self, now: datetime) -> str:
        """Returns the status that users see, which is its state or `OPEN`.

        A cancelled session is shown as void.
        """
        if self.state == self.State.CANCELLED:
            return self.State.VOID
        has_opened = not self.is_finished and not self.is_suspended and now >= self.starts_at
        return self.OPEN if has_opened else self.state

    def is_overdue(self, now: datetime) -> bool:
        """Says whether its time is up although it has not been closed yet."""
        return self.status_at(now) == self.OPEN and now >= self.ends_at
