"""Registering certificates, authorities and revocation lists from files that people upload."""

from contextlib import suppress

from cryptography import x509
from django.db import IntegrityError, transaction

from portal.crypto import armour, certificates, cms, keyring, libcrypto, trust, xmldsig
from portal.crypto.certificates import Certificate, Identity, PrivateKey
from portal.crypto.libcrypto import CryptoError, api, check
from portal.crypto.models import Authority, PersonalCertificate, Revocation
from portal.formats.problems import Refusal, Rule, quoted
from portal.parties.models import Person
from portal.workdays import clock

NO_CERTIFICATE = Rule(
    "certificate.unreadable", "В файле нет сертификата. Нужен файл .cer, .crt, .pem или .p7b."
)
NOT_AN_AUTHORITY = Rule("certificate.not_authority", "Это не сертификат удостоверяющего центра.")
ALREADY_REGISTERED = Rule("certificate.registered", "Этот сертификат уже зарегистрирован.")
NO_LIST = Rule("revocation_list.unreadable", "В файле нет списка отозванных сертификатов (CRL).")
FOREIGN_LIST = Rule(
    "revocation_list.unknown_issuer",
    "Список не подписан ни одним из известных удостоверяющих центров. Сначала добавьте центр.",
)
OLD_LIST = Rule("revocation_list.old", "Для центра {name} уже загружен более новый список.")
WRONG_KEY = Rule("key.unusable", "Ключ не читается с этим паролем или не подходит к сертификату.")

Status = PersonalCertificate.Status


def certificates_in(data: bytes) -> list[Certificate]:
    """Anything else in the file, a private key above all, is passed over and never stored."""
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
    certificate = _leaf_in(data)
    live = person.certificates.filter(status__in=[Status.PENDING, Status.APPROVED])
    if live.filter(fingerprint=certificate.fingerprint).exists():
        raise Refusal(ALREADY_REGISTERED())
    return person.certificates.create(
        der=certificate.der, fingerprint=certificate.fingerprint, added_at=clock.now()
    )


def decide(record: PersonalCertificate, status: Status, by: Person) -> None:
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


def add_authorities(data: bytes) -> None:
    found = [each for each in certificates_in(data) if each.is_authority]
    if not found:
        raise Refusal(NOT_AN_AUTHORITY())
    for each in found:
        Authority.objects.update_or_create(
            fingerprint=each.fingerprint,
            defaults={"der": each.der, "is_trusted": True, "added_at": clock.now()},
        )


@transaction.atomic
def add_revocation_list(data: bytes) -> None:
    der = next(iter(armour.blocks(data)), b"")
    try:
        listed, handle = x509.load_der_x509_crl(der), libcrypto.decode("X509_CRL", der)
        reasons = {f"{entry.serial_number:X}": _reason(entry) for entry in listed}
        is_delta = any(isinstance(each.value, x509.DeltaCRLIndicator) for each in listed.extensions)
        named = [
            each
            for each in Authority.objects.select_for_update()
            if each.certificate.parsed.subject == listed.issuer
        ]
    except (ValueError, CryptoError, x509.InvalidVersion, x509.DuplicateExtension):
        raise Refusal(NO_LIST()) from None
    authority = next((each for each in named if _signed_by(handle, each.certificate)), None)
    if authority is None:
        raise Refusal(FOREIGN_LIST())
    if authority.list_issued_at and listed.last_update_utc < authority.list_issued_at:
        raise Refusal(OLD_LIST(name=quoted(str(authority))))
    holds = authority.revocations.filter(on_hold=True)
    (holds.filter(serial__in=reasons) if is_delta else holds).delete()
    revoked = (
        Revocation(
            authority=authority, serial=serial, on_hold=reason == x509.ReasonFlags.certificate_hold
        )
        for serial, reason in reasons.items()
        if reason != x509.ReasonFlags.remove_from_crl
    )
    Revocation.objects.bulk_create(revoked, batch_size=5000, ignore_conflicts=True)
    authority.list_issued_at, authority.list_expires_at = (
        listed.last_update_utc,
        listed.next_update_utc,
    )
    authority.save()


def _reason(entry: x509.RevokedCertificate) -> x509.ReasonFlags | None:
    reasons = (
        each.value.reason for each in entry.extensions if isinstance(each.value, x509.CRLReason)
    )
    return next(reasons, None)


def _signed_by(revocation_list: libcrypto.Owned, issuer: Certificate) -> bool:
    with suppress(CryptoError):
        return bool(
            check(
                api().X509_CRL_verify(revocation_list, check(api().X509_get0_pubkey(issuer.handle)))
            )
        )
    return False


def import_portal_key(certificate_file: bytes, key_file: bytes, password: str) -> None:
    certificate = _leaf_in(certificate_file)
    trust.require_valid(certificate, clock.now())
    try:
        identity = Identity(certificate, PrivateKey.from_pem(key_file, password))
        # A key that we cannot sign with would stop every answer.
        cms.Message(cms.sign(b"trial", identity)).verify()
        xmldsig.Signer(identity)
    except CryptoError:
        raise Refusal(WRONG_KEY()) from None
    keyring.rotate_to(identity)
