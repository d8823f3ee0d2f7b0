"""Whose signature it is, and whether we rely on it at the time of receipt."""

from collections.abc import Sequence
from datetime import datetime
from functools import cached_property

from portal.crypto import certificates
from portal.crypto.certificates import Certificate
from portal.crypto.models import Authority, PersonalCertificate, Revocation
from portal.formats.problems import Refusal, Rule, quoted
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


def approved_certificates() -> list[Certificate]:
    approved = PersonalCertificate.objects.filter(status=PersonalCertificate.Status.APPROVED)
    return [each.certificate for each in approved]


class Trust:
    """Nothing is ever fetched from an address found in a certificate."""

    def __init__(self, moment: datetime) -> None:
        self.moment = moment

    @cached_property
    def _authorities(self) -> dict[int, Certificate]:
        trusted = Authority.objects.filter(is_trusted=True).order_by("id").values_list("id", "der")
        return {id: certificates.load(bytes(der)) for id, der in trusted}

    def check(self, certificate: Certificate, enclosed: Sequence[Certificate] = ()) -> None:
        """Raises `Refusal` unless the chain, its dates and the revocation lists are all good."""
        subject = quoted(certificate.subject)
        chain = certificates.chain(certificate, tuple(enclosed), tuple(self._authorities.values()))
        if not chain:
            raise Refusal(UNTRUSTED(subject=subject, issuer=quoted(certificate.issuer)))
        for link in chain:
            require_valid(link, self.moment)
        listed = Revocation.objects.filter(serial__in=[link.serial for link in chain])
        for serial, issuer in listed.values_list("serial", "authority__der"):
            issuer_name = certificates.load(bytes(issuer)).parsed.subject
            for link in chain:
                if (link.serial, link.parsed.issuer) == (serial, issuer_name):
                    raise Refusal(REVOKED(subject=quoted(link.subject)))
        if not certificate.may_sign:
            raise Refusal(NOT_FOR_SIGNING(subject=subject))

    def owner(self, signer: Certificate, enclosed: Sequence[Certificate]) -> PersonalCertificate:
        self.check(signer, enclosed)
        try:
            return PersonalCertificate.objects.select_related("person").get(
                fingerprint=signer.fingerprint, status=PersonalCertificate.Status.APPROVED
            )
        except PersonalCertificate.DoesNotExist:
            raise Refusal(UNREGISTERED(subject=quoted(signer.subject))) from None
