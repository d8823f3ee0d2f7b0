"""Bare digests and signatures, by OpenSSL's names for the digests."""

import ctypes
from functools import cache

from portal.crypto.certificates import Certificate, PrivateKey
from portal.crypto.libcrypto import CryptoError, Owned, api, check

_LONGEST_DIGEST, _LONGEST_SIGNATURE = 64, 2048


@cache
def _algorithm(name: str) -> int:
    return check(api().EVP_get_digestbyname(name.encode()))


def _context() -> Owned:
    return Owned(api().EVP_MD_CTX_new(), api().EVP_MD_CTX_free)


def digest(name: str, data: bytes) -> bytes:
    out, length = ctypes.create_string_buffer(_LONGEST_DIGEST), ctypes.c_uint()
    check(api().EVP_Digest(data, len(data), out, ctypes.byref(length), _algorithm(name), None))
    return out.raw[: length.value]


def bits(key: PrivateKey) -> int:
    return check(api().EVP_PKEY_get_bits(key.handle))


def sign(key: PrivateKey, digest_name: str, data: bytes) -> bytes:
    context, out = _context(), ctypes.create_string_buffer(_LONGEST_SIGNATURE)
    length = ctypes.c_size_t(len(out))
    check(api().EVP_DigestSignInit(context, None, _algorithm(digest_name), None, key.handle))
    check(api().EVP_DigestSign(context, out, ctypes.byref(length), data, len(data)))
    return out.raw[: length.value]


def verifies(certificate: Certificate, digest_name: str, data: bytes, signature: bytes) -> bool:
    context = _context()
    try:
        key = check(api().X509_get0_pubkey(certificate.handle))
        check(api().EVP_DigestVerifyInit(context, None, _algorithm(digest_name), None, key))
        check(api().EVP_DigestVerify(context, signature, len(signature), data, len(data)))
    except CryptoError:
        return False
    return True
