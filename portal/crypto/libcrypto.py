"""Loads the system's libcrypto through ctypes, and handles its pointers and its errors.

`cryptography` cannot verify SignedData, open most envelopes or use GOST; a subprocess for each
operation costs ten times as much as these calls.
"""

import ctypes
import ctypes.util
import os
from collections.abc import Callable, Iterator
from ctypes import c_char_p, c_void_p
from functools import cache
from types import SimpleNamespace
from typing import Any

from portal.crypto.prototypes import PROTOTYPES

# Only these release the GIL: for the rest, handing it over would cost more than the call.
_SLOW = {"CMS_decrypt_set1_pkey", "CMS_sign", "CMS_verify", "EVP_DigestSign", "EVP_PKEY_keygen"}
_LOAD_CONFIG_AND_ENGINES = 0x40 | 0x400
_ALL_METHODS = 0xFFFF
_BIO_CTRL_INFO = 3


class CryptoError(Exception):
    """OpenSSL refused. Its reason is for logs, not for the sender."""


@cache
def api() -> SimpleNamespace:
    """Returns the functions of `PROTOTYPES`.

    The first call loads the library and the GOST engine.
    """
    library = _load()
    functions = SimpleNamespace()
    for name, (result, *arguments) in PROTOTYPES.items():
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
    """Returns a result that is a pointer or a positive status, and otherwise raises."""
    if result and result > 0:
        return result
    reason = api().ERR_reason_error_string(api().ERR_peek_last_error())
    api().ERR_clear_error()
    raise CryptoError(reason.decode() if reason else "no reason given")


def succeeded(status: int) -> bool:
    """Checks the status of a call whose failure is an answer and not an error."""
    api().ERR_clear_error()
    return status > 0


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


def length_of(type: str, data: bytes) -> int:
    """Returns the length of the DER or BER object with which the data starts."""
    cursor = c_void_p(start := ctypes.cast(c_char_p(data), c_void_p).value or 0)
    pointer = getattr(api(), f"d2i_{type}")(None, ctypes.byref(cursor), len(data))
    Owned(pointer, getattr(api(), f"{type}_free"))
    return (cursor.value or 0) - start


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
