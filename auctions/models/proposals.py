"""Customers' proposals of auctions, with their later changes and staff's decisions on prices."""

from datetime import date, datetime
from functools import cached_property
from typing import Self

from django.db import models
from django.db.models import Q
from django.db.models.fields.json import KT

from auctions import REGULATION
from auctions.models.admission import Participant
from auctions.rules import deadlines
from auctions.rules.terms import Terms
from portal.books.triggers import append_only, never_removed
from portal.documents.models import Document
from portal.parties.actors import Actor
from portal.parties.models import Person
from portal.web.search import Query
from portal.workdays.calendar import Calendar


class ProposalQuerySet(models.QuerySet["Proposal"]):
    """Limits the proposals to those that an actor may see, and searches them."""

    def visible_to(self, actor: Actor) -> Self:
        return self.filter(actor.own(REGULATION, "customer"))

    def matching(self, query: Query) -> Self:
        named = self.alias(commodity=KT("first_terms__commodity"))
        customers = Q(customer__in=Participant.objects.matching(query))
        return named.filter(query.numbers("id") | query.within("number", "commodity") | customers)


class Proposal(models.Model):
    """A customer's proposal to hold one auction, or a series of one each working day (3.1)."""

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
    # It is set on withdrawing or declining. No auction is held on this day or later.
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
        """Its revisions in order. A handler appends those that it has not yet saved."""
        return sorted(self.revisions.all(), key=lambda each: each.pk) if self.pk else []

    def terms_on(self, day: date) -> Terms:
        values = dict(self.first_terms)
        for revision in self.changes:
            if revision.applies_from <= day:
                values |= revision.changed
        return Terms.of(values)

    @property
    def terms(self) -> Terms:
        """The terms after every change, including the changes that are not yet in force."""
        return self.terms_on(date.max)

    def price_decision_on(self, day: date) -> "PriceDecision | None":
        in_force = (each for each in self.price_decisions.all() if each.applies_from <= day)
        return max(in_force, key=lambda each: (each.applies_from, each.pk), default=None)

    def next_day(self, now: datetime, notice: int, calendar: Calendar) -> date:
        """Returns the day of the first auction for which that much notice can still be given.

        A proposal that is not a series has only its own day, even if it is too late for that.
        """
        first = deadlines.first_day_in_time(now, notice, calendar)
        goes_on = self.is_series and first > self.day
        return deadlines.working_day_from(first, calendar) if goes_on else self.day


class Revision(models.Model):
    """A change to a proposal's terms, which applies to its auctions from a given day."""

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
