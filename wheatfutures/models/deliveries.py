"""From notices of readiness to settled sale contracts."""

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
    # Each side's.
    margin = models.DecimalField(max_digits=20, decimal_places=2)
    paired_at = models.DateTimeField()
    paid_at = models.DateTimeField(null=True)
    # The day from which the exchange ended the obligation to deliver (8.1.3).
    cancelled_on = models.DateField(null=True)

    outcome = models.CharField(max_length=10, blank=True)
    settled_at = models.DateTimeField(null=True)
    # Item, payer, payee and amount of each.
    stored_lines = models.JSONField(default=list)
    award = models.OneToOneField(Document, models.PROTECT, null=True, related_name="+")
    # A reversal of its settlement starts its terms anew, and voids what was said of its results.
    times_reopened = models.PositiveSmallIntegerField(default=0, db_default=0)
    reopened_on = models.DateField(null=True)
    last_void_notice = models.BigIntegerField(default=0, db_default=0)
    # The buyer's retraction, if the bank has since shown that it had paid by then.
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
        return self.amounts.gross(self.tonnes)

    @property
    def outcome_text(self) -> str:
        return OUTCOMES[Outcome(self.outcome)]

    @property
    def lines(self) -> list[Line]:
        return [
            Line(Item[item], payer, payee, Decimal(sum))
            for item, payer, payee, sum in self.stored_lines
        ]

    def timetable(self, calendar: Calendar) -> Timetable:
        times = self.contract.timetable(calendar)
        first = self.kept_pairing_day or max(times.pairing_day, self.reopened_on or date.min)
        return replace(times, pairing_day=first)

    def pay_by(self, calendar: Calendar) -> datetime:
        times = self.timetable(calendar)
        if self.cancelled_on and self.is_cancelled:
            return times.hours.closes(min(times.day(PAY), calendar.shift(self.cancelled_on, -1)))
        return times.deadline(PAY)

    @property
    def is_cancelled(self) -> bool:
        """Wheat that may have changed hands is paid for as the sides, or the arbitrators, say."""
        if not self.cancelled_on:
            return False
        reported = self.sides_reporting_delivery(before=self.cancelled_on)
        return len(reported) < (1 if self.paid_at else len(SIDES))

    def outcome_notices(self) -> list["Notice"]:
        """The notices of results and of agreement that are not void, oldest first."""
        said = (each for each in self.notices.all() if each.type != Notice.Type.SIGNING)
        return sorted((e for e in said if e.pk > self.last_void_notice), key=lambda e: e.pk)

    def sides_reporting_delivery(self, before: date = date.max) -> list[str]:
        """The sides whose last word, of those received before that day, was of wheat delivered."""
        last = {
            each.side: each
            for each in self.outcome_notices()
            if clock.day_of(each.received_at) < before
        }
        return [side for side, each in last.items() if each.delivered]

    def section(self, side: str) -> Section:
        return self.seller if side == SELLER else self.buyer

    def sides_of(self, firm_id: int) -> list[str]:
        return [side for side in SIDES if self.section(side).firm_id == firm_id]

    def latest_notice(self, type: "Notice.Type", side: str, by: date = date.max) -> "Notice | None":
        """The side's latest notice of the type, unless that left this contract out."""
        own = (each for each in self.notices.all() if (each.type, each.side) == (type, side))
        counted = (each for each in own if each.counts_on <= by and each.pk != self.void_retraction)
        last = max(counted, key=lambda each: each.pk, default=None)
        is_void = last and type != Notice.Type.SIGNING and last.pk <= self.last_void_notice
        return last if last and last.is_listed and not is_void else None

    def signing_notices(self) -> list["Notice"]:
        """With the retractions, oldest first."""
        found = (each for each in self.notices.all() if each.type == Notice.Type.SIGNING)
        return sorted((e for e in found if e.pk != self.void_retraction), key=lambda e: e.pk)

    def undoing_retraction(self) -> "Notice | None":
        """The retraction that ended both sides' signing, if a payment before it binds the buyer."""
        if self.paid_at or self.latest_notice(Notice.Type.SIGNING, BUYER):
            return None
        signed, found = set[str](), None
        for each in self.signing_notices():
            if not each.is_listed and len(signed) == len(SIDES):
                found = each
            (signed.add if each.is_listed else signed.discard)(each.side)
        return found

    def latest_outcome_notice(self, side: str, by: date = date.max) -> "Notice | None":
        """A side's notices of results and of agreement take each other back."""
        said = (
            self.latest_notice(type, side, by)
            for type in (Notice.Type.RESULTS, Notice.Type.AGREEMENT)
        )
        return max(filter(None, said), key=lambda each: each.pk, default=None)

    def matching_outcome_notice(self, by: date = date.max) -> "Notice | None":
        """Either side's last word, if the two match."""
        seller, buyer = (self.latest_outcome_notice(side, by) for side in SIDES)
        return seller if seller and buyer and seller.meaning == buyer.meaning else None

    def agreed_delivery(self, day: date) -> "Notice | None":
        """Matching reports of wheat delivered: those that stood on that day, or the first since."""
        last, found = {}, None
        for each in self.outcome_notices():
            if found and each.counts_on > day:
                break
            last[each.side] = each.meaning
            is_common = all(last.get(side) == each.meaning for side in SIDES)
            found = each if is_common and each.delivered else None
        return found

    def is_confirmed(self, by: date = date.max) -> bool:
        """Sides whose notices of results or of agreement have once matched did conclude it."""
        said = {}
        for each in sorted(self.notices.all(), key=lambda each: each.pk):
            if each.type != Notice.Type.SIGNING and each.counts_on <= by:
                said[each.side] = each.meaning
                if len(said) == len(SIDES) and len(set(said.values())) == 1:
                    return True
        return False

    def misses_signing(self, calendar: Calendar) -> bool:
        return bool(self.unsigned_sides(self.timetable(calendar).day(SIGN)))

    def unsigned_sides(self, by: date = date.max) -> list[str]:
        if self.is_confirmed(by):
            return []
        return [side for side in SIDES if not self.latest_notice(Notice.Type.SIGNING, side, by)]


class Notice(models.Model):
    """What one line of a notice said of one sale contract."""

    class Type(models.TextChoices):
        SIGNING = "signing", "о подписании"
        RESULTS = "results", "о результатах поставки"
        AGREEMENT = "agreement", "об урегулировании"

    sale = models.ForeignKey(Sale, models.PROTECT, related_name="notices")
    document = models.ForeignKey(Document, models.PROTECT, related_name="+")
    type = models.CharField(max_length=10, choices=Type)
    side = models.CharField(max_length=10)
    received_at = models.DateTimeField()
    counts_on = models.DateField()
    # False where a later notice of signing left the contract out (6.11).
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
        return self.type, self.result
