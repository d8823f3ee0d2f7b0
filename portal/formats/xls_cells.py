"""Cells of an .xls file that the native reader would misread without a word.

It gives a failed formula as an empty cell, and 8% as 0.08. Such cells are found here in the
workbook's own records ([MS-XLS]), and put right after the reader has run.
"""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from portal.formats import ole
from portal.formats.xlsx_cells import BUILT_IN_PERCENTS, UNCALCULATED, in_percents

_FORMULA, _END, _SHEET, _NUMBERS, _STYLE = 0x06, 0x0A, 0x85, 0xBD, 0xE0
_NUMBER, _FLAG_OR_ERROR, _SHORT_NUMBER, _FORMAT = 0x203, 0x205, 0x27E, 0x41E
_HEAD, _CELL = struct.Struct("<HH"), struct.Struct("<HHH")
_PERCENT = re.compile(rb"[0#.,]+ ?%")


@dataclass
class Misread:
    """Of one sheet, by row and column."""

    errors: list[tuple[int, int]] = field(default_factory=list)
    percents: list[tuple[int, int]] = field(default_factory=list)

    def put_right(self, rows: list[list[Any]]) -> None:
        for row, column in self.errors:
            with suppress(IndexError):
                rows[row][column] = UNCALCULATED
        for row, column in self.percents:
            with suppress(IndexError):
                if type(number := rows[row][column]) in (int, float):
                    rows[row][column] = in_percents(number)


def misread(data: bytes) -> dict[int, Misread]:
    """By the sheet's index. Whether a file is too damaged to read is for the reader to say."""
    found: dict[int, Misread] = {}
    with suppress(struct.error, IndexError):
        book = ole.stream(data, "Workbook") if data.startswith(ole.MAGIC) else b""
        starts, percent_styles = _outline(book)
        for index, start in enumerate(starts):
            found[index] = _in_sheet(book, start, percent_styles)
    return found


def _records(book: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    while offset < len(book):
        type, length = _HEAD.unpack_from(book, offset)
        if type == _END:
            return
        offset += _HEAD.size + length
        yield type, book[offset - length : offset]


def _outline(book: bytes) -> tuple[list[int], set[int]]:
    """Where each sheet starts, and the cell styles that show percents."""
    starts, styles, percents = [], [], set(BUILT_IN_PERCENTS)
    for type, body in _records(book, 0):
        if type == _SHEET:
            starts.append(int.from_bytes(body[:4], "little"))
        elif type == _STYLE:
            styles.append(int.from_bytes(body[2:4], "little"))
        elif type == _FORMAT and _PERCENT.match(body[5:].replace(b"\0", b"")):
            percents.add(int.from_bytes(body[:2], "little"))
    return starts, {style for style, format in enumerate(styles) if format in percents}


def _in_sheet(book: bytes, start: int, percent_styles: set[int]) -> Misread:
    found = Misread()
    for type, body in _records(book, start):
        if type in (_NUMBER, _SHORT_NUMBER, _FORMULA, _FLAG_OR_ERROR):
            row, column, style = _CELL.unpack_from(body)
            if _is_error(type, body):
                found.errors.append((row, column))
            elif style in percent_styles:
                found.percents.append((row, column))
        elif type == _NUMBERS:
            row, first = _HEAD.unpack_from(body)
            for column, (style,) in enumerate(struct.iter_unpack("<H4x", body[4:-2]), first):
                if style in percent_styles:
                    found.percents.append((row, column))
    return found


def _is_error(type: int, body: bytes) -> bool:
    if type == _FORMULA:
        # A result that is not a number ends in FFFF, and begins with what it is instead.
        return body[12:14] == b"\xff\xff" and body[6] == 2
    return type == _FLAG_OR_ERROR and body[7] == 1
