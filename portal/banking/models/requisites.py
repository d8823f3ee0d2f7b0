"""Bank details ("requisites"), the changes proposed to them, and the cities of banks."""

from collections.abc import Iterable
from typing import Any, Self

import pgtrigger
from django.core.validators import RegexValidator
from django.db import models

from portal.books.triggers import never_removed
from portal.parties.models import Organisation, Person

_TWENTY = RegexValidator(r"^[0-9]{20}\Z", "Нужны 20 цифр без пробелов.")
_NINE = RegexValidator(r"^[0-9]{9}\Z", "Нужны 9 цифр.")

REQUISITES = ("bank_account", "bank_name", "bic", "correspondent_account")


class BankQuerySet(models.QuerySet["Bank"]):
    """Looks up the cities of banks."""

    def cities(self, bics: Iterable[str]) -> dict[str, str]:
        """Returns the city of each of these banks that has one recorded, by BIC."""
        return dict(self.filter(bic__in=set(bics)).values_list("bic", "city"))


class Bank(models.Model):
    """A bank's city, which a payment order needs and the regulations' own forms do not give."""

    bic = models.CharField("БИК", max_length=9, primary_key=True)
    city = models.CharField("Город банка", max_length=100)

    objects = BankQuerySet.as_manager()

    def __str__(self) -> str:
        return self.bic


class DetailsChangeQuerySet(models.QuerySet["DetailsChange"]):
    """Selects changes of bank details by their state or by their holder's model."""

    def waiting(self) -> Self:
        return self.filter(state=DetailsChange.State.WAITING)

    def of(self, holders: type["Requisites"]) -> Self:
        return self.filter(model=holders._meta.label)


class DetailsChange(models.Model):
    """A proposed or decided change of the bank details of one holder.

    The holder is a clearing member, a futures firm, a payout or an account of the exchange.
    """

    class State(models.TextChoices):
        """Whether the proposal still waits, was decided, or gave way to a later one."""

        WAITING = "waiting", "Ждет подтверждения"
        APPROVED = "approved", "Принято"
        DECLINED = "declined", "Отклонено"
        REPLACED = "replaced", "Заменено новым"

    # The model and key of the holder. A new account of the exchange has no key until approval.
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
    # The id of the last incoming document when the change took effect. It shows whether a document
    # of the same instant came before the change or after it.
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
    """The base of every model that holds the details of an account at a Russian bank."""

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
        """Says whose account this is, for the person who approves a change."""
        return str(self)

    @property
    def details_owner(self) -> Organisation | None:
        """Returns the organisation that is notified when these details change."""
        return getattr(self, "organisation", None)

    @property
    def may_change_details(self) -> bool:
        return True

    @property
    def has_waiting_details(self) -> bool:
        return self.details_changes().waiting().exists()

    def details_changes(self) -> DetailsChangeQuerySet:
        return DetailsChange.objects.of(type(self)).filter(target=self.pk)
