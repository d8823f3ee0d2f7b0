"""Reading one stream of an OLE compound file, the container of .xls ([MS-CFB])."""

import struct
from collections.abc import Iterator, Sequence

MAGIC = b"\xd0\xcf\x11\xe0"

_ENTRY = struct.Struct("<64s52xII4x")
_SMALL_SECTOR, _SMALLEST_STREAM = 64, 4096
_NO_SECTOR = 0xFFFFFFFA


def stream(data: bytes, name: str) -> bytes:
    """Empty if there is none. A damaged file raises `struct.error` or `IndexError`."""
    size = 1 << data[30]
    body = data[size:]
    directory, small_table = struct.unpack_from("<I8xI", data, 48)
    table = _numbers(b"".join(_sector(body, size, each) for each in _table_sectors(data, size)))
    entries = list(_ENTRY.iter_unpack(_chain(body, size, table, directory)))
    for title, start, length in entries:
        if title.decode("utf-16-le", "replace").partition("\0")[0].lower() != name.lower():
            continue
        if length >= _SMALLEST_STREAM:
            return _chain(body, size, table, start)[:length]
        # Small streams are packed into that of the first entry, with a table of their own.
        packed, links = (_chain(body, size, table, each) for each in (entries[0][1], small_table))
        return _chain(packed, _SMALL_SECTOR, _numbers(links), start)[:length]
    return b""


def _table_sectors(data: bytes, size: int) -> Iterator[int]:
    """The header lists the first 109. Each further list ends with the place of the next."""
    listed, (following,) = list(_numbers(data[76:512])), struct.unpack_from("<I", data, 68)
    while following < _NO_SECTOR and len(listed) < len(data) // size:
        *more, following = _numbers(_sector(data, size, following + 1)) or (_NO_SECTOR,)
        listed += more
    return (each for each in listed if each < _NO_SECTOR)


def _chain(body: bytes, size: int, table: Sequence[int], number: int) -> bytes:
    sectors: list[bytes] = []
    # A damaged chain may be a ring.
    while number < len(table) and len(sectors) * size < len(body):
        sectors.append(_sector(body, size, number))
        number = table[number]
    return b"".join(sectors)


def _sector(body: bytes, size: int, number: int) -> bytes:
    return body[number * size : (number + 1) * size]


def _numbers(data: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)
