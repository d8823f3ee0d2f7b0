"""Whose signature it is, and whether we rely on it at the time of receipt."""

from collections.abc import Sequence
from datetime import datetime

from django.db.models import QuerySet

from portal.crypto import certificates
from portal.crypto.certificates import Certificate
from portal.crypto.models import Authority, PersonalCertificate, Revocation
from portal.formats.problems import Refusal, Rule, quoted
from portal.reference import cache
from portal.web.tags import day

UNTRUSTED = Rule(
    "signature.untrusted",
    "Сертификат {subject} выдан удостоверяющим центром {issuer}, которому портал не доверяет.",
)
OUT_OF_DATE = Rule("signature.out_of_date", "Сертификат {subject} действует с {since} по {until}.")
REVOKED = Rule("signature.revoked", "Сертификат {subject} отозван удостоверяющим центром.")
NOT_FOR_SIGNING = Rule("signature.key_usage", "Сертификат {subject} не предназначен для подписи.")
UNREGISTERED = Rule(
    "signature.unregistered",
    "Сертификат {subject} не зарегистрирован в личном кабинете или не подтвержден биржей.",
)


NEEDS_GOST = Rule(
    "signature.needs_gost",
    "Для алгоритмов ГОСТ на сервере нужен пакет libengine-gost-openssl, а он не установлен. "
    "Сообщите об этом бирже.",
)


def require_valid(certificate: Certificate, moment: datetime) -> None:
    if not certificate.valid_at(moment):
        since, until = certificate.valid_from, certificate.valid_until
        raise Refusal(
            OUT_OF_DATE(subject=quoted(certificate.subject), since=day(since), until=day(until))
        )


@cache.cached
def approved_certificates() -> list[Certificate]:
    return [each.certificate for each in _approved()]


def _approved() -> QuerySet[PersonalCertificate]:
    return PersonalCertificate.objects.filter(status=PersonalCertificate.Status.APPROVED)


@cache.cached
def _authorities() -> tuple[Certificate, ...]:
    """Trust in an authority ends with trust in the one that certified it."""
    known = list(Authority.objects.order_by("id"))
    dropped = tuple(each.certificate for each in known if not each.is_trusted)
    trusted = tuple(each.certificate for each in known if each.is_trusted)
    if not dropped:
        return trusted
    return tuple(each for each in trusted if not certificates.chain(each, trusted, dropped))


@cache.cached
def _is_revoked(certificate: Certificate) -> bool:
    listings = Revocation.objects.filter(serial=certificate.serial).select_related("authority")
    return any(
        each.authority.certificate.parsed.subject == certificate.parsed.issuer for each in listings
    )


@cache.cached
def _registration(certificate: Certificate) -> PersonalCertificate | None:
    return _approved().select_related("person").filter(fingerprint=certificate.fingerprint).first()


def require_trusted(
    certificate: Certificate, moment: datetime, enclosed: Sequence[Certificate] = ()
) -> None:
    """The chain, its dates and the revocation lists. No address in a certificate is fetched."""
    subject = quoted(certificate.subject)
    chain = certificates.chain(certificate, tuple(enclosed), _authorities())
    if not chain:
        raise Refusal(UNTRUSTED(subject=subject, issuer=quoted(certificate.issuer)))
    for link in chain:
        require_valid(link, moment)
        if _is_revoked(link):
            raise Refusal(REVOKED(subject=quoted(link.subject)))
    if not certificate.may_sign:
        raise Refusal(NOT_FOR_SIGNING(subject=subject))


def owner(
    signer: Certificate, moment: datetime, enclosed: Sequence[Certificate]
) -> PersonalCertificate:
    require_trusted(signer, moment, enclosed)
    registration = _registration(signer)
    if registration is None:
        raise Refusal(UNREGISTERED(subject=quoted(signer.subject)))
    return registration
