"""X.509 certificates and private keys of any suite, GOST included."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Self

from cryptography import x509
from cryptography.x509.oid import NameOID

from portal.crypto import armour, libcrypto
from portal.crypto.libcrypto import CryptoError, Owned, api, check
from portal.formats.problems import printable

RSA = "1.2.840.113549.1.1.1"
EC = "1.2.840.10045.2.1"
GOST_256 = "1.2.643.7.1.1.1.1"
GOST_512 = "1.2.643.7.1.1.1.2"
GOST_2001 = "1.2.643.2.2.19"
_ALGORITHMS = {
    RSA: "RSA",
    EC: "ECDSA",
    GOST_256: "ГОСТ Р 34.10-2012, 256 бит",
    GOST_512: "ГОСТ Р 34.10-2012, 512 бит",
    GOST_2001: "ГОСТ Р 34.10-2001",
}
_PARTIAL_CHAIN = 0x80000
_NO_CHECK_TIME = 0x200000


class Certificate:
    """Made by `load`, which gives the same object for the same bytes."""

    def __init__(self, der: bytes) -> None:
        self.der = der
        self.handle = libcrypto.decode("X509", der)
        self.fingerprint = hashlib.sha256(der).hexdigest()
        try:
            self.parsed = x509.load_der_x509_certificate(der)
            self.subject, self.issuer = _common(self.parsed.subject), _common(self.parsed.issuer)
            self.extensions = {type(each.value): each.value for each in self.parsed.extensions}
        except (ValueError, TypeError, x509.InvalidVersion, x509.DuplicateExtension) as error:
            raise CryptoError(str(error)) from None
        self.serial = f"{self.parsed.serial_number:X}"
        self.valid_from = self.parsed.not_valid_before_utc
        self.valid_until = self.parsed.not_valid_after_utc
        oid = self.key_type = self.parsed.public_key_algorithm_oid.dotted_string
        self.algorithm, self.is_gost = _ALGORITHMS.get(oid, oid), oid.startswith("1.2.643.")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Certificate) and other.der == self.der

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    @property
    def pem(self) -> bytes:
        return armour.pem("CERTIFICATE", self.der)

    @property
    def is_authority(self) -> bool:
        constraints = self.extensions.get(x509.BasicConstraints)
        if isinstance(constraints, x509.BasicConstraints):
            return constraints.ca
        return self.parsed.subject == self.parsed.issuer

    @property
    def may_sign(self) -> bool:
        usage = self.extensions.get(x509.KeyUsage)
        if isinstance(usage, x509.KeyUsage):
            return usage.digital_signature or usage.content_commitment
        return True

    def valid_at(self, moment: datetime) -> bool:
        return self.valid_from <= moment <= self.valid_until


def _common(name: x509.Name) -> str:
    parts = (NameOID.COMMON_NAME, NameOID.SURNAME, NameOID.GIVEN_NAME, NameOID.ORGANIZATION_NAME)
    values = [str(each.value) for oid in parts for each in name.get_attributes_for_oid(oid)]
    return printable(", ".join(dict.fromkeys(values)) or name.rfc4514_string(), 300)


@lru_cache(maxsize=4096)
def load(der: bytes) -> Certificate:
    return Certificate(der)


def from_pointer(pointer: Owned | int) -> Certificate:
    return load(libcrypto.encode("X509", pointer))


def stack(certificates: Sequence[Certificate]) -> Owned:
    return libcrypto.stack([certificate.handle for certificate in certificates])


@lru_cache(maxsize=4096)
def chain(
    leaf: Certificate, helpers: tuple[Certificate, ...], trusted: tuple[Certificate, ...]
) -> tuple[Certificate, ...]:
    """From the leaf to a trusted authority, or nothing. Dates are the caller's to check."""
    context = Owned(api().X509_STORE_CTX_new(), api().X509_STORE_CTX_free)
    untrusted, anchors = stack(helpers), stack(trusted)
    check(api().X509_STORE_CTX_init(context, None, leaf.handle, untrusted))
    api().X509_STORE_CTX_set0_trusted_stack(context, anchors)
    api().X509_STORE_CTX_set_flags(context, _PARTIAL_CHAIN | _NO_CHECK_TIME)
    try:
        check(api().X509_verify_cert(context))
    except CryptoError:
        return ()
    return tuple(map(from_pointer, libcrypto.items(api().X509_STORE_CTX_get0_chain(context))))


class PrivateKey:
    def __init__(self, pointer: int | None) -> None:
        self.handle = Owned(pointer, api().EVP_PKEY_free)

    @classmethod
    def from_pem(cls, pem: bytes, password: str = "") -> Self:
        # Always a password, if only an empty one: given none, OpenSSL asks at the terminal.
        source = libcrypto.reader(pem)
        return cls(api().PEM_read_bio_PrivateKey(source, None, None, password.encode()))

    def to_pem(self, password: str = "") -> bytes:
        cipher = api().EVP_get_cipherbyname(b"aes-256-cbc") if password else None
        secret, out = password.encode(), libcrypto.writer()
        write = api().PEM_write_bio_PKCS8PrivateKey
        check(write(out, self.handle, cipher, secret, len(secret), None, None))
        return libcrypto.written(out)


@dataclass(frozen=True)
class Identity:
    """A certificate with its key."""

    certificate: Certificate
    key: PrivateKey

    def __post_init__(self) -> None:
        check(api().X509_check_private_key(self.certificate.handle, self.key.handle))
