"""Participants and controllers, with their operators, clients and registers."""

from django.db import models
from django.db.models import Q

from clearing import REGULATION
from clearing.documents.orders import CLIENT_PAPERS
from clearing.models.base import OwnedQuerySet
from clearing.rules import registers
from portal.banking.models import Requisites
from portal.books.triggers import append_only, never_removed
from portal.formats.values.spelling import show_date
from portal.ledger.posting import AccountKey
from portal.parties.models import Organisation, Person


class Member(Requisites):
    """An organisation that has an agreement with the clearing house, and its bank account."""

    organisation = models.OneToOneField(
        Organisation, models.PROTECT, primary_key=True, related_name="clearing_member"
    )
    is_participant = models.BooleanField("Участник клиринга", default=True)
    is_controller = models.BooleanField("Контролер поставки", default=False)
    pays_penalty_as_controller = models.BooleanField(
        "Платит неустойку, когда сам контролирует свою поставку", default=True
    )
    agreement_number = models.CharField(
        "Номер договора об оказании клиринговых услуг", max_length=30
    )
    agreement_date = models.DateField("Дата договора")
    email = models.EmailField("Адрес для отчетов", blank=True)
    gas_admitted_on = models.DateField(null=True)

    objects = OwnedQuerySet["Member"].as_manager()
    book = REGULATION

    def __str__(self) -> str:
        return str(self.organisation)

    @property
    def details_title(self) -> str:
        return f"Счет для выплат по клирингу, {self}"

    @property
    def agreement(self) -> str:
        return f"№{self.agreement_number} от {show_date(self.agreement_date)}"


class Operator(models.Model):
    """A person who works at a participant's remote workplace (4.1)."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    person = models.ForeignKey(Person, models.PROTECT, related_name="+")
    code = models.CharField(max_length=12, unique=True)
    valid_until = models.DateField("Дата окончания полномочий")
    # The digest of the one-time link in О-01. It is emptied when the link is used.
    activation_digest = models.CharField(max_length=64, blank=True)

    objects = OwnedQuerySet["Operator"].as_manager()

    def __str__(self) -> str:
        return self.code


class Client(models.Model):
    """A participant's client, or a client of such a client."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    identifier = models.CharField(max_length=35)
    # Set for a client's client.
    parent = models.ForeignKey("self", models.PROTECT, null=True, related_name="clients")
    name = models.CharField(max_length=500)
    is_legal_entity = models.BooleanField()
    paper = models.CharField(max_length=1, choices=list(CLIENT_PAPERS.labels.items()))
    paper_number = models.CharField(max_length=50)
    guardians_paper = models.CharField(max_length=50, blank=True)
    # Its code at the exchange, known from П-12.
    trading_code = models.CharField(max_length=35, blank=True)
    registered_on = models.DateField()
    removed_on = models.DateField(null=True)

    objects = OwnedQuerySet["Client"].as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["organisation", "identifier"],
                condition=Q(removed_on=None),
                name="clearing_client_once",
            )
        ]
        triggers = [never_removed()]

    def __str__(self) -> str:
        return f"{self.name} ({self.identifier})"


class Register(models.Model):
    """A participant's numbered account (5.1). The ledger holds its balances under that number."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    number = models.CharField(max_length=16, unique=True)
    client = models.ForeignKey(Client, models.PROTECT, null=True, related_name="registers")
    opened_on = models.DateField()
    closed_on = models.DateField(null=True)

    objects = OwnedQuerySet["Register"].as_manager()

    class Meta:
        triggers = [never_removed()]

    def __str__(self) -> str:
        return self.number

    @property
    def type(self) -> registers.RegisterType:
        return registers.TYPES[self.number[0]]

    def account_key(self, asset: str = registers.ROUBLES) -> AccountKey:
        return AccountKey(self.organisation_id, self.number, asset)


class ClientEvent(models.Model):
    """A client's registration, binding or removal, which is a line of О-14."""

    class Type(models.TextChoices):
        REGISTERED = "registered", "регистрация"
        BOUND = "bound", "привязка к регистру"
        REMOVED = "removed", "деаккредитация"

    client = models.ForeignKey(Client, models.PROTECT, related_name="+")
    type = models.CharField(max_length=10, choices=Type)
    register = models.CharField(max_length=16, blank=True)
    # The operational day whose report shows it.
    day = models.DateField(db_index=True)

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.type} {self.client_id}"
