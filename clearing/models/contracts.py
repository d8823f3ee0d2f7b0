"""Contracts, with their timelines, corrections and the decisions about them."""

from decimal import Decimal
from typing import Self

from django.db import models
from django.db.models import Q

from clearing import REGULATION
from clearing.documents.reports import OPERATIONS
from clearing.models.base import money, quantity, readable_by
from clearing.models.gas import GasTerms
from clearing.rules import figures, gas_transitions, goods_transitions
from clearing.rules.contract_dates import Dates
from clearing.rules.sides import BOTH, BUYER, SELLER
from clearing.rules.state_machine import NEW, StateMachine
from portal.books.triggers import append_only, never_removed
from portal.documents.models import Document
from portal.formats.values.spelling import show_date
from portal.ledger.models import ZERO
from portal.market.models import Trade
from portal.parties.actors import Actor
from portal.parties.models import Organisation, Person

SIDES = [(BUYER, "Покупатель"), (SELLER, "Продавец"), (BOTH, "Обе стороны")]


class ContractQuerySet(models.QuerySet["Contract"]):
    """Contracts, which their two sides, their controller and clearing's staff may see."""

    def visible_to(self, actor: Actor) -> Self:
        if actor.staffs(REGULATION):
            return self
        ours = readable_by(actor)
        return self.filter(Q(buyer__in=ours) | Q(seller__in=ours) | Q(controller__in=ours))

    def open(self) -> Self:
        return self.filter(finished_on=None)

    def in_work(self) -> Self:
        """Returns the open contracts, and those that have ended with a penalty still to collect."""
        owing = Insolvency.objects.filter(collected_on=None, penalty__gt=0)
        ids = list(owing.values_list("contract", flat=True))
        return self.filter(Q(finished_on=None) | Q(pk__in=ids))

    def on_register(self, number: str) -> Self:
        return self.filter(
            Q(buyer_register=number) | Q(seller_register=number) | Q(goods_register=number)
        )


def _rate() -> "models.DecimalField[Decimal, Decimal]":
    return models.DecimalField(max_digits=9, decimal_places=6)


