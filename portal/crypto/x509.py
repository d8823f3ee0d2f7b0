"""Reads the names, times and numbers of X.509 through libcrypto.

`cryptography` refuses what breaks a rule of DER, and many real authorities' certificates do.
"""

import ctypes
from datetime import UTC, datetime

from portal.crypto import libcrypto
from portal.crypto.libcrypto import Owned, api, check
from portal.formats.problems import printable

_SHOWN = (b"CN", b"SN", b"GN", b"O")
# RFC 2253, with letters left as they are.
_ONE_LINE = 0x1110313
_AS_UTF8, _NEGATIVE = 0x10, 0x100
_LONGEST_SERIAL = 100


def name_text(name: int) -> str:
    """Returns the parts of a name by which people know it or, if it has none, the whole name."""
    values = []
    for part in map(api().OBJ_sn2nid, _SHOWN):
        at = -1
        while (at := api().X509_NAME_get_index_by_NID(name, part, at)) >= 0:
            out, entry = libcrypto.writer(), api().X509_NAME_get_entry(name, at)
            api().ASN1_STRING_print_ex(out, api().X509_NAME_ENTRY_get_data(entry), _AS_UTF8)
            values.append(libcrypto.written(out))
    if not values:
        api().X509_NAME_print_ex(out := libcrypto.writer(), name, 0, _ONE_LINE)
        values.append(libcrypto.written(out))
    return printable(b", ".join(dict.fromkeys(values)).decode(errors="replace"), 300)


def name_hash(name: int) -> int:
    """Returns a number that is the same for names that X.509 holds equal, and seldom for others."""
    return int(api().X509_NAME_hash_ex(name, None, None, None))


def same_name(first: int, second: int) -> bool:
    return bool(api().X509_NAME_cmp(first, second) == 0)


def moment(time: int | None) -> datetime | None:
    """Returns an ASN.1 time as a datetime, or None if it is absent or is not a date."""
    parts = (ctypes.c_int * 16)()  # a `struct tm`
    if not time or not api().ASN1_TIME_to_tm(time, parts):
        api().ERR_clear_error()
        return None
    second, minute, hour, day, month, year = parts[:6]
    return datetime(max(year + 1900, 1), month + 1, day, hour, minute, second, tzinfo=UTC)


def serial(integer: int) -> str:
    """Returns a serial number in hexadecimal."""
    sign = "-" if api().ASN1_STRING_type(integer) & _NEGATIVE else ""
    return f"{sign}{int.from_bytes(content(integer)):X}"[:_LONGEST_SERIAL]


def oid(object: ctypes.c_void_p | int, *, named: bool = False) -> str:
    """Returns an OID in dotted form or, if `named` and known, as OpenSSL's long name."""
    text = ctypes.create_string_buffer(200)
    api().OBJ_obj2txt(text, len(text), object, not named)
    return text.value.decode()


def algorithm_name(algorithm: ctypes.c_void_p | int) -> str:
    object = ctypes.c_void_p()
    api().X509_ALGOR_get0(ctypes.byref(object), None, None, algorithm)
    return oid(object, named=True)


def key_bytes(certificate: Owned) -> bytes:
    return content(api().X509_get0_pubkey_bitstr(certificate))


def content(string: int) -> bytes:
    size = api().ASN1_STRING_length(string)
    return ctypes.string_at(api().ASN1_STRING_get0_data(string), size) if size else b""


def key_type(certificate: Owned) -> str:
    object, key = ctypes.c_void_p(), api().X509_get_X509_PUBKEY(certificate)
    check(api().X509_PUBKEY_get0_param(ctypes.byref(object), None, None, None, key))
    return oid(object)
