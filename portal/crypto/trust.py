"""Decides whose signature it is, and whether we rely on it at the time of receipt."""

from collections.abc import Sequence
from datetime import datetime

from django.db.models import QuerySet

from portal.crypto import strength, x509
from portal.crypto.authorities import Authorities, Chain
from portal.crypto.certificates import Certificate
from portal.crypto.models import Authority, PersonalCertificate, Revocation
from portal.formats.problems import Problem, Refusal, Rule, quoted
from portal.formats.values.formatting import day
from portal.reference import cache

UNTRUSTED = Rule(
    "signature.untrusted",
    "Сертификат {subject} выдан удостоверяющим центром {issuer}, которому портал не доверяет "
    "или который не вправе выдавать такие сертификаты.",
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
def _authorities() -> Authorities:
    known = list(Authority.objects.all())
    return Authorities(
        (each.certificate for each in known if each.is_trusted),
        (each.certificate for each in known if not each.is_trusted),
    )


@cache.cached
def _chains(certificate: Certificate, enclosed: tuple[Certificate, ...]) -> list[Chain]:
    return _authorities().chains(certificate, enclosed)


def issuers_of(certificate: Certificate) -> tuple[Certificate, ...]:
    """Returns the intermediate authorities of the certificate's longest-lasting chain.

    The root is left out, since a reader must have it anyway.
    """
    chain = max(
        _chains(certificate, ()),
        key=lambda chain: min(each.valid_until for each in chain[1:] or chain),
        default=(),
    )
    return tuple(each for each in chain[1:] if not each.is_self_signed)


@cache.cached
def is_revoked(certificate: Certificate) -> bool:
    listings = Revocation.objects.filter(serial=certificate.serial, is_lifted=False)
    return any(
        x509.same_name(each.authority.certificate.subject_name, certificate.issuer_name)
        for each in listings.select_related("authority")
    )


@cache.cached
def _registration(certificate: Certificate) -> PersonalCertificate | None:
    return _approved().select_related("person").filter(fingerprint=certificate.fingerprint).first()


def require_trusted(
    certificate: Certificate, moment: datetime, enclosed: Sequence[Certificate] = ()
) -> None:
    """Refuses a certificate that may not sign, or that has no sound chain at that time.

    One sound chain is enough. No address in a certificate is ever fetched.
    """
    subject, problems = quoted(certificate.subject), []
    for chain in _chains(certificate, tuple(enclosed)):
        try:
            _require_sound(chain, moment)
        except Refusal as refusal:
            problems.append(refusal.problem)
            continue
        if not certificate.may_sign:
            raise Refusal(NOT_FOR_SIGNING(subject=subject))
        return
    # An expired copy of a renewed authority is seldom the cause.
    problems.sort(key=lambda each: each.code == OUT_OF_DATE.code)
    untrusted = UNTRUSTED(subject=subject, issuer=quoted(certificate.issuer))
    raise Refusal(problems[0] if problems else untrusted)


def _require_sound(chain: Chain, moment: datetime) -> None:
    for link in chain:
        if is_revoked(link):
            raise Refusal(REVOKED(subject=quoted(link.subject)))
        require_valid(link, moment)
        strength.require_key(link)
    # The last link is trusted for itself, whatever signed it.
    for link in chain[:-1]:
        strength.require_certification(link)


def problem_with(certificate: Certificate, moment: datetime) -> Problem | None:
    """Returns why the certificate's signatures would not count at that time, or None."""
    try:
        require_trusted(certificate, moment)
    except Refusal as refusal:
        return refusal.problem
    return None


def still_stands(record: PersonalCertificate, moment: datetime) -> bool:
    """Checks whether a signature that counted earlier is still to be believed.

    A certificate that has merely expired since does no harm.
    """
    problem = problem_with(record.certificate, moment)
    is_doubtful = problem is not None and problem.code != OUT_OF_DATE.code
    return record.status == PersonalCertificate.Status.APPROVED and not is_doubtful


def owner(
    signer: Certificate, moment: datetime, enclosed: Sequence[Certificate]
) -> PersonalCertificate:
    """Returns the approved registration of a trusted certificate, and refuses any other."""
    require_trusted(signer, moment, enclosed)
    registration = _registration(signer)
    if registration is None:
        raise Refusal(UNREGISTERED(subject=quoted(signer.subject)))
    return registration
