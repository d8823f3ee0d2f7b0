"""Bank guarantees, and demands for payment."""

from decimal import Decimal

from django.db import models

from clearing.models.base import OwnedQuerySet, money
from clearing.models.members import Register
from portal.banking.models import Payment
from portal.books.triggers import never_removed
from portal.documents.models import Document, Outgoing
from portal.formats.values.spelling import show_date
from portal.parties.models import Organisation


class Guarantee(models.Model):
    """A bank guarantee that was taken into account (6.13)."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    document = models.OneToOneField(Document, models.PROTECT, related_name="+")
    register = models.ForeignKey(Register, models.PROTECT, related_name="+")
    number = models.CharField(max_length=100)
    date = models.DateField()
    bank = models.CharField(max_length=500)
    amount = money()
    # What its bank has been asked to pay, and what therefore secures nothing any more.
    called = money(default=0, db_default=0)
    written_off_on = models.DateField(null=True)

    objects = OwnedQuerySet["Guarantee"].as_manager()

    class Meta:
        triggers = [never_removed()]

    def __str__(self) -> str:
        return f"№ {self.number} от {show_date(self.date)}, {self.bank}"


class Demand(models.Model):
    """A sum that О-11, О-12, О-16 or О-17 asks a participant to pay to one register."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    notice = models.ForeignKey(Outgoing, models.PROTECT, related_name="+")
    register = models.ForeignKey(Register, models.PROTECT, related_name="+")
    # For a penalty.
    contract = models.ForeignKey("Contract", models.PROTECT, null=True, related_name="demands")
    purpose = models.CharField(max_length=300)
    amount = money()
    paid = money(default=0)
    payments = models.ManyToManyField(Payment, related_name="+")
    is_open = models.BooleanField(default=True)

    objects = OwnedQuerySet["Demand"].as_manager()

    class Meta:
        triggers = [never_removed()]

    def __str__(self) -> str:
        return f"{self.amount} to {self.register_id}"

    @property
    def unpaid(self) -> Decimal:
        return max(self.amount - self.paid, Decimal(0))
