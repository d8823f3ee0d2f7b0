"""Cells of an .xls file that the native reader would silently misread.

It gives a failed formula as an empty cell, and 8% as 0.08. Such cells are found here in the
workbook's own records, and corrected after the reader has run.
"""

import struct
from contextlib import suppress

from portal.formats.reading.workbooks import biff, number_formats
from portal.formats.reading.workbooks.cells import Misread


def misread(data: bytes) -> dict[int, Misread]:
    """Returns what the native reader misreads in each sheet, by the sheet's index.

    Damage is passed over here, since it is for that reader to say whether a file is too damaged.
    """
    found: dict[int, Misread] = {}
    with suppress(struct.error, IndexError):
        outline = biff.outline(book := biff.stream(data))
        codes = outline.codes({id: _text(each) for id, each in outline.formats.items()})
        formats = {
            style: code
            for style, code in codes.items()
            if number_formats.changes(code, outline.from_1904)
        }
        for index, sheet in enumerate(outline.sheets):
            found[index] = Misread()
            with suppress(struct.error, IndexError):
                start = int.from_bytes(sheet[:4], "little")
                _scan_sheet(book, start, formats, outline.from_1904, found[index])
    return found


def _text(written: bytes) -> str:
    """Decodes a string: its length, a flag for letters of two bytes, and then the letters."""
    length = int.from_bytes(written[:2], "little")
    is_wide = int.from_bytes(written[2:3]) & 1
    return written[3:].decode("utf-16-le" if is_wide else "latin-1", "replace")[:length]


def _scan_sheet(
    book: bytes, start: int, formats: dict[int, str], from_1904: bool, found: Misread
) -> None:
    for type, body in biff.records(book, start):
        if type == biff.ROW:
            found.hidden.update(biff.hidden_rows(body))
        elif type in (biff.FORMULA, biff.FLAG_OR_ERROR) and biff.is_error(type, body):
            found.errors.append(biff.CELL.unpack_from(body)[:2])
        elif formats and type in biff.NUMERIC:
            for row, column, style, number in biff.numbers(type, body):
                if style in formats:
                    found.texts[row, column] = number_formats.read(
                        number, formats[style], from_1904
                    )
