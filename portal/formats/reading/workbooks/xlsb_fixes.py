"""Cells of an .xlsb file ([MS-XLSB]) that the native reader would misread, as it does in .xls."""

import struct
from collections.abc import Iterator

from portal.formats.reading.containers.packages import Package
from portal.formats.reading.workbooks import biff, number_formats
from portal.formats.reading.workbooks.cells import Misread

MAIN = "xl/workbook.bin"

_ROW, _SHORT_NUMBER, _NUMBERS, _ERRORS = 0, 2, (5, 9), (3, 11)
_FORMAT, _STYLE, _SETTINGS, _SHEET, _MERGED, _CELL_STYLES = 44, 47, 153, 156, 176, 617
_HIDDEN = 0x10


def misread(package: Package) -> dict[int, Misread]:
    """Returns what the native reader misreads in each sheet, by the sheet's index."""
    book, links = list(_records(package.read(MAIN))), package.links(MAIN)
    from_1904 = any(type == _SETTINGS and body[0] & 1 for type, body in book)
    formats = _formats(package.read(package.linked(MAIN, "styles", "xl/styles.bin")), from_1904)
    parts = (links[_text(body[8:])][1] for type, body in book if type == _SHEET)
    return dict(enumerate(_in_sheet(package.read(name), formats, from_1904) for name in parts))


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    offset = 0
    while offset < len(part):
        type, offset = _number(part, offset)
        length, offset = _number(part, offset)
        yield type, part[offset : offset + length]
        offset += length


def _number(part: bytes, offset: int) -> tuple[int, int]:
    """Returns a number that has seven bits a byte, the lowest first, and the offset after it."""
    if (low := part[offset]) < 0x80:
        return low, offset + 1
    high, end = _number(part, offset + 1)
    return high << 7 | low & 0x7F, end


def _text(body: bytes) -> str:
    return body[4 : 4 + 2 * int.from_bytes(body[:4], "little")].decode("utf-16-le", "replace")


def _formats(styles: bytes, from_1904: bool) -> dict[int, str]:
    codes, used = dict(number_formats.BUILT_IN), []
    for type, body in _records(styles):
        if type == _FORMAT:
            codes[int.from_bytes(body[:2], "little")] = _text(body[2:])
        elif type == _STYLE:
            used.append(codes.get(int.from_bytes(body[2:4], "little"), ""))
        elif type == _CELL_STYLES:
            # The styles before this record are the named ones, to which no cell refers.
            used.clear()
    return {at: code for at, code in enumerate(used) if number_formats.changes(code, from_1904)}


def _in_sheet(sheet: bytes, formats: dict[int, str], from_1904: bool) -> Misread:
    found, row = Misread(), 0
    for type, body in _records(sheet):
        if type == _ROW:
            row, height, flags = struct.unpack_from("<I4xHxB", body)
            if flags & _HIDDEN or not height:
                found.hidden.add(row)
        elif type in _ERRORS:
            found.errors.append((row, int.from_bytes(body[:4], "little")))
        elif type == _SHORT_NUMBER or type in _NUMBERS:
            column, style, kept = struct.unpack_from(
                "<IH2xd" if type in _NUMBERS else "<IH2xi", body
            )
            if style in formats:
                number = kept if type in _NUMBERS else biff.short_number(kept)
                found.texts[row, column] = number_formats.read(number, formats[style], from_1904)
        elif type == _MERGED:
            top, bottom, left = struct.unpack_from("<3I", body)
            found.merged.append((top, left, bottom))
    return found
