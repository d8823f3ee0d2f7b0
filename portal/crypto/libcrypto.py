"""The system's libcrypto through ctypes: prototypes, ownership and errors, and no policy.

`cryptography` cannot verify SignedData, open most envelopes or use GOST; a subprocess for each
operation costs ten times as much as these calls.
"""

import ctypes
import ctypes.util
import os
from collections.abc import Callable, Iterator
from ctypes import c_char_p, c_int, c_long, c_size_t, c_uint, c_ulong, c_void_p
from functools import cache
from types import SimpleNamespace
from typing import Any

_P = c_void_p
_PROTOTYPES: dict[str, tuple[Any, ...]] = {
    # name: (result, *arguments)
    "BIO_ctrl": (c_long, _P, c_int, c_long, _P),
    "BIO_find_type": (_P, _P, c_int),
    "BIO_free_all": (None, _P),
    "BIO_new": (_P, _P),
    "BIO_new_mem_buf": (_P, c_char_p, c_int),
    "BIO_read": (c_int, _P, _P, c_int),
    "BIO_s_mem": (_P,),
    "CMS_ContentInfo_free": (None, _P),
    "CMS_dataInit": (_P, _P, _P),
    "CMS_decrypt_set1_pkey": (c_int, _P, _P, _P),
    "CMS_encrypt": (_P, _P, _P, _P, c_uint),
    "CMS_get0_signers": (_P, _P),
    "CMS_get0_type": (_P, _P),
    "CMS_get1_certs": (_P, _P),
    "CMS_is_detached": (c_int, _P),
    "CMS_sign": (_P, _P, _P, _P, _P, c_uint),
    "CMS_verify": (c_int, _P, _P, _P, _P, _P, c_uint),
    "ENGINE_by_id": (_P, c_char_p),
    "ENGINE_init": (c_int, _P),
    "ENGINE_set_default": (c_int, _P, c_uint),
    "ERR_clear_error": (None,),
    "ERR_peek_last_error": (c_ulong,),
    "ERR_reason_error_string": (c_char_p, c_ulong),
    "EVP_CIPHER_CTX_ctrl": (c_int, _P, c_int, c_int, _P),
    "EVP_CIPHER_CTX_get0_cipher": (_P, _P),
    "EVP_CIPHER_get_nid": (c_int, _P),
    "EVP_Digest": (c_int, c_char_p, c_size_t, _P, _P, _P, _P),
    "EVP_DigestSign": (c_int, _P, _P, _P, c_char_p, c_size_t),
    "EVP_DigestSignInit": (c_int, _P, _P, _P, _P, _P),
    "EVP_DigestVerify": (c_int, _P, c_char_p, c_size_t, c_char_p, c_size_t),
    "EVP_DigestVerifyInit": (c_int, _P, _P, _P, _P, _P),
    "EVP_MD_CTX_free": (None, _P),
    "EVP_MD_CTX_new": (_P,),
    "EVP_PKEY_get_bits": (c_int, _P),
    "EVP_get_cipherbyname": (_P, c_char_p),
    "EVP_get_digestbyname": (_P, c_char_p),
    "EVP_PKEY_CTX_ctrl_str": (c_int, _P, c_char_p, c_char_p),
    "EVP_PKEY_CTX_free": (None, _P),
    "EVP_PKEY_CTX_new_id": (_P, c_int, _P),
    "EVP_PKEY_free": (None, _P),
    "EVP_PKEY_get_default_digest_nid": (c_int, _P, _P),
    "EVP_PKEY_keygen": (c_int, _P, _P),
    "EVP_PKEY_keygen_init": (c_int, _P),
    "OBJ_nid2sn": (c_char_p, c_int),
    "OBJ_obj2nid": (c_int, _P),
    "OBJ_sn2nid": (c_int, c_char_p),
    "OPENSSL_init_crypto": (c_int, ctypes.c_uint64, _P),
    "OPENSSL_sk_free": (None, _P),
    "OPENSSL_sk_new_null": (_P,),
    "OPENSSL_sk_num": (c_int, _P),
    "OPENSSL_sk_push": (c_int, _P, _P),
    "OPENSSL_sk_value": (_P, _P, c_int),
    "PEM_read_bio_PrivateKey": (_P, _P, _P, _P, c_char_p),
    "PEM_write_bio_PKCS8PrivateKey": (c_int, _P, _P, _P, c_char_p, c_int, _P, _P),
    "X509_check_private_key": (c_int, _P, _P),
    "X509_CRL_free": (None, _P),
    "X509_CRL_verify": (c_int, _P, _P),
    "X509_free": (None, _P),
    "X509_get0_pubkey": (_P, _P),
    "X509_set_pubkey": (c_int, _P, _P),
    "X509_sign": (c_int, _P, _P, _P),
    "X509_STORE_CTX_free": (None, _P),
    "X509_STORE_CTX_get0_chain": (_P, _P),
    "X509_STORE_CTX_init": (c_int, _P, _P, _P, _P),
    "X509_STORE_CTX_new": (_P,),
    "X509_STORE_CTX_set0_trusted_stack": (None, _P, _P),
    "X509_STORE_CTX_set_flags": (None, _P, c_ulong),
    "X509_STORE_CTX_set_time": (None, _P, c_ulong, c_long),
    "X509_verify_cert": (c_int, _P),
    "d2i_CMS_ContentInfo": (_P, _P, _P, c_long),
    "d2i_X509": (_P, _P, _P, c_long),
    "d2i_X509_CRL": (_P, _P, _P, c_long),
    "i2d_CMS_ContentInfo": (c_int, _P, _P),
    "i2d_PUBKEY": (c_int, _P, _P),
    "i2d_X509": (c_int, _P, _P),
}
# Only these release the GIL: for the rest, handing it over would cost more than the call.
_SLOW = {"CMS_decrypt_set1_pkey", "CMS_sign", "CMS_verify", "EVP_DigestSign", "EVP_PKEY_keygen"}
_LOAD_CONFIG_AND_ENGINES = 0x40 | 0x400
_ALL_METHODS = 0xFFFF
_BIO_CTRL_INFO = 3


