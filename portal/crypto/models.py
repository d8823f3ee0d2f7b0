"""The tables of the portal's keys, people's certificates, authorities and revocations."""

from django.core.validators import URLValidator
from django.db import models

from portal.crypto import certificates
from portal.parties.models import Person
from portal.reference.models import invalidates_cache


class StoredCertificate(models.Model):
    """The base of every model that holds a certificate."""

    der = models.BinaryField()
    fingerprint = models.CharField(max_length=64, db_index=True)
    added_at = models.DateTimeField()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.certificate.subject

    @property
    def certificate(self) -> certificates.Certificate:
        return certificates.load(bytes(self.der))


class PortalKey(StoredCertificate):
    """One of the portal's keys.

    Replaced ones stay, so that old envelopes and notices still open.
    """

    encrypted_key = models.BinaryField()
    is_current = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["fingerprint"], name="portal_key_once"),
            models.UniqueConstraint(
                fields=["is_current"], condition=models.Q(is_current=True), name="one_current_key"
            ),
        ]
        triggers = [invalidates_cache()]


class Authority(StoredCertificate):
    """A certification authority that staff have added, and may since have stopped trusting."""

    is_trusted = models.BooleanField(default=True)
    # The dates of its newest revocation list.
    list_issued_at = models.DateTimeField(null=True)
    list_expires_at = models.DateTimeField(null=True)
    # For the complete lists and the deltas of each scope: the newest one's time, number and digest.
    newest_lists = models.JSONField(default=dict, db_default={})

    class Meta:
        constraints = [models.UniqueConstraint(fields=["fingerprint"], name="authority_once")]
        triggers = [invalidates_cache()]


class Revocation(models.Model):
    """One certificate that an authority's list names as revoked or on hold."""

    authority = models.ForeignKey(Authority, models.PROTECT, related_name="revocations")
    serial = models.CharField(max_length=100)
    # A certificate on hold is valid again once a newer list leaves it out.
    on_hold = models.BooleanField(default=False)
    # A delta has ended the hold. That is kept, so that an earlier complete list cannot renew it.
    is_lifted = models.BooleanField(default=False, db_default=False)
    listed_at = models.DateTimeField(null=True)
    # The scope of the list that named it.
    scope = models.CharField(max_length=16, default="", db_default="")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["serial", "authority"], name="revocation_once")
        ]
        triggers = [invalidates_cache()]

    def __str__(self) -> str:
        return self.serial


class ListAddress(models.Model):
    """Where an authority publishes a revocation list."""

    url = models.URLField(
        "Адрес списка",
        max_length=500,
        unique=True,
        validators=[URLValidator(["http", "https"])],
        error_messages={"unique": "Этот адрес уже добавлен."},
    )
    # These times are real, even in a sandbox.
    try_at = models.DateTimeField()
    fetched_at = models.DateTimeField(null=True)
    busy_until = models.DateTimeField(null=True)
    failure = models.CharField(max_length=300, blank=True)

    class Meta:
        verbose_name = "адрес списка отозванных сертификатов"

    def __str__(self) -> str:
        return self.url


class PersonalCertificate(StoredCertificate):
    """A certificate that a person has registered. It counts only once staff approve it."""

    class Status(models.TextChoices):
        """Whether staff have approved the registration, and whether it still holds."""

        PENDING = "pending", "Ждет подтверждения"
        APPROVED = "approved", "Подтвержден"
        DECLINED = "declined", "Отклонен"
        WITHDRAWN = "withdrawn", "Отозван"

    person = models.ForeignKey(Person, models.PROTECT, related_name="certificates")
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    decided_by = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["fingerprint"],
                condition=models.Q(status="approved"),
                name="certificate_has_one_owner",
            )
        ]
        triggers = [invalidates_cache()]