class Contract(models.Model):
    """A trade in clearing. Its terms are copied at admission, so a corrected day changes none."""

    trn = models.BigIntegerField(unique=True)
    trade = models.ForeignKey(Trade, models.PROTECT, related_name="+", db_index=False)
    concluded_on = models.DateField(db_index=True)
    buyer = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    seller = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    controller = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    section = models.CharField(max_length=10)
    goods = models.CharField(max_length=20)
    goods_name = models.CharField(max_length=500)
    unit = models.CharField(max_length=50)
    price = models.BigIntegerField()
    amount = quantity()
    vat_rate = models.PositiveSmallIntegerField()
    is_dedicated = models.BooleanField()
    has_advance = models.BooleanField()
    is_day_ahead = models.BooleanField()
    # Registers' numbers. Each money register brings its clearing register.
    buyer_register = models.CharField(max_length=20)
    seller_register = models.CharField(max_length=20)
    goods_register = models.CharField(max_length=20)
    # The tariffs of its day.
    collateral_rate = _rate()
    penalty_rate = _rate()
    fee_rate = _rate()
    tolerance = _rate()
    notice_days = models.PositiveSmallIntegerField()
    default_days = models.PositiveSmallIntegerField()
    buyer_terms = models.ForeignKey(GasTerms, models.PROTECT, null=True, related_name="+")
    seller_terms = models.ForeignKey(GasTerms, models.PROTECT, null=True, related_name="+")
    buyer_carriage = money(default=ZERO)
    seller_carriage = money(default=ZERO)

    control_from = models.DateField()
    provide_by = models.DateField()
    deliver_by = models.DateField()
    settle_by = models.DateField()

    status = models.CharField(max_length=10, default=NEW)
    # These three are operational days, not calendar ones.
    admitted_on = models.DateField(null=True)
    finished_on = models.DateField(null=True)
    corrected_on = models.DateField(null=True)
    is_controlled = models.BooleanField(default=False)
    is_funded = models.BooleanField(default=False)
    is_confirmed = models.BooleanField(default=False)
    is_completed = models.BooleanField(default=False)
    seller_collateral = money(default=ZERO)
    dispatched = quantity(default=ZERO)
    delivered = quantity(default=ZERO)
    # For gas: what the seller put into the network, and what the buyer took out.
    handed = quantity(default=ZERO)
    taken = quantity(default=ZERO)
    paid = money(default=ZERO)
    netted = money(default=ZERO)
    # The part of `balance` for which claims have been recorded.
    claimed = money(default=ZERO, db_default=ZERO)
    # When its latest report of delivery was filed. Staff who excuse a late one empty it.
    reported_on = models.DateField(null=True)
    # The seller's default date as it stood when a report of too little was reversed.
    short_on = models.DateField(null=True)
    # Places in the queues of a control; the smaller goes first.
    priority = models.PositiveSmallIntegerField(null=True)
    buyer_priority = models.PositiveSmallIntegerField(null=True)
    seller_priority = models.PositiveSmallIntegerField(null=True)
    # What a document holds against the buyer.
    blame = models.CharField(max_length=2000, blank=True)
    buyer_waives = models.BooleanField(default=False)
    seller_waives = models.BooleanField(default=False)
    # Where П-11 sends the proceeds.
    payee = models.JSONField(null=True)

    objects = ContractQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["finished_on"], name="contract_by_end"),
            models.Index(fields=["goods", "id"], name="contract_by_goods"),
        ]
        triggers = [never_removed()]

    def __str__(self) -> str:
        return f"№ {self.trn} от {show_date(self.concluded_on)}"

    @property
    def is_gas(self) -> bool:
        return self.section == "GAS"

    @property
    def state_machine(self) -> StateMachine:
        return gas_transitions.STATE_MACHINE if self.is_gas else goods_transitions.STATE_MACHINE

    @property
    def status_text(self) -> str:
        if self.status == "НН-НУ" and self.is_in_work:
            return goods_transitions.PENALTY_BEING_COLLECTED
        return self.state_machine.statuses[self.status]

    @property
    def is_open(self) -> bool:
        return self.status not in self.state_machine.finished

    @property
    def is_in_work(self) -> bool:
        """Says whether it is open, or has ended with a penalty still to collect."""
        insolvency = getattr(self, "insolvency", None)
        return self.is_open or bool(
            insolvency and insolvency.penalty and not insolvency.collected_on
        )

    @property
    def value(self) -> Decimal:
        return figures.value_of(self.price, self.amount)

    @property
    def vat(self) -> Decimal:
        return figures.vat_in(self.value, self.vat_rate)

    @property
    def fee(self) -> Decimal:
        """Returns the fee that each side pays, which is charged on the value without VAT (О-13)."""
        return (
            figures.percent_of(self.value - self.vat, self.fee_rate) if self.admitted_on else ZERO
        )

    @property
    def collateral(self) -> Decimal:
        return figures.percent_of(self.value, self.collateral_rate)

    @property
    def delivered_value(self) -> Decimal:
        return figures.value_of(self.price, self.delivered)

    @property
    def balance(self) -> Decimal:
        """Returns what the buyer owes for delivered goods.

        It is negative if the buyer has overpaid.
        """
        return self.delivered_value - self.paid - self.netted

    @property
    def debt(self) -> Decimal:
        return max(self.balance, ZERO)

    @property
    def unearned(self) -> Decimal:
        """Returns what the seller has been paid beyond its deliveries and any agreed advance."""
        due = max(self.value, self.delivered_value) if self.has_advance else self.delivered_value
        return max(self.paid - max(due - self.netted, ZERO), ZERO)

    @property
    def overpaid(self) -> Decimal:
        """Returns the part of an advance that the seller had not earned when the contract ended."""
        return ZERO if self.is_open else max(self.paid - self.delivered_value, ZERO)

    @property
    def undelivered(self) -> Decimal:
        return max(self.amount - self.delivered, ZERO)

    @property
    def is_short(self) -> bool:
        return self.delivered < figures.bounds(self.amount, self.tolerance)[0]

    @property
    def is_fulfilled(self) -> bool:
        return self.is_completed and not self.is_short

    @property
    def cur_quant(self) -> Decimal:
        """Returns the quantity that is still to be delivered, as the reports show it."""
        return self.undelivered if self.is_open and not self.is_fulfilled else ZERO

    @property
    def cur_value(self) -> Decimal:
        """Returns the money that is still to be paid, as the reports show it."""
        whole = figures.value_of(self.price, self.delivered + self.cur_quant)
        return max(whole - self.paid - self.netted, ZERO) if self.is_open else ZERO

    def party_id(self, side: str) -> int:
        return self.buyer_id if side == BUYER else self.seller_id

    def register_of(self, side: str) -> str:
        return self.buyer_register if side == BUYER else self.seller_register

    def carriage_of(self, side: str) -> Decimal:
        """Returns the transport collateral that this side of a gas contract must give."""
        return self.buyer_carriage if side == BUYER else self.seller_carriage

    @property
    def dates(self) -> Dates:
        return Dates(self.control_from, self.provide_by, self.deliver_by, self.settle_by)


