"""What the readers of workbooks share: a cell's text, and a sheet that is being filled."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time
from decimal import Decimal
from functools import lru_cache
from typing import Any

from portal.formats import limits

UNCALCULATED = "#ФОРМУЛА!"
TITLE_ROWS = 50
MOST_ROWS = limits.SHEET_ROWS + TITLE_ROWS


class TooManyRows(Exception):
    """A sheet has more rows than the limit allows."""


class TooManyCells(Exception):
    """A workbook has more cells than the limit allows."""


class Locked(Exception):
    """The workbook needs a password."""


@lru_cache(maxsize=8192, typed=True)
def cell_text(cell: object) -> str:
    """Returns a cell's value as the text that a field will parse."""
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


def in_percents(fraction: float) -> str:
    return f"{Decimal(f'{fraction * 100:.12G}'):f}%"


def require_fit(height: int, width: int) -> None:
    if height > MOST_ROWS:
        raise TooManyRows
    if height * width > limits.SHEET_CELLS:
        raise TooManyCells


def spread_down(rows: list[list[str]], merged: list[tuple[int, int, int]]) -> None:
    """Copies each cell that is merged down a column into all of its rows."""
    for top, left, bottom in merged:
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = rows[top][left]


@dataclass
class Misread:
    """What the native reader, calamine, gets wrong or leaves out in one sheet.

    Rows and columns count from zero.
    """

    errors: list[tuple[int, int]] = field(default_factory=list)
    percents: list[tuple[int, int]] = field(default_factory=list)
    texts: dict[tuple[int, int], str] = field(default_factory=dict)
    hidden: set[int] = field(default_factory=set)
    # The first row, the column and the last row of each cell that is merged down.
    merged: list[tuple[int, int, int]] = field(default_factory=list)

    def apply_to(self, rows: list[list[Any]]) -> None:
        for (row, column), text in (self.texts | dict.fromkeys(self.errors, UNCALCULATED)).items():
            with suppress(IndexError):
                rows[row][column] = text
        for row, column in self.percents:
            with suppress(IndexError):
                if type(number := rows[row][column]) in (int, float):
                    rows[row][column] = in_percents(number)


@dataclass
class Grid:
    """A sheet, which grows within the limits as cells are put into it. Places count from zero."""

    name: str
    rows: list[list[str]] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    width: int = 0

    def put(self, row: int, column: int, text: str, rows_below: int = 0) -> None:
        if not text:
            return
        if row >= len(self.rows) or column >= self.width:
            self.width = max(self.width, column + 1)
            require_fit(max(len(self.rows), row + 1), self.width)
            self.rows += ([] for _ in range(len(self.rows), row + 1))
        line = self.rows[row]
        line += [""] * (column + 1 - len(line))
        line[column] = text
        if rows_below:
            self.merged.append((row, column, row + rows_below))

    def finished(self) -> "Grid":
        """Pads the rows to one width, and fills in the merged cells."""
        for line in self.rows:
            line += [""] * (self.width - len(line))
        spread_down(self.rows, self.merged)
        return self
