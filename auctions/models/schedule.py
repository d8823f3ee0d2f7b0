"""Proposals, the mini-sessions laid out for them, and what is published of them."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Self

import pgtrigger
from django.db import models
from django.db.models import Q
from django.db.models.fields.json import KT

from auctions import REGULATION
from auctions.models.admission import Participant
from auctions.rules import deadlines
from auctions.rules.matching import Book
from auctions.rules.terms import Terms
from portal.books.triggers import append_only, never_removed
from portal.documents.models import Document
from portal.parties.actors import Actor
from portal.parties.models import Person
from portal.web.search import Query
from portal.workdays.calendar import Calendar


class ProposalQuerySet(models.QuerySet["Proposal"]):
    def visible_to(self, actor: Actor) -> Self:
        return self.filter(actor.own(REGULATION, "customer"))

    def matching(self, query: Query) -> Self:
        named = self.alias(commodity=KT("first_terms__commodity"))
        customers = Q(customer__in=Participant.objects.matching(query))
        return named.filter(query.numbers("id") | query.within("number", "commodity") | customers)


class Proposal(models.Model):
    class State(models.TextChoices):
        WAITING = "waiting", "Ждет согласия биржи"
        ACCEPTED = "accepted", "Принято"
        WITHDRAWN = "withdrawn", "Отозвано"
        DECLINED = "declined", "Отклонено биржей"

    customer = models.ForeignKey(Participant, models.PROTECT, related_name="proposals")
    number = models.CharField(max_length=50)
    document = models.OneToOneField(Document, models.PROTECT, related_name="+")
    day = models.DateField()
    first_terms = models.JSONField()
    is_series = models.BooleanField()
    # What staff found the start price to be, where the proposal gives a rule for it.
    price_by_rule = models.DecimalField(max_digits=11, decimal_places=2, null=True)
    state = models.CharField(max_length=10, choices=State)
    # Once withdrawn or declined: no auction is held on this day or later.
    ends_from = models.DateField(null=True)
    reason = models.CharField(max_length=1000, blank=True)

    objects = ProposalQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["customer", "number"], name="proposal_by_number")]
        triggers = [never_removed()]

    def __str__(self) -> str:
        return f"Предложение об аукционе № {self.number}"

    @property
    def is_ended(self) -> bool:
        return self.ends_from is not None

    @cached_property
    def changes(self) -> list["Revision"]:
        return sorted(self.revisions.all(), key=lambda each: each.pk) if self.pk else []

    def terms_on(self, day: date) -> Terms:
        values = dict(self.first_terms)
        for each in self.changes:
            values |= each.changed if each.applies_from <= day else {}
        return Terms.of(values)

    @property
    def terms(self) -> Terms:
        """With every change, those that are not yet in force too."""
        return self.terms_on(date.max)

    def price_decision_on(self, day: date) -> "PriceDecision | None":
        in_force = (each for each in self.price_decisions.all() if each.applies_from <= day)
        return max(in_force, key=lambda each: (each.applies_from, each.pk), default=None)

    def next_day(self, now: datetime, notice: int, calendar: Calendar) -> date:
        """Of a series, the first auction for which such notice is still in time."""
        first = deadlines.first_day_in_time(now, notice, calendar)
        goes_on = self.is_series and first > self.day
        return deadlines.working_day_from(first, calendar) if goes_on else self.day


class Revision(models.Model):
    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="revisions")
    document = models.OneToOneField(Document, models.PROTECT, related_name="+")
    changed = models.JSONField()
    applies_from = models.DateField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.proposal_id} from {self.applies_from}"


class PriceDecision(models.Model):
    """The start price that staff gave an auction of a series, in place of the inherited one."""

    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="price_decisions")
    applies_from = models.DateField("Действует с")
    price = models.DecimalField(max_digits=11, decimal_places=2)
    reason = models.CharField(max_length=1000)
    decided_at = models.DateTimeField()
    by = models.ForeignKey(Person, models.PROTECT, related_name="+")

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.price} from {self.applies_from}"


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


class Schedule(models.Model):
    """One published version of a day's schedule (Appendix 2)."""

    day = models.DateField()
    version = models.PositiveIntegerField()
    published_at = models.DateTimeField()
    reason = models.CharField(max_length=300)
    rows = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["day", "version"], name="schedule_version")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.day}, version {self.version}"


class Announcement(models.Model):
    published_at = models.DateTimeField()
    # The trading day on whose pages it is shown, if it is about one.
    day = models.DateField(null=True, db_index=True)
    text = models.TextField()
    by = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.text
