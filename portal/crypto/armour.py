"""DER from whatever it came in: PEM, S/MIME, or base64 that is bare or wrapped."""

import base64
import binascii
import re

from portal.formats import encoding
from portal.formats.problems import Refusal

_SEQUENCE = b"\x30"
_BLOCK = re.compile(r"-----\s*BEGIN[^-\n]*-----([^-]*)-----\s*END")
_MIME_HEADERS = re.compile(r"\s*(?:MIME-Version|Content-[A-Za-z-]+):.*?\n\r?\n", re.DOTALL)


def blocks(data: bytes) -> list[bytes]:
    """The DER objects in a file; none if it holds something else."""
    # The long form of a length: no text starts with "0" and then such a byte.
    if data[:1] == _SEQUENCE and b"\x80" <= data[1:2] <= b"\x84":
        return [data]
    if data.startswith((b"<", b"PK")):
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
    return [der for der in found if der[:1] == _SEQUENCE]


def _from_base64(body: str) -> bytes:
    if not body.lstrip().startswith("M"):
        return b""
    bare = "".join(body.split()).rstrip("=")
    return base64.b64decode(bare + "=" * (-len(bare) % 4), validate=True)


def pem(label: str, der: bytes) -> bytes:
    body = base64.b64encode(der).decode()
    lines = [body[start : start + 64] for start in range(0, len(body), 64)]
    return "\n".join([f"-----BEGIN {label}-----", *lines, f"-----END {label}-----", ""]).encode()
