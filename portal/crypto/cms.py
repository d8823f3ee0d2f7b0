"""Signs, verifies, encrypts and decrypts CMS messages. `trust` decides whom to believe."""

import ctypes
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from portal.crypto import armour, certificates, envelope_client, libcrypto, x509
from portal.crypto.certificates import Certificate, Identity
from portal.crypto.libcrypto import Owned, api, check

_NO_SIGNER_CERT_VERIFY = 0x20
_DETACHED = 0x40
_BINARY = 0x80
_NO_SMIME_CAPABILITIES = 0x200
# CAdES-BES: the signature also covers a digest of the signer's certificate.
_CADES = 0x100000
# The GOST engine cannot add a recipient without it.
_KEY_PARAMETERS = 0x40000

_PKCS7_OID = bytes.fromhex("2a864886f70d0107")
_AUTH_ENVELOPED_OID = bytes.fromhex("2a864886f70d0109100117")
# The type of the signed content with nothing after it, in DER and in BER.
_NO_CONTENT = re.compile(
    rb"\x30\x0b\x06\x09%s\x01|\x06\x09%s\x01\0\0" % ((re.escape(_PKCS7_OID),) * 2)
)
_GOST_OIDS = (bytes.fromhex("2a85030701"), bytes.fromhex("2a85030202"))

_BLANK = b"\0\t\r\n \x1a"

_CIPHER_BIO = 0x20A
_GET_CIPHER_STATUS = 113
_GET_CIPHER_CONTEXT = 129
_KEY_MESH = 0x20
# R 1323565.1.025-2019 changes the key after this many bytes. Left alone, the GOST engine decrypts
# with a smaller section, and what follows the first section is garbage with no error.
_SECTION_BYTES = {b"kuznyechik-ctr-acpkm": 262144, b"magma-ctr-acpkm": 8192}


@dataclass(frozen=True)
class Signed:
    """The content of an intact signed message, with its signers."""

    content: bytes
    signers: tuple[Certificate, ...]
    # Every certificate in the message: some may link a signer to its authority.
    enclosed: tuple[Certificate, ...]
    # OpenSSL's long name for the digest of each signer's signature.
    digests: tuple[str, ...] = ()

    def together_with(self, other: "Signed") -> "Signed":
        """Joins two signatures of the same content, as if all had signed one message."""
        enclosed = tuple(dict.fromkeys(self.enclosed + other.enclosed))
        signers, digests = self.signers + other.signers, self.digests + other.digests
        return Signed(self.content, signers, enclosed, digests)

    def digests_of(self, signer: Certificate) -> list[str]:
        return [
            name for each, name in zip(self.signers, self.digests, strict=False) if each == signer
        ]


def find(data: bytes) -> bytes | None:
    """Returns the first CMS message in a file, as DER or BER. It may be a damaged one."""
    return next(iter(find_all(data)), None)


def find_all(data: bytes) -> list[bytes]:
    blocks = armour.blocks(data)
    return [der for der in blocks if _PKCS7_OID in der[:20] or _AUTH_ENVELOPED_OID in der[:24]]


def has_trailer(data: bytes) -> bool:
    """Checks whether anything but blank bytes follows the message in a file."""
    if find(data) is data:
        try:
            return bool(data[libcrypto.length_of("CMS_ContentInfo", data) :].strip(_BLANK))
        except libcrypto.CryptoError:
            return True
    return b"-----END" in data and bool(find(data)) and not data.rstrip(_BLANK).endswith(b"-----")


def looks_detached(der: bytes) -> bool:
    """Checks for a detached signature without parsing it, so a damaged one is recognised too."""
    return _PKCS7_OID + b"\x02" in der[:20] and bool(_NO_CONTENT.search(der, 0, 300))


def is_envelope(der: bytes) -> bool:
    return _PKCS7_OID + b"\x03" in der[:20] or _AUTH_ENVELOPED_OID in der[:24]


def lacks_gost(der: bytes) -> bool:
    """Checks whether the message uses GOST while the GOST engine is not installed."""
    return not libcrypto.has_gost() and any(oid in der for oid in _GOST_OIDS)


