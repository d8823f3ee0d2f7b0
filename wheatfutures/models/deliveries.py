"""Sale contracts, and the notices that their sides have sent about them."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from typing import Self

import pgtrigger
from django.db import models
from django.db.models import Q

from portal.books.triggers import append_only, never_removed
from portal.documents.models import Document
from portal.parties.actors import Actor
from portal.workdays import clock
from portal.workdays.calendar import Calendar
from wheatfutures import REGULATION
from wheatfutures.models.contracts import Contract, Elevator
from wheatfutures.models.positions import Section
from wheatfutures.rules.codes import LOT_TONNES
from wheatfutures.rules.settlement import (
    BUYER,
    SELLER,
    SIDES,
    DeliveryResult,
    Item,
    Line,
    Outcome,
    SaleAmounts,
)
from wheatfutures.rules.timetable import PAY, SIGN, Timetable

OUTCOMES = {
    Outcome.NOBODY_SIGNED: "Не заключен: о подписании не уведомил никто",
    Outcome.UNSIGNED: "Не заключен: одна из сторон не уведомила о подписании",
    Outcome.UNPAID: "Прекращен: покупатель не оплатил",
    Outcome.DELIVERED: "Исполнен",
    Outcome.SELLER_FAILED: "Непоставка по вине продавца",
    Outcome.BUYER_FAILED: "Непоставка по вине покупателя",
    Outcome.SELLER_FELL_SHORT: "Недопоставка по вине продавца",
    Outcome.BUYER_FELL_SHORT: "Недопоставка по вине покупателя",
    Outcome.AWARDED: "Рассчитан по решению арбитража",
    Outcome.AGREED: "Урегулирован сторонами",
    Outcome.CANCELLED: "Прекращен решением биржи",
}


class SaleQuerySet(models.QuerySet["Sale"]):
    """Selects sales by who may see them, by their firms and by their numbers."""

    def visible_to(self, actor: Actor) -> Self:
        return self.filter(actor.own(REGULATION, "seller__firm", "buyer__firm"))

    def of_firm(self, firm_id: int) -> Self:
        return self.filter(Q(seller__firm=firm_id) | Q(buyer__firm=firm_id))

    def open(self) -> Self:
        return self.filter(outcome="")

    def numbered(self, numbers: Iterable[str | None]) -> Self:
        matches = (re.fullmatch("EXW([0-9]{9})", each or "") for each in numbers)
        return self.filter(pk__in=[int(each[1]) for each in matches if each])

    def with_details(self) -> Self:
        """Loads the contract, the elevator, both sides and the notices with each sale."""
        firms = ("seller__firm__organisation", "buyer__firm__organisation")
        return self.select_related("contract", "elevator", *firms).prefetch_related("notices")


class Sale(models.Model):
    """A sale contract that two sections must conclude and perform."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="sales")
    seller = models.ForeignKey(Section, models.PROTECT, related_name="+")
    buyer = models.ForeignKey(Section, models.PROTECT, related_name="+")
    elevator = models.ForeignKey(Elevator, models.PROTECT, related_name="+")
    quantity = models.PositiveIntegerField()
    price = models.DecimalField(max_digits=10, decimal_places=2)
    vat_percent = models.DecimalField(max_digits=4, decimal_places=2)
    # Each side has this much guarantee margin blocked.
    margin = models.DecimalField(max_digits=20, decimal_places=2)
    paired_at = models.DateTimeField()
    paid_at = models.DateTimeField(null=True)
    # From this day the exchange ended the obligation to deliver (8.1.3).
    cancelled_on = models.DateField(null=True)

    outcome = models.CharField(max_length=10, blank=True)
    settled_at = models.DateTimeField(null=True)
    # Each line of the settlement is stored as its item, payer, payee and amount.
    stored_lines = models.JSONField(default=list)
    award = models.OneToOneField(Document, models.PROTECT, null=True, related_name="+")
    # A reversal of its settlement starts its terms anew, and voids the notices of results and of
    # agreement whose keys are up to `last_void_notice`.
    times_reopened = models.PositiveSmallIntegerField(default=0, db_default=0)
    reopened_on = models.DateField(null=True)
    last_void_notice = models.BigIntegerField(default=0, db_default=0)
    # This is the key of the buyer's retraction, if the bank has shown that it had paid by then.
    void_retraction = models.BigIntegerField(default=0, db_default=0)
    # A postponement (8.1.2) leaves a sale whose term seems to be missed on its old timetable.
    kept_pairing_day = models.DateField(null=True)

    objects = SaleQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["id"], condition=Q(outcome=""), name="sale_open")]
        triggers = [
            never_removed(),
            pgtrigger.Protect(
                name="outcome_is_final",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.outcome <> '' "
                    "AND (NEW.outcome <> '' OR NEW.times_reopened <= OLD.times_reopened)"
                ),
            ),
        ]

    def __str__(self) -> str:
        return f"Договор № {self.number}"

    @property
    def number(self) -> str:
        return f"EXW{self.pk:09}"

    @property
    def tonnes(self) -> int:
        return self.quantity * LOT_TONNES

    @property
    def amounts(self) -> SaleAmounts:
        return SaleAmounts(
            self.tonnes, self.price, self.vat_percent, self.margin, bool(self.paid_at)
        )

    @property
    def value(self) -> Decimal:
        """Returns the price of all its wheat with VAT, which the buyer must pay."""
        return self.amounts.gross(self.tonnes)

    @property
    def outcome_text(self) -> str:
        return OUTCOMES[Outcome(self.outcome)]

    @property
    def lines(self) -> list[Line]:
        """Returns the lines of its settlement, or none while it is open."""
        return [
            Line(Item[item], payer, payee, Decimal(amount))
            for item, payer, payee, amount in self.stored_lines
        ]

    def timetable(self, calendar: Calendar) -> Timetable:
        """Returns its contract's timetable, unless a reversal or a missed term gave it its own."""
        times = self.contract.timetable(calendar)
        first = self.kept_pairing_day or max(times.pairing_day, self.reopened_on or date.min)
        return replace(times, pairing_day=first)

    def pay_by(self, calendar: Calendar) -> datetime:
        """Returns the deadline for paying. A cancellation brings it forward to its eve."""
        times = self.timetable(calendar)
        if self.cancelled_on and self.is_cancelled:
            return times.hours.closes(min(times.day(PAY), calendar.shift(self.cancelled_on, -1)))
        return times.deadline(PAY)

    @property
    def is_cancelled(self) -> bool:
        """Tells whether the exchange's cancellation (8.1.3) applies to this sale.

        It does not if wheat was reported delivered before it: by either side of a paid sale, or by
        both sides of an unpaid one. That wheat is paid for as the sides or the arbitrators say.
        """
        if not self.cancelled_on:
            return False
        reporting = self.sides_reporting_delivery(before=self.cancelled_on)
        reports_needed = 1 if self.paid_at else len(SIDES)
        return len(reporting) < reports_needed

    def outcome_notices(self) -> list["Notice"]:
        """Returns the notices of results and of agreement that are not void, oldest first."""
        notices = (each for each in self.notices.all() if each.type != Notice.Type.SIGNING)
        valid = (each for each in notices if each.pk > self.last_void_notice)
        return sorted(valid, key=lambda each: each.pk)

    def sides_reporting_delivery(self, before: date = date.max) -> list[str]:
        """Returns the sides whose last notice received before that day reported a delivery."""
        latest = {
            each.side: each
            for each in self.outcome_notices()
            if clock.day_of(each.received_at) < before
        }
        return [side for side, each in latest.items() if each.delivered]

    def section(self, side: str) -> Section:
        return self.seller if side == SELLER else self.buyer

    def sides_of(self, firm_id: int) -> list[str]:
        """Returns the sides that a firm is on. It may be on both, through different sections."""
        return [side for side in SIDES if self.section(side).firm_id == firm_id]

    def latest_notice(self, type: "Notice.Type", side: str, by: date = date.max) -> "Notice | None":
        """Returns the side's latest notice of a type as of a day, unless retracted or void."""
        sent = (each for each in self.notices.all() if (each.type, each.side) == (type, side))
        counted = (
            each for each in sent if each.counts_on <= by and each.pk != self.void_retraction
        )
        latest = max(counted, key=lambda each: each.pk, default=None)
        if latest is None or not latest.is_listed:
            return None
        is_void = type != Notice.Type.SIGNING and latest.pk <= self.last_void_notice
        return None if is_void else latest

    def signing_notices(self) -> list["Notice"]:
        """Returns the notices of signing and their retractions that are not void, oldest first."""
        notices = (each for each in self.notices.all() if each.type == Notice.Type.SIGNING)
        valid = (each for each in notices if each.pk != self.void_retraction)
        return sorted(valid, key=lambda each: each.pk)

    def undoing_retraction(self) -> "Notice | None":
        """Returns the last retraction that undid a sale which both sides had signed.

        It matters only while the sale is unpaid and the buyer's signing is retracted: the bank may
        yet show a payment before that retraction, which would bind the buyer.
        """
        if self.paid_at or self.latest_notice(Notice.Type.SIGNING, BUYER):
            return None
        signed: set[str] = set()
        retraction = None
        for notice in self.signing_notices():
            if notice.is_listed:
                signed.add(notice.side)
                continue
            if len(signed) == len(SIDES):
                retraction = notice
            signed.discard(notice.side)
        return retraction

    def latest_outcome_notice(self, side: str, by: date = date.max) -> "Notice | None":
        """Returns the side's latest notice of results or of agreement. Each replaces the other."""
        latest = (
            self.latest_notice(type, side, by)
            for type in (Notice.Type.RESULTS, Notice.Type.AGREEMENT)
        )
        return max(filter(None, latest), key=lambda each: each.pk, default=None)

    def matching_outcome_notice(self, by: date = date.max) -> "Notice | None":
        """Returns the seller's latest notice of results or agreement, if the buyer's matches."""
        seller, buyer = (self.latest_outcome_notice(side, by) for side in SIDES)
        return seller if seller and buyer and seller.meaning == buyer.meaning else None

    def agreed_delivery(self, day: date) -> "Notice | None":
        """Returns a notice of wheat delivered that the other side's notice matches.

        It is of the pair that was in force on that day or, if none was, of the first pair since.
        """
        latest, agreed = {}, None
        for notice in self.outcome_notices():
            if agreed and notice.counts_on > day:
                break
            latest[notice.side] = notice.meaning
            sides_match = all(latest.get(side) == notice.meaning for side in SIDES)
            agreed = notice if sides_match and notice.delivered else None
        return agreed

    def is_confirmed(self, by: date = date.max) -> bool:
        """Tells whether the sides' notices of results or of agreement have ever matched.

        Such notices show that the sides concluded the sale, so they stand for notices of signing.
        """
        latest = {}
        for each in sorted(self.notices.all(), key=lambda each: each.pk):
            if each.type != Notice.Type.SIGNING and each.counts_on <= by:
                latest[each.side] = each.meaning
                if len(latest) == len(SIDES) and len(set(latest.values())) == 1:
                    return True
        return False

    def misses_signing(self, calendar: Calendar) -> bool:
        """Tells whether a side has no signing that counts by the last day for it."""
        return bool(self.unsigned_sides(self.timetable(calendar).day(SIGN)))

    def unsigned_sides(self, by: date = date.max) -> list[str]:
        """Returns the sides that have not signed as of that day."""
        if self.is_confirmed(by):
            return []
        return [side for side in SIDES if not self.latest_notice(Notice.Type.SIGNING, side, by)]


class Notice(models.Model):
    """What one line of a notice said of one sale contract."""

    class Type(models.TextChoices):
        """The three notices of Appendix 3. A retraction is stored as one of signing."""

        SIGNING = "signing", "о подписании"
        RESULTS = "results", "о результатах поставки"
        AGREEMENT = "agreement", "об урегулировании"

    sale = models.ForeignKey(Sale, models.PROTECT, related_name="notices")
    document = models.ForeignKey(Document, models.PROTECT, related_name="+")
    type = models.CharField(max_length=10, choices=Type)
    side = models.CharField(max_length=10)
    received_at = models.DateTimeField()
    counts_on = models.DateField()
    # It is false for a retraction, and where a later notice of signing left the sale out (6.11).
    is_listed = models.BooleanField(default=True)
    delivered = models.BigIntegerField(default=0)
    pays_vat = models.BooleanField(default=False)
    fault = models.CharField(max_length=10, blank=True)

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Уведомление {self.get_type_display()}"

    @property
    def result(self) -> DeliveryResult:
        return DeliveryResult(self.delivered, self.pays_vat, self.fault or None)

    @property
    def meaning(self) -> tuple[str, DeliveryResult]:
        """Returns what must be equal for the two sides' notices to match."""
        return self.type, self.result
