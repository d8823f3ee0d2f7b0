"""Registers certificates, authorities and revocation lists from files that people upload."""

from contextlib import suppress

from django.db import IntegrityError, transaction

from portal.crypto import (
    armour,
    certificates,
    cms,
    keyring,
    libcrypto,
    revocation_lists,
    strength,
    trust,
    xmldsig,
)
from portal.crypto.certificates import Certificate, Identity, PrivateKey
from portal.crypto.libcrypto import CryptoError
from portal.crypto.models import Authority, PersonalCertificate
from portal.formats.problems import Refusal, Rule, quoted
from portal.parties.models import Person
from portal.workdays import clock

NO_CERTIFICATE = Rule(
    "certificate.unreadable", "В файле нет сертификата. Нужен файл .cer, .crt, .pem или .p7b."
)
NOT_AN_AUTHORITY = Rule("certificate.not_authority", "Это не сертификат удостоверяющего центра.")
ALREADY_REGISTERED = Rule("certificate.registered", "Этот сертификат уже зарегистрирован.")
WRONG_KEY = Rule("key.unusable", "Ключ не читается с этим паролем или не подходит к сертификату.")

Status = PersonalCertificate.Status


def certificates_in(data: bytes) -> list[Certificate]:
    """Returns the certificates in an uploaded file.

    Anything else in it, a private key above all, is passed over and never stored.
    """
    found: list[Certificate] = []
    for der in armour.blocks(data):
        with suppress(CryptoError):
            found += cms.Message(der).enclosed if cms.find(der) else [certificates.load(der)]
    if not found:
        raise Refusal(NO_CERTIFICATE())
    if any(each.is_gost for each in found) and not libcrypto.has_gost():
        raise Refusal(trust.NEEDS_GOST())
    return found


def _leaf_in(data: bytes) -> Certificate:
    return min(certificates_in(data), key=lambda each: each.is_authority)


def register_certificate(person: Person, data: bytes) -> PersonalCertificate:
    """Stores a person's certificate, which then waits for approval by staff."""
    certificate = _leaf_in(data)
    strength.require_key(certificate)
    live = person.certificates.filter(status__in=[Status.PENDING, Status.APPROVED])
    if live.filter(fingerprint=certificate.fingerprint).exists():
        raise Refusal(ALREADY_REGISTERED())
    return person.certificates.create(
        der=certificate.der, fingerprint=certificate.fingerprint, added_at=clock.now()
    )


def decide(record: PersonalCertificate, status: Status, by: Person) -> None:
    """Approves, declines or withdraws a certificate. Only a trusted one can be approved."""
    record.status, record.decided_by, record.decided_at = status, by, clock.now()
    if status == Status.APPROVED:
        # One that is registered ahead of its first day may be approved ahead too.
        trust.require_trusted(
            record.certificate, max(record.decided_at, record.certificate.valid_from)
        )
    try:
        with transaction.atomic():
            record.save()
    except IntegrityError:
        raise Refusal(ALREADY_REGISTERED()) from None


@transaction.atomic
def add_authorities(data: bytes) -> None:
    found = [each for each in certificates_in(data) if each.is_authority]
    if not found:
        raise Refusal(NOT_AN_AUTHORITY())
    for each in found:
        Authority.objects.update_or_create(
            fingerprint=each.fingerprint,
            defaults={"der": each.der, "is_trusted": True, "added_at": clock.now()},
        )


def add_revocation_list(data: bytes) -> None:
    revocation_lists.add(data)


def import_portal_key(certificate_file: bytes, key_file: bytes, password: str) -> None:
    """Makes an uploaded key the portal's current one, once a trial signature has worked."""
    certificate = _leaf_in(certificate_file)
    trust.require_valid(certificate, clock.now())
    if trust.is_revoked(certificate):
        raise Refusal(trust.REVOKED(subject=quoted(certificate.subject)))
    strength.require_key(certificate)
    try:
        identity = Identity(certificate, PrivateKey.from_pem(key_file, password))
        # A key that we cannot sign with would stop every answer.
        cms.Message(cms.sign(b"trial", identity)).verify()
        xmldsig.Signer(identity)
    except CryptoError:
        raise Refusal(WRONG_KEY()) from None
    keyring.rotate_to(identity)
