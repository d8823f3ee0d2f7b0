"""Money on its way out of the exchange, and the files that ask the bank to pay it."""

from datetime import date
from typing import Self

import pgtrigger
from django.db import models
from django.db.models import Q

from portal.banking.models.accounts import BankAccount
from portal.banking.models.payments import Payment
from portal.banking.models.requisites import DetailsChange, Requisites
from portal.books.triggers import append_only, never_removed
from portal.documents.models import Document
from portal.formats.values.formatting import money
from portal.parties.models import Organisation, Person
from portal.web.search import Key


class PaymentFile(models.Model):
    """A file of payment orders, kept exactly as it was handed to the bank."""

    account = models.ForeignKey(BankAccount, models.PROTECT, related_name="+")
    made_at = models.DateTimeField()
    made_by = models.ForeignKey(Person, models.PROTECT, related_name="+")
    content = models.BinaryField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"1c_to_kl_{self.pk}.txt"


class PayoutQuerySet(models.QuerySet["Payout"]):
    """Selects payouts by how far they have got."""

    def open(self) -> Self:
        """Selects those that are neither confirmed by a statement nor cancelled."""
        return self.filter(payment=None, is_cancelled=False)

    def unsent(self) -> Self:
        return self.filter(file=None, is_cancelled=False)

    def due(self, day: date) -> Self:
        """Selects the unsent ones that are no longer held back on that day."""
        return self.unsent().filter(Q(held_through=None) | Q(held_through__lt=day))

    def ready(self, day: date) -> Self:
        """Selects the due ones that have an account and a BIC, and no change waiting."""
        waiting = DetailsChange.objects.of(Payout).waiting()
        complete = self.due(day).exclude(Q(bank_account="") | Q(bic=""))
        return complete.exclude(pk__in=waiting.values("target"))

    def unconfirmed(self) -> Self:
        """Selects those that went to the bank and that no statement shows yet."""
        return self.open().filter(file__isnull=False)


class Payout(Requisites):
    """Money that has left its owner's balance and is on its way to a bank account."""

    book = models.CharField(max_length=30)
    payee = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    payee_name = models.CharField(max_length=500)
    payee_inn = models.CharField(max_length=50)
    amount = models.DecimalField(max_digits=24, decimal_places=2)
    purpose = models.CharField(max_length=210)
    # What it concerns, such as a contract. Ledger entries have the same reference.
    reference = models.CharField(max_length=40, blank=True, db_index=True)
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="payouts")
    made_at = models.DateTimeField()
    # Its payee may still give other instructions until this day ends.
    held_through = models.DateField(null=True)
    # The money went back to its owner's balance.
    is_cancelled = models.BooleanField(default=False)
    cancelled_by = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")
    file = models.ForeignKey(PaymentFile, models.PROTECT, null=True, related_name="payouts")
    payment = models.OneToOneField(Payment, models.PROTECT, null=True, related_name="payout")

    objects = PayoutQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(Key("payee_inn"), name="payout_by_inn")]
        triggers = [
            never_removed(),
            pgtrigger.ReadOnly(name="debt_is_final", fields=["book", "payee", "amount"]),
        ]

    def __str__(self) -> str:
        return f"№ {self.number}"

    @property
    def number(self) -> str:
        """Returns the payment order's number, which has at most six digits and is never zero."""
        return str((self.pk - 1) % 999_999 + 1)

    @property
    def details_title(self) -> str:
        return f"Выплата {self} на {money(self.amount)} ₽, {self.payee_name}"

    @property
    def details_owner(self) -> Organisation | None:
        return self.payee

    @property
    def may_change_details(self) -> bool:
        return not (self.payment_id or self.is_cancelled)

    @property
    def progress(self) -> str:
        if self.is_cancelled:
            return "Отменено"
        if not (self.bank_account and self.bic):
            return "Не хватает реквизитов"
        if self.payment_id:
            return "Исполнено банком"
        return "Передано в банк" if self.file_id else "Готовится к отправке"
