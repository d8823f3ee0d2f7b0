"""Reads a workbook from standard input and writes its cells' texts as JSON.

It is a process of its own, with capped memory, because a small file can ask the native reader for
billions of cells, and a failed allocation there aborts the process.
"""

import json
import resource
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from io import BytesIO

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetVisibleEnum,
)

from portal.formats import limits
from portal.formats.problems import Refusal
from portal.formats.reading.containers import ole
from portal.formats.reading.containers.packages import Package
from portal.formats.reading.workbooks import (
    biff,
    excel95,
    ods_fixes,
    xls_fixes,
    xlsb_fixes,
    xlsx_fixes,
)
from portal.formats.reading.workbooks.cells import (
    Grid,
    Locked,
    Misread,
    TooManyCells,
    TooManyRows,
    cell_text,
    require_fit,
    spread_down,
)

MEMORY_BYTES = 2000 * limits.MEGABYTE
# The exit statuses. With `REFUSED`, the output is the problem that a reader raised.
TOO_MANY_ROWS, TOO_LARGE, PASSWORD, DAMAGED, REFUSED = 10, 11, 12, 13, 14


def rows_of(sheet: CalamineSheet, misread: Misread | None = None) -> list[list[str]]:
    cells = sheet.to_python(skip_empty_area=False)
    merged = [(top, left, bottom) for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()]
    if misread:
        misread.apply_to(cells)
        merged += misread.merged
    rows = [
        [cell.strip() if type(cell) is str else cell_text(cell) for cell in row] for row in cells
    ]
    spread_down(rows, merged)
    return rows


def _visible_sheets(data: bytes) -> Iterable[Grid]:
    if data.startswith(b"PK"):
        return _in_package(data)
    if data.startswith((ole.MAGIC, biff.START)):
        if "encryptedpackage" in ole.names(data):
            raise Locked
        if biff.is_old(book := biff.stream(data)):
            return excel95.read(book)
        return _natively(_open(data), xls_fixes.misread(data))
    # The readers of markup take long to import, and most workbooks do not need them.
    from portal.formats.reading.workbooks import text_workbooks

    return text_workbooks.read(data)


def _in_package(data: bytes) -> Iterator[Grid]:
    if b":encryption-data" in (package := Package(data)).read("META-INF/manifest.xml"):
        raise Locked
    if xlsb_fixes.MAIN in package:
        return _natively(_open(data), xlsb_fixes.misread(package))
    if not ods_fixes.is_ods(data):
        seen, misread = xlsx_fixes.prepare(data)
        return _natively(_open(seen), misread)
    from portal.formats.reading.workbooks import ods_layout

    try:
        book = _open(seen := ods_fixes.as_seen(data))
    except PasswordError:
        raise
    except CalamineError:
        # The reader expands an .ods as it opens it, and does not say whether size or damage
        # stopped it. This refusal names both.
        sys.exit(TOO_LARGE)
    return _natively(book, ods_layout.misread(Package(seen)))


def _open(data: bytes) -> CalamineWorkbook:
    return CalamineWorkbook.from_filelike(BytesIO(data))


def _natively(book: CalamineWorkbook, misread: dict[int, Misread]) -> Iterator[Grid]:
    for index, each in enumerate(book.sheets_metadata):
        if each.visible == SheetVisibleEnum.Visible:
            sheet, found = book.get_sheet_by_name(each.name), misread.get(index, Misread())
            last_row, last_column = sheet.end or (0, 0)
            require_fit(last_row + 1, last_column + 1)
            yield Grid(each.name, rows_of(sheet, found), found.hidden, width=last_column + 1)


def _as_json(grids: Iterable[Grid]) -> bytes:
    sheets, cells = [], 0
    for grid in grids:
        if (cells := cells + len(grid.rows) * grid.width) > limits.SHEET_CELLS:
            raise TooManyCells
        hidden = [row + 1 for row in grid.hidden if row < len(grid.rows)]
        sheets.append((grid.name, grid.rows, hidden))
    return json.dumps(sheets, ensure_ascii=False, separators=(",", ":")).encode(errors="replace")


def main() -> None:
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        cells = _as_json(_visible_sheets(sys.stdin.buffer.read()))
    except Refusal as refusal:
        json.dump(refusal.problem.as_json(), sys.stdout)
        sys.exit(REFUSED)
    except (PasswordError, Locked):
        sys.exit(PASSWORD)
    except TooManyRows:
        sys.exit(TOO_MANY_ROWS)
    except (MemoryError, TooManyCells):
        sys.exit(TOO_LARGE)
    except Exception as error:
        sys.exit(TOO_LARGE if "limit exceeded" in str(error) else DAMAGED)
    if len(cells) > limits.UNPACKED_BYTES:
        sys.exit(TOO_LARGE)
    sys.stdout.buffer.write(cells)


if __name__ == "__main__":
    main()
