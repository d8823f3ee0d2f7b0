"""The periods on which the bank has reported for each account."""

from decimal import Decimal

import pgtrigger
from django.db import models

from portal.banking.models.accounts import BankAccount
from portal.books.triggers import never_removed
from portal.documents.models import Document
from portal.formats.values.spelling import show_date
from portal.parties.models import Person


def _balance() -> "models.DecimalField[Decimal | None, Decimal | None]":
    return models.DecimalField(max_digits=24, decimal_places=2, null=True)


class Statement(models.Model):
    """One account's period in a bank's file, or a record by staff that nothing moved in it."""

    account = models.ForeignKey(BankAccount, models.PROTECT, related_name="statements")
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    since = models.DateField()
    until = models.DateField()
    # The end of its last day or, if it was made during that day, the time of its making.
    complete_to = models.DateTimeField()
    # Empty where the file states none.
    opening = _balance()
    closing = _balance()
    # How its totals disagree with its balances or its lines.
    fault = models.CharField(max_length=500, blank=True)
    # Staff's ground for taking it as it is.
    note = models.CharField(max_length=400, blank=True)
    noted_by = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")

    class Meta:
        triggers = [
            never_removed(),
            pgtrigger.ReadOnly(name="stored_as_read", exclude=["note", "noted_by"]),
        ]

    def __str__(self) -> str:
        first, last = show_date(self.since), show_date(self.until)
        return f"Выписка за {first}" if first == last else f"Выписка с {first} по {last}"
