"""The ledger's tables. Code writes postings and entries, and triggers derive the balances."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import pgtrigger
from django.db import models
from django.db.models import Q

from portal.books.models import ChainedEntry
from portal.books.triggers import append_only, never_removed
from portal.documents.models import Document
from portal.ledger import triggers
from portal.parties.models import Organisation

ZERO = Decimal(0)


def _amount(**options: Any) -> "models.DecimalField[Decimal, Decimal]":
    return models.DecimalField(max_digits=28, decimal_places=3, **options)


class Account(models.Model):
    """One asset of one holder. Its balances are those of its last entry."""

    book = models.CharField(max_length=30)
    # What the book calls the holder, such as a register's number.
    holder = models.CharField(max_length=60)
    asset = models.CharField(max_length=20)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    # Stands for the world beyond the book, such as a bank, and so may be negative.
    is_outside = models.BooleanField(default=False)
    total = _amount(default=ZERO)
    blocked = _amount(default=ZERO)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["book", "holder", "asset"], name="account_once")
        ]
        triggers = [
            never_removed(),
            triggers.only_by_posting(pgtrigger.Update),
            triggers.opens_empty(),
        ]

    def __str__(self) -> str:
        return f"{self.asset} of {self.holder}"

    @property
    def free(self) -> Decimal:
        return self.total - self.blocked


class Posting(models.Model):
    """One balanced operation, made of entries. Its id is the operation's number in reports."""

    # Whoever posts chooses the key, so that a repeat can be told from a new operation.
    key = models.CharField(max_length=100)
    at = models.DateTimeField()
    # The day that it counts for, where the exchange learnt of it or executed it only later.
    value_on = models.DateField(null=True)
    memo = models.CharField(max_length=300)
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="postings")
    legs = models.PositiveSmallIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["key"], name="posting_key_once")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.key


class Entry(ChainedEntry):
    """One leg of a posting: the change of one account, and that account's balances after it."""

    posting = models.ForeignKey(Posting, models.PROTECT, related_name="entries", db_index=False)
    leg = models.PositiveSmallIntegerField()
    account = models.ForeignKey(Account, models.PROTECT, related_name="entries", db_index=False)
    # `amount` changes the account's total, and `held` changes its blocked part. `total` and
    # `blocked` are the balances that result.
    amount = _amount()
    held = _amount()
    total = _amount()
    blocked = _amount()
    # `reference` is what the entry concerns, such as a contract. `reservation` names the
    # reservation of that reference which `held` changes.
    reference = models.CharField(max_length=40, blank=True)
    reservation = models.CharField(max_length=30, blank=True)

    class Meta:
        indexes = [
            models.Index(fields=["account", "id"], name="entry_by_account"),
            models.Index(
                fields=["reference"], condition=~Q(reference=""), name="entry_by_reference"
            ),
        ]
        constraints = [
            models.UniqueConstraint(fields=["posting", "leg"], name="leg_once"),
            models.CheckConstraint(condition=Q(leg__gt=0, blocked__gte=0), name="entry_is_sound"),
        ]
        triggers = [append_only(), triggers.posts()]

    def __str__(self) -> str:
        return f"{self.posting_id}/{self.leg}"

    @property
    def free(self) -> Decimal:
        return self.total - self.blocked

    def sealed_facts(self) -> Sequence[Any]:
        posting, account = self.posting, self.account
        figures = (self.amount, self.held, self.total, self.blocked)
        return [
            *(posting.key, posting.at.timestamp(), posting.memo, posting.document_id, self.leg),
            *(account.holder, account.asset, self.reference, self.reservation),
            *(int(each * 1000) for each in figures),
        ]


class Reservation(models.Model):
    """A named part of an account's blocked amount."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="reservations")
    reference = models.CharField(max_length=40)
    name = models.CharField(max_length=30)
    amount = _amount()

    class Meta:
        # A released reservation stays, at zero.
        indexes = [
            models.Index(fields=["account"], condition=Q(amount__gt=0), name="reservation_in_force")
        ]
        constraints = [
            models.UniqueConstraint(fields=["reference", "name", "account"], name="reserved_once"),
            models.CheckConstraint(condition=Q(amount__gte=0), name="reservation_not_negative"),
        ]
        triggers = [never_removed(), triggers.only_by_posting(pgtrigger.Insert | pgtrigger.Update)]

    def __str__(self) -> str:
        return f"{self.name} for {self.reference}"