class CryptoError(Exception):
    """OpenSSL refused. Its reason is for logs, not for the sender."""


@cache
def api() -> SimpleNamespace:
    library = _load()
    functions = SimpleNamespace()
    for name, (result, *arguments) in _PROTOTYPES.items():
        prototype = ctypes.CFUNCTYPE if name in _SLOW else ctypes.PYFUNCTYPE
        setattr(functions, name, prototype(result, *arguments)((name, library)))
    functions.OPENSSL_init_crypto(_LOAD_CONFIG_AND_ENGINES, None)
    engine = functions.ENGINE_by_id(os.environb.get(b"CABINET_GOST_ENGINE", b"gost"))
    functions.has_gost = bool(
        engine
        and functions.ENGINE_init(engine)
        and functions.ENGINE_set_default(engine, _ALL_METHODS)
    )
    functions.ERR_clear_error()
    return functions


def _load() -> ctypes.CDLL:
    try:
        return ctypes.CDLL("libcrypto.so.3")
    except OSError:
        if path := ctypes.util.find_library("crypto.3"):
            return ctypes.CDLL(path)
        raise CryptoError("OpenSSL 3 is not installed (Debian's package libssl3)") from None


def has_gost() -> bool:
    return bool(api().has_gost)


def check(result: int | None) -> int:
    """A pointer or a positive status; anything else raises."""
    if result and result > 0:
        return result
    reason = api().ERR_reason_error_string(api().ERR_peek_last_error())
    api().ERR_clear_error()
    raise CryptoError(reason.decode() if reason else "no reason given")


class Owned:
    """A pointer that is freed with this object. `borrows` is whatever it points into."""

    _as_parameter_: c_void_p | None = None

    def __init__(self, pointer: int | None, free: Callable[[Any], None], borrows: Any = None):
        self._free, self._borrows = free, borrows
        self._as_parameter_ = c_void_p(check(pointer))

    def __del__(self) -> None:
        if self._as_parameter_:
            self._free(self._as_parameter_)


def reader(data: bytes) -> Owned:
    return Owned(api().BIO_new_mem_buf(data, len(data)), api().BIO_free_all, data)


def writer() -> Owned:
    return Owned(api().BIO_new(api().BIO_s_mem()), api().BIO_free_all)


def written(bio: Owned) -> bytes:
    start = c_void_p()
    length = api().BIO_ctrl(bio, _BIO_CTRL_INFO, 0, ctypes.byref(start))
    return ctypes.string_at(start, length) if length else b""


def decode(type: str, der: bytes) -> Owned:
    cursor = c_char_p(der)
    pointer = getattr(api(), f"d2i_{type}")(None, ctypes.byref(cursor), len(der))
    return Owned(pointer, getattr(api(), f"{type}_free"))


def encode(type: str, pointer: Owned | int) -> bytes:
    to_der = getattr(api(), f"i2d_{type}")
    buffer = ctypes.create_string_buffer(check(to_der(pointer, None)))
    check(to_der(pointer, ctypes.byref(c_void_p(ctypes.addressof(buffer)))))
    return buffer.raw


def stack(items: list[Owned]) -> Owned:
    made = Owned(api().OPENSSL_sk_new_null(), api().OPENSSL_sk_free, items)
    for item in items:
        check(api().OPENSSL_sk_push(made, item))
    return made


def items(stack: Owned | int) -> Iterator[int]:
    return (api().OPENSSL_sk_value(stack, index) for index in range(api().OPENSSL_sk_num(stack)))
