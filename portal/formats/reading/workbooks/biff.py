"""The records of an .xls file: BIFF8 of Excel 97 ([MS-XLS]) and BIFF5 of Excel 95."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field

from portal.formats.reading.containers import ole
from portal.formats.reading.workbooks import number_formats

FORMULA, NUMBERS, NUMBER, FLAG_OR_ERROR, SHORT_NUMBER, ROW = 0x06, 0xBD, 0x203, 0x205, 0x27E, 0x208
NUMERIC = frozenset((FORMULA, NUMBERS, NUMBER, SHORT_NUMBER))
CELL = struct.Struct("<HHH")
START = b"\x09\x08"

_START, _END, _EPOCH, _PASSWORD, _CODE_PAGE = 0x809, 0x0A, 0x22, 0x2F, 0x42
_SHEET, _STYLE, _FORMAT = 0x85, 0xE0, 0x41E
_HEAD, _ROW = struct.Struct("<HH"), struct.Struct("<H4xH4xB")
_HIDDEN, _TWIPS_A_POINT = 0x20, 20


def stream(data: bytes) -> bytes:
    """Returns the records of an .xls file, or nothing if it is not one.

    Some exports write the records with no container.
    """
    if data.startswith(ole.MAGIC):
        return ole.stream(data, "Workbook") or ole.stream(data, "Book")
    return data if data.startswith(START) else b""


def is_old(book: bytes) -> bool:
    """Says whether a workbook is Excel 95's.

    Some exports leave the version out, and then the first record's length tells it.
    """
    length, version = book[2:3], book[4:6]
    is_short = length < b"\x10" and version != b"\0\6"
    return book.startswith(START) and (version == b"\0\5" or is_short)


def records(book: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    """Yields the type and body of each record of the part that starts here, less its charts.

    A part that is cut short raises `struct.error`.
    """
    depth = 0
    while True:
        type, length = _HEAD.unpack_from(book, offset)
        offset += _HEAD.size + length
        if type == _START:
            depth += 1
        elif type == _END:
            if (depth := depth - 1) <= 0:
                return
        elif depth <= 1:
            yield type, book[offset - length : offset]


@dataclass
class Outline:
    """What a workbook says before its sheets. Its texts are still as the records have them."""

    sheets: list[bytes] = field(default_factory=list)
    formats: dict[int, bytes] = field(default_factory=dict)
    # The id of each cell style's format.
    styles: list[int] = field(default_factory=list)
    code_page: int = 0
    from_1904: bool = False
    is_locked: bool = False

    def codes(self, decoded: dict[int, str]) -> dict[int, str]:
        """Returns each cell style's number format, given the decoded texts of `formats`."""
        known = number_formats.BUILT_IN | decoded
        return {style: known[id] for style, id in enumerate(self.styles) if id in known}


def outline(book: bytes) -> Outline:
    found = Outline()
    for type, body in records(book, 0):
        first = int.from_bytes(body[:2], "little")
        if type == _PASSWORD:
            return Outline(is_locked=True)
        if type == _SHEET:
            found.sheets.append(body)
        elif type == _STYLE:
            found.styles.append(int.from_bytes(body[2:4], "little"))
        elif type == _FORMAT:
            found.formats[first] = body[2:]
        elif type == _CODE_PAGE:
            found.code_page = first
        elif type == _EPOCH:
            found.from_1904 = first == 1
    return found


def numbers(type: int, body: bytes) -> Iterator[tuple[int, int, int, float]]:
    """Yields the row, column, style and value of each number in one of the `NUMERIC` records."""
    row, column, style = CELL.unpack_from(body)
    if type in (NUMBERS, SHORT_NUMBER):
        run = body[4:-2] if type == NUMBERS else body[4:10]
        for offset, (style, packed) in enumerate(struct.iter_unpack("<Hi", run)):
            yield row, column + offset, style, short_number(packed)
    elif type == NUMBER or formula_result(body) is None:
        yield row, column, style, struct.unpack_from("<d", body, 6)[0]


def short_number(packed: int) -> float:
    """Decodes an RK number. Its two lowest bits mark hundredths and an integer."""
    number = packed >> 2 if packed & 2 else struct.unpack("<d", struct.pack("<4xi", packed & ~3))[0]
    return float(number) / (100 if packed & 1 else 1)


def formula_result(body: bytes) -> int | None:
    """Returns what a formula gave instead of a number, or None if it gave a number.

    Such a result ends in FFFF, and its first byte says what it is.
    """
    return body[6] if body[12:14] == b"\xff\xff" else None


def is_error(type: int, body: bytes) -> bool:
    return formula_result(body) == 2 if type == FORMULA else type == FLAG_OR_ERROR and body[7] == 1


def hidden_rows(body: bytes) -> list[int]:
    """Returns the row of a `ROW` record if it is hidden, and nothing otherwise."""
    row, height, flags = _ROW.unpack_from(body)
    return [row] if flags & _HIDDEN or height < _TWIPS_A_POINT else []
