"""Extracts DER from PEM, S/MIME or base64, which may be bare, wrapped or applied twice."""

import base64
import binascii
import re
from itertools import chain

from portal.formats import encoding
from portal.formats.problems import Refusal

_SEQUENCE = b"\x30"
_MOST_LAYERS = 3
# How the base64 begins of DER, of base64 or S/MIME, of PEM, and of a text with a byte-order mark.
_BASE64_STARTS = ("M", "TU", "LS0t", "77u/", "//4")
_BLOCK = re.compile(r"-----\s*BEGIN[^-\n]*-----([^-]*)-----\s*END")
_MIME_HEADERS = re.compile(r"\s*(?:MIME-Version|Content-[A-Za-z-]+):.*?\n\r?\n", re.DOTALL)


def blocks(data: bytes) -> list[bytes]:
    """Returns the DER objects in a file, or none if it holds something else."""
    return _blocks(data, _MOST_LAYERS)


def _blocks(data: bytes, layers: int) -> list[bytes]:
    # The long form of a length: no text starts with "0" and then such a byte.
    if data[:1] == _SEQUENCE and b"\x80" <= data[1:2] <= b"\x84":
        return [data]
    if not layers or data.startswith((b"<", b"PK")):
        return []
    try:
        text = encoding.decode(data)
        if text.lstrip()[:1] in "<{":
            return []
        headers = _MIME_HEADERS.match(text)
        bodies = _BLOCK.findall(text) or [text[headers.end() if headers else 0 :]]
        found = [_from_base64(body) for body in bodies]
    except (Refusal, binascii.Error, ValueError):
        return []
    inner = (
        [each] if each[:1] == _SEQUENCE else _blocks(each, layers - 1) for each in found if each
    )
    return list(chain.from_iterable(inner))


def _from_base64(body: str) -> bytes:
    if not body.lstrip().startswith(_BASE64_STARTS):
        return b""
    bare = "".join(body.split()).rstrip("=")
    return base64.b64decode(bare + "=" * (-len(bare) % 4), validate=True)


def pem(label: str, der: bytes) -> bytes:
    body = base64.b64encode(der).decode()
    lines = [body[start : start + 64] for start in range(0, len(body), 64)]
    return "\n".join([f"-----BEGIN {label}-----", *lines, f"-----END {label}-----", ""]).encode()
