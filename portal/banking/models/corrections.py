"""Decisions that staff take back, and the debts that the ledger could not settle."""

from decimal import Decimal
from typing import Self

import pgtrigger
from django.db import models
from django.db.models import F, Q

from portal.books.triggers import never_removed
from portal.parties.models import Organisation, Person


class Reversal(models.Model):
    """A proposal by staff to undo an operation, with a colleague's decision on it."""

    class State(models.TextChoices):
        """Whether a colleague has decided on the proposal, and how."""

        WAITING = "waiting", "Ждет подтверждения"
        APPROVED = "approved", "Исполнено"
        DECLINED = "declined", "Отклонено"

    book = models.CharField(max_length=30)
    # One of `registry.reversal_types`, and the key of the row that it is about.
    type = models.CharField(max_length=40)
    target = models.BigIntegerField()
    # What it concerns, such as a contract. Ledger entries have the same reference.
    reference = models.CharField(max_length=40, blank=True, db_index=True)
    subject = models.CharField(max_length=600)
    ground = models.CharField(max_length=400)
    requested_by = models.ForeignKey(Person, models.PROTECT, related_name="+")
    requested_at = models.DateTimeField()
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    decided_by = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)
    outcome = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["type", "target"], condition=Q(state="waiting"), name="reversal_waits_once"
            )
        ]
        triggers = [
            never_removed(),
            pgtrigger.Protect(
                name="decision_is_final",
                operation=pgtrigger.Update,
                condition=~pgtrigger.Q(old__state="waiting"),
            ),
        ]

    def __str__(self) -> str:
        return self.subject

    @property
    def is_waiting(self) -> bool:
        return self.state == self.State.WAITING


class ClaimQuerySet(models.QuerySet["Claim"]):
    """Selects claims by their state, their subject or one of their parties."""

    def open(self) -> Self:
        return self.filter(settled__lt=F("amount"))

    def about(self, book: str, *references: str) -> Self:
        return self.filter(book=book, reference__in=references).whole()

    def of(self, book: str, organisation_id: int) -> Self:
        """Selects the claims of a book in which the organisation is debtor or creditor."""
        sides = Q(debtor=organisation_id) | Q(creditor=organisation_id)
        return self.filter(sides, book=book).whole()

    def whole(self) -> Self:
        """Loads both parties with each claim, and puts the oldest claim first."""
        return self.select_related("debtor", "creditor").order_by("id")


class Claim(models.Model):
    """Money that one party owes another outside the ledger."""

    class Type(models.TextChoices):
        """What the debt is for."""

        PAID_OUT = "paid_out", "Возврат ошибочно полученных денег"
        ADVANCE = "advance", "Возврат неотработанного аванса"
        NETTING = "netting", "Возврат неиспользованного зачета"
        GOODS = "goods", "Оплата поставленного товара"
        PENALTY = "penalty", "Неуплаченная неустойка"
        GUARANTEE = "guarantee", "Платеж по банковской гарантии"

    book = models.CharField(max_length=30)
    reference = models.CharField(max_length=40, blank=True, db_index=True)
    type = models.CharField(max_length=10, choices=Type)
    debtor = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    creditor = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    amount = models.DecimalField(max_digits=24, decimal_places=2)
    ground = models.CharField(max_length=600)
    made_at = models.DateTimeField()
    settled = models.DecimalField(max_digits=24, decimal_places=2, default=0)
    # Parts of `settled`. The rest of it was set off.
    repaid = models.DecimalField(max_digits=24, decimal_places=2, default=0)
    forgiven = models.DecimalField(max_digits=24, decimal_places=2, default=0)
    # How it was settled, a sentence for each part.
    note = models.TextField(blank=True)

    objects = ClaimQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(amount__gt=0, settled__gte=0, settled__lte=F("amount")),
                name="claim_is_sound",
            )
        ]
        triggers = [
            never_removed(),
            pgtrigger.ReadOnly(
                name="debt_is_final", exclude=["settled", "repaid", "forgiven", "note"]
            ),
        ]

    def __str__(self) -> str:
        return f"Задолженность № {self.pk}"

    @property
    def unpaid(self) -> Decimal:
        return self.amount - self.settled
