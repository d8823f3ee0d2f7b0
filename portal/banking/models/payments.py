import datetime
from collections.abc import Iterable
from datetime import date
from typing import Any, Self

import pgtrigger
from django.core.validators import RegexValidator
from django.db import models
from django.db.models import Q

from portal.books.triggers import append_only, never_removed
from portal.documents.models import Document
from portal.formats.values.formatting import money
from portal.parties.models import Organisation, Person
from portal.web.search import Key
from portal.wiring.registry import registry

_TWENTY = RegexValidator(r"^[0-9]{20}\Z", "Нужны 20 цифр без пробелов.")
_NINE = RegexValidator(r"^[0-9]{9}\Z", "Нужны 9 цифр.")


REQUISITES = ("bank_account", "bank_name", "bic", "correspondent_account")


class BankQuerySet(models.QuerySet["Bank"]):
    def cities(self, bics: Iterable[str]) -> dict[str, str]:
        return dict(self.filter(bic__in=set(bics)).values_list("bic", "city"))


class Bank(models.Model):
    """A payment order names each bank's city, which the regulations' own forms do not give."""

    bic = models.CharField("БИК", max_length=9, primary_key=True)
    city = models.CharField("Город банка", max_length=100)

    objects = BankQuerySet.as_manager()

    def __str__(self) -> str:
        return self.bic


class DetailsChangeQuerySet(models.QuerySet["DetailsChange"]):
    def waiting(self) -> Self:
        return self.filter(state=DetailsChange.State.WAITING)

    def of(self, holders: type["Requisites"]) -> Self:
        return self.filter(model=holders._meta.label)


class DetailsChange(models.Model):
    """New bank details for a member, a firm, a payout or an account of the exchange."""

    class State(models.TextChoices):
        WAITING = "waiting", "Ждет подтверждения"
        APPROVED = "approved", "Принято"
        DECLINED = "declined", "Отклонено"
        REPLACED = "replaced", "Заменено новым"

    # Whose details they are. An account of the exchange has no key until it is approved.
    model = models.CharField(max_length=100)
    target = models.BigIntegerField(null=True)
    subject = models.CharField(max_length=600)
    organisation = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    before = models.JSONField()
    after = models.JSONField()
    requested_by = models.ForeignKey(Person, models.PROTECT, related_name="+")
    requested_at = models.DateTimeField()
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    decided_by = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)
    # The end of the incoming journal when it took effect, which orders events of the same instant.
    last_document = models.BigIntegerField(null=True)

    objects = DetailsChangeQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["model", "target"], name="details_change_of")]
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


class Requisites(models.Model):
    """An account at a Russian bank."""

    bank_account = models.CharField("Расчетный счет", max_length=20, validators=[_TWENTY])
    bank_name = models.CharField("Банк", max_length=200)
    bic = models.CharField("БИК", max_length=9, validators=[_NINE])
    correspondent_account = models.CharField(
        "Корреспондентский счет", max_length=20, validators=[_TWENTY]
    )

    # The book of the ledger that accounts for its money.
    book: Any

    class Meta:
        abstract = True

    @property
    def requisites(self) -> dict[str, str]:
        return {name: getattr(self, name) for name in REQUISITES}

    @property
    def details_title(self) -> str:
        """Whose account it is, for whoever approves a change."""
        return str(self)

    @property
    def details_owner(self) -> Organisation | None:
        """Who is told of a change."""
        return getattr(self, "organisation", None)

    @property
    def may_change_details(self) -> bool:
        return True

    @property
    def has_waiting_details(self) -> bool:
        return self.details_changes().waiting().exists()

    def details_changes(self) -> DetailsChangeQuerySet:
        return DetailsChange.objects.of(type(self)).filter(target=self.pk)


class BankAccount(Requisites):
    """One of the operator's own accounts."""

    book = models.CharField(max_length=30)
    takes_deposits = models.BooleanField(
        "Клиринговый счет",
        default=True,
        help_text="Деньги с других счетов зачисляются участнику только по его письму.",
    )

    class Meta:
        verbose_name = "счет"
        constraints = [
            models.UniqueConstraint(
                fields=["bank_account"],
                name="bank_account_once",
                violation_error_message="Этот счет уже добавлен.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.bank_account}, {self.bank_name}"

    @property
    def details_title(self) -> str:
        return f"Счет биржи {self.bank_account}"

    @property
    def book_title(self) -> str:
        return registry.bank_books[self.book].title


class Payment(Requisites):
    """A line of a statement. Its requisites are the other party's."""

    class State(models.TextChoices):
        UNCLEAR = "unclear", "Не выяснен"
        HELD = "held", "Ждет запроса"
        CREDITED = "credited", "Зачислен"
        RETURNED = "returned", "Возвращается"
        MATCHED = "matched", "Выплата подтверждена"
        DISMISSED = "dismissed", "Не относится к расчетам"

    account = models.ForeignKey(BankAccount, models.PROTECT, related_name="payments")
    statement = models.ForeignKey(Document, models.PROTECT, related_name="+")
    arrived_at = models.DateTimeField()
    # The bank's own day for it. Empty in payments that were stored without one.
    booked_on = models.DateField(null=True)
    is_incoming = models.BooleanField()
    number = models.CharField(max_length=30)
    date = models.DateField()
    amount = models.DecimalField(max_digits=18, decimal_places=2)
    purpose = models.TextField()
    party_name = models.CharField(max_length=500)
    party_inn = models.CharField(max_length=50)
    party = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    # A digest of its number, date and amount, and one of all that makes it this very line.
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


class PaymentFile(models.Model):
    """Payment orders as they were handed to the bank."""

    account = models.ForeignKey(BankAccount, models.PROTECT, related_name="+")
    made_at = models.DateTimeField()
    made_by = models.ForeignKey(Person, models.PROTECT, related_name="+")
    content = models.BinaryField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"1c_to_kl_{self.pk}.txt"


class PayoutQuerySet(models.QuerySet["Payout"]):
    def open(self) -> Self:
        return self.filter(payment=None, is_cancelled=False)

    def unsent(self) -> Self:
        return self.filter(file=None, is_cancelled=False)

    def due(self, day: date) -> Self:
        return self.unsent().filter(Q(held_through=None) | Q(held_through__lt=day))

    def ready(self, day: date) -> Self:
        waiting = DetailsChange.objects.of(Payout).waiting()
        complete = self.due(day).exclude(Q(bank_account="") | Q(bic=""))
        return complete.exclude(pk__in=waiting.values("target"))

    def unconfirmed(self) -> Self:
        return self.open().filter(file__isnull=False)


class Payout(Requisites):
    """Money that has left its owner's balance and is on its way to a bank account."""

    book = models.CharField(max_length=30)
    payee = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    payee_name = models.CharField(max_length=500)
    payee_inn = models.CharField(max_length=50)
    amount = models.DecimalField(max_digits=24, decimal_places=2)
    purpose = models.CharField(max_length=210)
    # What it concerns, as in the ledger.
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
        """A payment order's number has at most six digits, and is never zero."""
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
