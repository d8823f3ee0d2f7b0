"""A sender's workbook with wrong cells coloured and each row's outcome beside it."""

import logging
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from io import BytesIO
from math import prod
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.worksheet.cell_range import CellRange

from portal.formats.problems import printable
from portal.formats.reading.tables.row_reader import SURPLUS
from portal.formats.reading.tables.table import MARKS, Table
from portal.formats.reading.workbooks import xlsx_fixes
from portal.formats.reading.workbooks.sheets import Sheet, column_letters

log = logging.getLogger(__name__)

WRONG = PatternFill("solid", fgColor="FFFFC7C8")
DOUBTFUL = PatternFill("solid", fgColor="FFFFEB9D")
# openpyxl holds a loaded workbook in memory, at about half a kilobyte a cell.
_MOST_CELLS_LOADED = 1_000_000
_SPANNED = re.compile(rb"""(?:mergeCell|hyperlink)\s[^<>]*?\bref\s*=\s*["']([^"']+)""")
_LONGEST_CELL = 32_000
_WIDTHS = (16, 18, 90)


@dataclass(frozen=True)
class Mark:
    """What is written beside one row, and which of its cells are coloured."""

    sheet: str
    row: int
    outcome: str
    figure: str
    remarks: str
    # The letters of the columns with errors, and of those with warnings.
    wrong: set[str]
    doubtful: set[str]

    @property
    def texts(self) -> tuple[str, str, str]:
        return self.outcome, self.figure, self.remarks

    def joined(self, other: "Mark") -> "Mark":
        """Returns one mark for a row that gave two documents."""
        pairs = zip(self.texts, other.texts, strict=True)
        outcome, figure, remarks = ("\n".join(filter(None, dict.fromkeys(each))) for each in pairs)
        wrong, doubtful = self.wrong | other.wrong, self.doubtful | other.doubtful
        return Mark(self.sheet, self.row, outcome, figure, remarks, wrong, doubtful)

    @property
    def fills(self) -> dict[str, PatternFill]:
        return dict.fromkeys(self.doubtful, DOUBTFUL) | dict.fromkeys(self.wrong, WRONG)


def mark_up(
    data: bytes, book: Sequence[Sheet], tables: Sequence[Table], marks: Sequence[Mark]
) -> bytes:
    """Returns the workbook with the marks added.

    An .xlsx file keeps its look. Any other file, or a huge one, is rebuilt from its cells' texts.
    """
    small = sum(len(row) for sheet in book for row in sheet.rows) <= _MOST_CELLS_LOADED
    original = _load(data) if small else None
    by_sheet = {table.sheet.name: table for table in tables}
    if original and not set(by_sheet) <= set(original.sheetnames):
        original = None
    result = original or openpyxl.Workbook(write_only=True)
    for sheet in book:
        own = {mark.row: mark for mark in marks if mark.sheet == sheet.name}
        if original is None:
            _rebuild(result, sheet, by_sheet.get(sheet.name), own)
        elif sheet.name in by_sheet:
            _mark_in_place(original[sheet.name], by_sheet[sheet.name], own)
    result.save(out := BytesIO())
    return out.getvalue()


def _load(data: bytes) -> openpyxl.Workbook | None:
    try:
        if _cells_to_load(data) > _MOST_CELLS_LOADED:
            return None
        # Values, not formulas: openpyxl would drop their results, and the file could not be resent.
        return openpyxl.load_workbook(BytesIO(xlsx_fixes.as_seen(data)), data_only=True)
    except Exception as error:
        log.warning("A workbook is marked up as a plain copy: %s", type(error).__name__)
        return None


def _cells_to_load(data: bytes) -> int:
    """Estimates how many cells openpyxl would make, hidden and empty ones included.

    It makes a cell for every place that a merged or linked range covers.
    """
    cells = 0
    with zipfile.ZipFile(BytesIO(data)) as book:
        for part in map(book.read, book.namelist()):
            # A cell is at most six tags.
            cells += part.count(b"<") // 6
            for spanned in _SPANNED.findall(part):
                cells += prod(CellRange(spanned.decode()).size.values())
    return cells


def _mark_columns(table: Table, taken: int = 0) -> list[int]:
    """Returns the columns for the marks: those of an earlier round, or new ones at the end."""
    width = max(taken, *map(len, table.sheet.rows))
    return [
        table.header.index(title) if title in table.header else width + offset
        for offset, title in enumerate(MARKS)
    ]


def put_text(cell: Any, text: str) -> None:
    cell.value = printable(text, _LONGEST_CELL) or None
    if text:
        # Otherwise text that starts with "=" would become a formula.
        cell.data_type = "s"


def _mark_in_place(sheet: Any, table: Table, marks: dict[int, Mark]) -> None:
    columns = _mark_columns(
        table, max((each.max_col for each in sheet.merged_cells.ranges), default=0)
    )
    if MARKS[0] in table.header:
        _clear_earlier_colours(sheet)
    for column, title, width in zip(columns, MARKS, _WIDTHS, strict=True):
        sheet.cell(table.header_index + 1, column + 1, title).font = Font(bold=True)
        sheet.column_dimensions[column_letters(column)].width = width
    for row, mark in marks.items():
        for column, text in zip(columns, mark.texts, strict=True):
            put_text(sheet.cell(row, column + 1), text)
        for letters, fill in mark.fills.items():
            sheet[f"{letters}{row}"].fill = fill


def _clear_earlier_colours(sheet: Any) -> None:
    # Only the cells that exist: `iter_rows` would create every cell up to the farthest style.
    for cell in sheet._cells.values():
        if cell.has_style and getattr(cell.fill, "fgColor", None) in (
            WRONG.fgColor,
            DOUBTFUL.fgColor,
        ):
            cell.fill = PatternFill()


def _rebuild(
    book: openpyxl.Workbook, source: Sheet, table: Table | None, marks: dict[int, Mark]
) -> None:
    sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]']", " ", source.name)[:31])
    columns = _mark_columns(table) if table else []
    for number, row in enumerate(source.rows, 1):
        mark, added = marks.get(number), {}
        if mark or (table and number == table.header_index + 1):
            added = dict(zip(columns, mark.texts if mark else MARKS, strict=True))
        if added and not mark and source.is_text:
            added |= dict.fromkeys(range(len(row), max(map(len, source.rows))), SURPLUS)
        texts, fills = dict(enumerate(row)) | added, mark.fills if mark else {}
        cells = [WriteOnlyCell(sheet) for _ in range(max(texts, default=-1) + 1)]
        for index, text in texts.items():
            put_text(cells[index], text)
            if fill := fills.get(column_letters(index)):
                cells[index].fill = fill
        sheet.append(cells)
