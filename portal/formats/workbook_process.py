"""Reads a workbook from standard input and writes its cells' texts as JSON.

It is a process of its own, with capped memory, because a small file can ask the native reader for
billions of cells, and a failed allocation there aborts the process.
"""

import json
import resource
import sys
from contextlib import suppress
from datetime import date, datetime, time
from decimal import Decimal
from functools import lru_cache
from io import BytesIO

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetVisibleEnum,
)

from portal.formats import limits, ods_cells, xls_cells, xlsx_cells

MEMORY_BYTES = 2000 * limits.MEGABYTE
TITLE_ROWS = 50
TOO_MANY_ROWS, TOO_LARGE, PASSWORD, DAMAGED = 10, 11, 12, 13


@lru_cache(maxsize=8192, typed=True)
def cell_text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float):
        # A spreadsheet keeps 15 digits. A longer number has lost some, and stays an exponent.
        short = f"{cell:.15G}"
        return f"{Decimal(short):f}" if "E-" in short else short
    if isinstance(cell, datetime) and cell.time() != time():
        return f"{cell_text(cell.date())} {cell:%H:%M:%S}"
    if isinstance(cell, date):
        return f"{cell.day:02}.{cell.month:02}.{cell.year:04}"
    # A date cell holding zero, which is accounting software's "no date", comes as midnight.
    return "30.12.1899" if cell == time() else str(cell)


def rows_of(sheet: CalamineSheet, misread: xls_cells.Misread | None = None) -> list[list[str]]:
    cells = sheet.to_python(skip_empty_area=False)
    if misread:
        misread.put_right(cells)
    rows = [
        [cell.strip() if type(cell) is str else cell_text(cell) for cell in row] for row in cells
    ]
    # A cell merged down a column speaks for each of its rows.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = rows[top][left]
    return rows


def _open(data: bytes) -> CalamineWorkbook:
    if not ods_cells.is_ods(data):
        return CalamineWorkbook.from_filelike(BytesIO(xlsx_cells.as_seen(data)))
    try:
        return CalamineWorkbook.from_filelike(BytesIO(ods_cells.as_seen(data)))
    except PasswordError:
        raise
    except CalamineError:
        # The reader expands an .ods as it opens it, and does not say whether size or damage
        # stopped it. This refusal names both.
        sys.exit(TOO_LARGE)


def _visible_sheets(data: bytes) -> list[tuple[str, list[list[str]]]]:
    book, misread, sheets, cells = _open(data), xls_cells.misread(data), [], 0
    for index, each in enumerate(book.sheets_metadata):
        if each.visible != SheetVisibleEnum.Visible:
            continue
        sheet = book.get_sheet_by_name(each.name)
        last_row, last_column = sheet.end or (0, 0)
        if last_row >= limits.SHEET_ROWS + TITLE_ROWS:
            sys.exit(TOO_MANY_ROWS)
        if (cells := cells + (last_row + 1) * (last_column + 1)) > limits.SHEET_CELLS:
            sys.exit(TOO_LARGE)
        sheets.append((each.name, rows_of(sheet, misread.get(index))))
    return sheets


def main() -> None:
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        sheets = _visible_sheets(sys.stdin.buffer.read())
        cells = json.dumps(sheets, ensure_ascii=False, separators=(",", ":")).encode()
    except PasswordError:
        sys.exit(PASSWORD)
    except MemoryError:
        sys.exit(TOO_LARGE)
    except Exception as error:
        sys.exit(TOO_LARGE if "limit exceeded" in str(error) else DAMAGED)
    if len(cells) > limits.UNPACKED_BYTES:
        sys.exit(TOO_LARGE)
    sys.stdout.buffer.write(cells)


if __name__ == "__main__":
    main()