class Event(models.Model):
    """A line of a contract's timeline."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="events")
    at = models.DateTimeField()
    # Empty if the status did not change.
    status = models.CharField(max_length=10, blank=True)
    text = models.TextField()
    document = models.ForeignKey(
        Document, models.PROTECT, null=True, related_name="+", db_index=False
    )

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.text


class Correction(models.Model):
    """One change of a contract's obligations, which is a line of О-08 (3.2)."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="corrections")
    day = models.DateField(db_index=True)
    type = models.CharField(max_length=1, choices=list(OPERATIONS.labels.items()))
    prev_change_date = models.DateField()
    prev_amount = quantity()
    prev_value = money()
    exec_amount = quantity()
    exec_value = money()
    cur_amount = quantity()
    cur_value = money()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.type} {self.contract_id}"


class Insolvency(models.Model):
    """The general director's order that finds a side insolvent under a contract."""

    contract = models.OneToOneField(Contract, models.PROTECT, related_name="insolvency")
    side = models.CharField(max_length=6, choices=SIDES)
    order_number = models.CharField(max_length=50)
    order_date = models.DateField()
    reason = models.CharField(max_length=2000)
    decided_by = models.ForeignKey(Person, models.PROTECT, related_name="+")
    decided_on = models.DateField()
    shortfall = quantity()
    penalty = money()
    is_demanded = models.BooleanField(default=False)
    # The operational day on which the penalty was paid.
    collected_on = models.DateField(null=True, db_index=True)
    # The part of it that could not be collected, and became a claim.
    claimed = money(default=ZERO, db_default=ZERO)
    reversed_on = models.DateField(null=True)

    class Meta:
        triggers = [never_removed()]

    def __str__(self) -> str:
        return f"№ {self.order_number} от {show_date(self.order_date)}"


class Discrepancy(models.Model):
    """A loaded trade that clearing could not take as it is, and that waits for staff."""

    class Type(models.TextChoices):
        CHANGED = "changed", "В исправленном дне у сделки другие условия"
        REMOVED = "removed", "В исправленном дне сделки нет"
        NUMBER_USED = "number", "Номер сделки уже занят договором другого дня"
        NO_TERMS = "terms", "Не хватает тарифа или срока"

    day = models.DateField()
    trn = models.BigIntegerField()
    type = models.CharField(max_length=10, choices=Type)
    details = models.TextField(blank=True)
    trade = models.ForeignKey(Trade, models.PROTECT, null=True, related_name="+", db_index=False)
    found_at = models.DateTimeField()
    # Empty while it waits.
    resolution = models.CharField(max_length=500, blank=True)
    resolved_by = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")

    class Meta:
        indexes = [
            models.Index(fields=["day"], condition=Q(resolution=""), name="discrepancy_open")
        ]
        triggers = [never_removed()]

    def __str__(self) -> str:
        return f"{self.trn}: {self.type}"