def sign(content: bytes, signer: Identity, *, detached: bool = False) -> bytes:
    flags = _BINARY | _CADES | _NO_SMIME_CAPABILITIES | (_DETACHED if detached else 0)
    source = libcrypto.reader(content)
    issuers = certificates.stack(signer.issuers) if signer.issuers else None
    made = api().CMS_sign(signer.certificate.handle, signer.key.handle, issuers, source, flags)
    return libcrypto.encode("CMS_ContentInfo", Owned(made, api().CMS_ContentInfo_free))


class Message:
    """A parsed CMS message. Every method raises `CryptoError` on failure."""

    def __init__(self, der: bytes) -> None:
        self._handle = libcrypto.decode("CMS_ContentInfo", der)

    @property
    def is_detached(self) -> bool:
        return bool(api().CMS_is_detached(self._handle) == 1)

    @cached_property
    def enclosed(self) -> tuple[Certificate, ...]:
        pointer = api().CMS_get1_certs(self._handle)
        if not pointer:
            api().ERR_clear_error()
            return ()
        stack = Owned(pointer, api().OPENSSL_sk_free)
        owned = [Owned(each, api().X509_free) for each in libcrypto.items(stack)]
        return tuple(map(certificates.from_pointer, owned))

    def verify(self, content: bytes | None = None, known: Sequence[Certificate] = ()) -> Signed:
        """Checks that every signature is intact, and returns the content with its signers.

        `content` is what a detached signature signs. `known` may supply a signer's certificate that
        the message lacks.
        """
        source = None if content is None else libcrypto.reader(content)
        out, flags = libcrypto.writer(), _BINARY | _NO_SIGNER_CERT_VERIFY
        check(api().CMS_verify(self._handle, certificates.stack(known), None, source, out, flags))
        found = Owned(api().CMS_get0_signers(self._handle), api().OPENSSL_sk_free)
        signers = tuple(map(certificates.from_pointer, libcrypto.items(found)))
        digests = tuple(map(_digest_of, libcrypto.items(api().CMS_get0_SignerInfos(self._handle))))
        return Signed(libcrypto.written(out), signers, self.enclosed, digests)

    def decrypt(self, recipient: Identity) -> bytes:
        """Opens an envelope in this process, which a malformed envelope may kill.

        The module's function `decrypt` is the safe way.
        """
        key, certificate = recipient.key.handle, recipient.certificate.handle
        check(api().CMS_decrypt_set1_pkey(self._handle, key, certificate))
        stream = Owned(api().CMS_dataInit(self._handle, None), api().BIO_free_all)
        cipher = check(api().BIO_find_type(stream, _CIPHER_BIO))
        _set_section_size(cipher)
        content = b"".join(_chunks(stream))
        check(api().BIO_ctrl(cipher, _GET_CIPHER_STATUS, 0, None))
        return content


def _digest_of(signer_info: int) -> str:
    algorithm = ctypes.c_void_p()
    api().CMS_SignerInfo_get0_algs(signer_info, None, None, ctypes.byref(algorithm), None)
    return x509.algorithm_name(algorithm)


def _set_section_size(cipher: int) -> None:
    context = ctypes.c_void_p()
    check(api().BIO_ctrl(cipher, _GET_CIPHER_CONTEXT, 0, ctypes.byref(context)))
    name = api().OBJ_nid2sn(api().EVP_CIPHER_get_nid(api().EVP_CIPHER_CTX_get0_cipher(context)))
    if size := _SECTION_BYTES.get(name.removesuffix(b"-omac")):
        check(api().EVP_CIPHER_CTX_ctrl(context, _KEY_MESH, size, None))


def _chunks(stream: Owned) -> Iterator[bytes]:
    buffer = ctypes.create_string_buffer(65536)
    while (length := api().BIO_read(stream, buffer, len(buffer))) > 0:
        yield ctypes.string_at(buffer, length)


def decrypt(der: bytes, recipients: Sequence[Identity]) -> bytes:
    """Opens an envelope with one of these keys, in a helper process."""
    return envelope_client.decrypt(der, recipients)


def encrypt(content: bytes, recipient: Certificate) -> bytes:
    cipher = api().EVP_get_cipherbyname(b"gost89" if recipient.is_gost else b"aes-256-cbc")
    source = libcrypto.reader(content)
    made = api().CMS_encrypt(
        certificates.stack([recipient]), source, cipher, _BINARY | _KEY_PARAMETERS
    )
    return libcrypto.encode("CMS_ContentInfo", Owned(made, api().CMS_ContentInfo_free))
