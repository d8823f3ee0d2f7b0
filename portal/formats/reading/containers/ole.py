"""Reading the streams of an OLE compound file, the container of .xls ([MS-CFB])."""

import struct
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

MAGIC = b"\xd0\xcf\x11\xe0"

_ENTRY = struct.Struct("<64s4x3I36xII4x")
_SMALL_SECTOR, _SMALLEST_STREAM = 64, 4096
_NO_SECTOR = 0xFFFFFFFA
# A damaged list must not make the table much larger than the file needs.
_SPARE_SECTORS = 8


class _Entry(NamedTuple):
    """An entry of the file's directory. The entries of a folder form a binary tree."""

    title: bytes
    left: int
    right: int
    child: int
    start: int
    length: int

    @property
    def name(self) -> str:
        return self.title.decode("utf-16-le", "replace").partition("\0")[0].lower()


def names(data: bytes) -> set[str]:
    """Returns the names of the file's own streams in small letters, or none if it is damaged."""
    try:
        return {entry.name for entry in _top_level(_directory(data)[1])}
    except (struct.error, IndexError):
        return set()


def stream(data: bytes, name: str) -> bytes:
    """Returns a stream's bytes, which are empty if there is no such stream.

    A damaged file raises `struct.error` or `IndexError`.
    """
    size = _sector_size(data)
    body = data[size:]
    table, entries = _directory(data)
    for entry in _top_level(entries):
        if entry.name != name.lower():
            continue
        if entry.length >= _SMALLEST_STREAM:
            return _chain(body, size, table, entry.start)[: entry.length]
        # Small streams are packed into that of the first entry, with a table of their own.
        starts = entries[0].start, *struct.unpack_from("<I", data, 60)
        packed, links = (_chain(body, size, table, each) for each in starts)
        return _chain(packed, _SMALL_SECTOR, _numbers(links), entry.start)[: entry.length]
    return b""


def _sector_size(data: bytes) -> int:
    return 4096 if data[30] == 12 else 512


def _directory(data: bytes) -> tuple[Sequence[int], list[_Entry]]:
    """Returns the table that chains the sectors, and all the entries."""
    size = _sector_size(data)
    body, (start,) = data[size:], struct.unpack_from("<I", data, 48)
    sectors = islice(_table_sectors(data, size), len(data) // size // size * 4 + _SPARE_SECTORS)
    table = _numbers(b"".join(_sector(body, size, each) for each in sectors))
    listed = _chain(body, size, table, start)
    whole = listed[: len(listed) - len(listed) % _ENTRY.size]
    return table, list(map(_Entry._make, _ENTRY.iter_unpack(whole)))


def _top_level(entries: list[_Entry]) -> list[_Entry]:
    """Returns the file's own entries, without those of embedded files, which may share names."""
    found: dict[int, _Entry] = {}
    waiting = [entries[0].child]
    while waiting:
        if (index := waiting.pop()) < len(entries) and index not in found:
            found[index] = entries[index]
            waiting += entries[index].left, entries[index].right
    return list(found.values()) or entries


def _table_sectors(data: bytes, size: int) -> Iterator[int]:
    """Yields the numbers of the sectors that hold the table.

    The header lists the first 109. Each further list ends with the place of the next.
    """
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
