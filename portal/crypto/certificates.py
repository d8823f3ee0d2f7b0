"""X.509 certificates and private keys of any suite, GOST included."""

import ctypes
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property, lru_cache
from typing import Self

import cryptography.x509

from portal.crypto import armour, libcrypto, x509
from portal.crypto.libcrypto import CryptoError, Owned, api, check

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


# The bits that X509_get_extension_flags returns, and then those of X509_get_key_usage.
_HAS_CONSTRAINTS, _IS_CA, _SELF_ISSUED, _SELF_SIGNED = 0x1, 0x10, 0x20, 0x2000
_FOR_SIGNING = 0x80 | 0x40
_KEY_TRANSPORT, _KEY_AGREEMENT = 0x20, 0x08
_NEVER = datetime.min.replace(tzinfo=UTC)


class Certificate:
    """A parsed certificate. Get one from `load`, which gives the same object for the same bytes."""

    def __init__(self, der: bytes) -> None:
        self.handle = handle = libcrypto.decode("X509", der)
        # It is encoded anew, to drop whatever followed it in its file.
        self.der = libcrypto.encode("X509", handle)
        self.fingerprint = hashlib.sha256(self.der).hexdigest()
        self.subject_name: int = api().X509_get_subject_name(handle)
        self.issuer_name: int = api().X509_get_issuer_name(handle)
        self.subject, self.issuer = map(x509.name_text, (self.subject_name, self.issuer_name))
        self.serial = x509.serial(api().X509_get0_serialNumber(handle))
        since = x509.moment(api().X509_get0_notBefore(handle))
        until = x509.moment(api().X509_get0_notAfter(handle))
        self.valid_from, self.valid_until = (since, until) if since and until else (_NEVER, _NEVER)
        oid = self.key_type = x509.key_type(handle)
        self.algorithm, self.is_gost = _ALGORITHMS.get(oid, oid), oid.startswith("1.2.643.")
        self.key_bytes = x509.key_bytes(handle)
        # None for an algorithm that this OpenSSL lacks.
        self.public_key: int | None = api().X509_get0_pubkey(handle)
        self._flags: int = api().X509_get_extension_flags(handle)
        api().ERR_clear_error()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Certificate) and other.der == self.der

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    @property
    def pem(self) -> bytes:
        return armour.pem("CERTIFICATE", self.der)

    @cached_property
    def parsed(self) -> cryptography.x509.Certificate:
        """Returns it as `cryptography` reads it, which may fail for one that we did not make."""
        return cryptography.x509.load_der_x509_certificate(self.der)

    @cached_property
    def extensions(self) -> dict[type, cryptography.x509.ExtensionType]:
        return {type(each.value): each.value for each in self.parsed.extensions}

    @property
    def is_authority(self) -> bool:
        return bool(self._flags & (_IS_CA if self._flags & _HAS_CONSTRAINTS else _SELF_ISSUED))

    @property
    def is_self_signed(self) -> bool:
        return bool(self._flags & _SELF_SIGNED) and is_issued_by(self, self)

    @property
    def may_sign(self) -> bool:
        return bool(api().X509_get_key_usage(self.handle) & _FOR_SIGNING)

    @property
    def may_encrypt(self) -> bool:
        usages = {RSA: _KEY_TRANSPORT, EC: _KEY_AGREEMENT}
        needed = usages.get(self.key_type, _KEY_TRANSPORT | _KEY_AGREEMENT)
        return bool(api().X509_get_key_usage(self.handle) & needed)

    @cached_property
    def key_size(self) -> tuple[str, int]:
        """Returns OpenSSL's name for the kind of key, and the key's length in bits."""
        if not self.public_key:
            return "", 0
        family = api().EVP_PKEY_get0_type_name(self.public_key) or b""
        return family.decode(), api().EVP_PKEY_get_bits(self.public_key)

    @cached_property
    def signature_digest(self) -> str:
        """Returns OpenSSL's long name for the issuer's digest, or "" if it has no separate one."""
        digest = ctypes.c_int()
        api().X509_get_signature_info(self.handle, ctypes.byref(digest), None, None, None)
        api().ERR_clear_error()
        return str(api().OBJ_nid2ln(digest).decode()) if digest else ""

    def valid_at(self, moment: datetime) -> bool:
        return self.valid_from <= moment <= self.valid_until


@lru_cache(maxsize=8192)
def load(der: bytes) -> Certificate:
    return Certificate(der)


def from_pointer(pointer: Owned | int) -> Certificate:
    return load(libcrypto.encode("X509", pointer))


def stack(certificates: Sequence[Certificate]) -> Owned:
    return libcrypto.stack([certificate.handle for certificate in certificates])


@lru_cache(maxsize=4096)
def is_issued_by(subject: Certificate, issuer: Certificate) -> bool:
    if not issuer.public_key or not x509.same_name(subject.issuer_name, issuer.subject_name):
        return False
    return libcrypto.succeeded(api().X509_verify(subject.handle, issuer.public_key))


@lru_cache(maxsize=4096)
def chain(
    leaf: Certificate, helpers: tuple[Certificate, ...], trusted: tuple[Certificate, ...]
) -> tuple[Certificate, ...]:
    """Returns the chain from the leaf to a trusted authority, or (). It does not check dates."""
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
    """A private key that OpenSSL holds."""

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
    # The authorities between it and its root, which its signatures enclose.
    issuers: tuple[Certificate, ...] = ()

    def __post_init__(self) -> None:
        check(api().X509_check_private_key(self.certificate.handle, self.key.handle))
