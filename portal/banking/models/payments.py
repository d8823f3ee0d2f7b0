"""The payments that the bank's statements report."""

import datetime

import pgtrigger
from django.db import models
from django.db.models import Q

from portal.banking.models.accounts import BankAccount
from portal.banking.models.requisites import Requisites
from portal.books.triggers import never_removed
from portal.documents.models import Document
from portal.parties.models import Organisation, Person
from portal.web.search import Key


class Payment(Requisites):
    """One line of a bank statement, incoming or outgoing.

    Its bank details are the other party's.
    """

    class State(models.TextChoices):
        """What has been done with a payment. Unclear and held ones still wait."""

        UNCLEAR = "unclear", "Не выяснен"
        HELD = "held", "Ждет запроса"
        CREDITED = "credited", "Зачислен"
        RETURNED = "returned", "Возвращается"
        MATCHED = "matched", "Выплата подтверждена"
        DISMISSED = "dismissed", "Не относится к расчетам"

    account = models.ForeignKey(BankAccount, models.PROTECT, related_name="payments")
    statement = models.ForeignKey(Document, models.PROTECT, related_name="+")
    arrived_at = models.DateTimeField()
    # The day on which the bank booked it. It is empty in payments that were stored without one.
    booked_on = models.DateField(null=True)
    is_incoming = models.BooleanField()
    number = models.CharField(max_length=30)
    date = models.DateField()
    amount = models.DecimalField(max_digits=18, decimal_places=2)
    purpose = models.TextField()
    party_name = models.CharField(max_length=500)
    party_inn = models.CharField(max_length=50)
    party = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    # `likeness` is a digest of the account, direction, number, date and amount. `identity` adds the
    # party, the purpose and the count among equal lines, and so names this very line.
    likeness = models.CharField(max_length=64, db_index=True)
    identity = models.CharField(max_length=64, unique=True)
    # An earlier payment has the same particulars, so only staff may say that this one is real.
    has_twin = models.BooleanField(default=False)

    state = models.CharField(max_length=10, choices=State, default=State.UNCLEAR)
    # Why it waits, or on what ground it was settled.
    note = models.CharField(max_length=500, blank=True)
    credited_to = models.CharField(max_length=60, blank=True)
    decided_by = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")
    times_reversed = models.PositiveSmallIntegerField(default=0, db_default=0)

    class Meta:
        indexes = [
            models.Index(
                fields=["state"], condition=Q(state__in=["unclear", "held"]), name="payment_open"
            ),
            models.Index(Key("number"), name="payment_by_number"),
            models.Index(Key("party_inn"), name="payment_by_inn"),
        ]
        triggers = [
            never_removed(),
            pgtrigger.ReadOnly(
                name="stored_as_read",
                exclude=["state", "note", "credited_to", "decided_by", "times_reversed"],
            ),
        ]

    def __str__(self) -> str:
        return f"№ {self.number} от {self.date:%d.%m.%Y}"

    @property
    def day(self) -> "datetime.date":
        return self.booked_on or self.date
