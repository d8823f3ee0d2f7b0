"""Refuses algorithms and keys that are too weak to rely on."""

from django.conf import settings

from portal.crypto.certificates import Certificate
from portal.crypto.cms import Signed
from portal.formats.problems import Refusal, Rule, quoted

WEAK_DIGEST = Rule(
    "signature.weak_digest",
    "Подпись сделана с устаревшим алгоритмом хеширования {digest}. "
    "Подпишите файл заново с SHA-256 или ГОСТ Р 34.11-2012.",
)
WEAK_KEY = Rule(
    "signature.weak_key",
    "Ключ сертификата {subject} слишком короткий: длина в битах {bits}, а нужна не меньше {least}.",
)
WEAK_CERTIFICATE = Rule(
    "signature.weak_certificate",
    "Сертификат {subject} подписан с устаревшим алгоритмом хеширования {digest}. Получите новый.",
)

# How OpenSSL's long names of the sound digests begin.
_SOUND = ("sha224", "sha256", "sha384", "sha512", "sha3-", "shake", "GOST R 34.")
_LEAST_BITS = {"RSA": 2048, "RSA-PSS": 2048, "DSA": 2048, "EC": 224}


def _is_weak(digest: str) -> bool:
    return not (digest.startswith(_SOUND) or (digest == "sha1" and settings.ALLOW_SHA1))


def require_digest(signed: Signed, signer: Certificate) -> None:
    for digest in filter(_is_weak, signed.digests_of(signer)):
        raise Refusal(WEAK_DIGEST(digest=digest.upper()))


def require_key(certificate: Certificate) -> None:
    family, bits = certificate.key_size
    if bits < (least := _LEAST_BITS.get(family, 0)):
        raise Refusal(WEAK_KEY(subject=quoted(certificate.subject), bits=bits, least=least))


def require_certification(certificate: Certificate) -> None:
    """Refuses a certificate that its issuer signed with a weak digest."""
    if (digest := certificate.signature_digest) and _is_weak(digest):
        raise Refusal(WEAK_CERTIFICATE(subject=quoted(certificate.subject), digest=digest.upper()))


def require_signatures(signed: Signed) -> None:
    for signer in signed.signers:
        require_digest(signed, signer)
        require_key(signer)
