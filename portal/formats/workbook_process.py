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
from io import BytesIO

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetVisibleEnum

from portal.formats import limits, xlsx_cells

MEMORY_BYTES = 2000 * limits.MEGABYTE
TITLE_ROWS = 50
TOO_MANY_ROWS, TOO_LARGE, PASSWORD, DAMAGED = 10, 11, 12, 13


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


def rows_of(sheet: CalamineSheet) -> list[list[str]]:
    last_row, last_column = sheet.end or (0, 0)
    if last_row >= limits.SHEET_ROWS + TITLE_ROWS:
        sys.exit(TOO_MANY_ROWS)
    if last_row * last_column > limits.SHEET_CELLS:
        sys.exit(TOO_LARGE)
    rows = [list(map(cell_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    # A cell merged down a column speaks for each of its rows.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = rows[top][left]
    return rows


def main() -> None:
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        book = CalamineWorkbook.from_filelike(BytesIO(xlsx_cells.as_seen(sys.stdin.buffer.read())))
        sheets = [
            (each.name, rows_of(book.get_sheet_by_name(each.name)))
            for each in book.sheets_metadata
            if each.visible == SheetVisibleEnum.Visible
        ]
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
