"""Workbooks and CSV files as rows of texts."""

import csv
import json
import re
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from io import StringIO
from itertools import islice

from portal.formats import limits
from portal.formats.problems import Problem, Refusal, Rule, printable
from portal.formats.reading.containers import archives
from portal.formats.reading.workbooks import cells, csv_rows, workbook_process
from portal.formats.values.spelling import show_number

TOO_MANY_ROWS = Rule(
    "sheet.too_many_rows",
    f"На листе больше {show_number(limits.SHEET_ROWS)} строк. Разделите таблицу на части.",
)
TOO_LARGE = Rule(
    "sheet.too_large",
    "Таблица слишком велика или повреждена. Перенесите заполненные ячейки в новую книгу.",
)
PASSWORD = Rule("sheet.password", "Книга защищена паролем. Снимите пароль и сохраните ее заново.")
DAMAGED = Rule(
    "sheet.damaged",
    "Файл не открывается как таблица: он поврежден или это другой документ. "
    "Сохраните таблицу заново как XLSX.",
)
BAD_QUOTES = Rule(
    "csv.quotes",
    "В строке {line} файла CSV не закрыты или не удвоены кавычки. Сохраните таблицу как XLSX.",
)

READ_SECONDS = 120
_SEPARATORS = ";,\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?\r?\n', re.IGNORECASE)
_FAILURES = {
    workbook_process.TOO_MANY_ROWS: TOO_MANY_ROWS,
    workbook_process.PASSWORD: PASSWORD,
    workbook_process.DAMAGED: DAMAGED,
    1: DAMAGED,
}


@dataclass(frozen=True)
class Sheet:
    """One sheet of a workbook, or a CSV file, as rows of texts."""

    name: str
    rows: list[list[str]]
    # In a text file, a stray separator shifts the rest of its row.
    is_text: bool = False
    # For each row of a text file whose quotes are wrong, by its number: the first such column.
    misquoted: dict[int, int] = field(default_factory=dict)
    # The numbers of the rows that a filter or a person has hidden.
    hidden: frozenset[int] = frozenset()

    def require_whole(self) -> None:
        """Refuses a sheet with any misquoted row. A document of several rows needs them all."""
        if self.misquoted:
            raise Refusal(BAD_QUOTES(line=min(self.misquoted)))


@cache
def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def read_workbook(data: bytes, budget: archives.Budget | None = None) -> list[Sheet]:
    """Returns the visible sheets of any workbook, even of a web page or XML named as one.

    The reading is done in a child process; see `workbook_process.py`.
    """
    command = [sys.executable, "-P", "-m", workbook_process.__name__]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=READ_SECONDS)
    except subprocess.TimeoutExpired:
        raise Refusal(TOO_LARGE()) from None
    if done.returncode == workbook_process.REFUSED:
        raise Refusal(Problem(**json.loads(done.stdout)))
    if done.returncode:
        raise Refusal(_FAILURES.get(done.returncode, TOO_LARGE)())
    if budget:
        # Shared strings and repeated rows expand beyond what the archive declares.
        budget.spend(max(0, len(done.stdout) - len(data)), 0)
    return [
        Sheet(printable(name, 100), rows, hidden=frozenset(hidden))
        for name, rows, hidden in json.loads(done.stdout)
    ]


def read_csv(name: str, text: str, score: Callable[[list[str]], int]) -> Sheet:
    """Reads CSV with the separator under which some early row scores best as a header."""
    if declared := _SEPARATOR_LINE.match(text):
        text = text[declared.end() :]
    separator = max(_SEPARATORS, key=lambda each: _best_score(text, each, score))
    if not _best_score(text, separator, score):
        return Sheet(name, [], is_text=True)
    if text.count(separator) >= limits.SHEET_CELLS:
        raise Refusal(TOO_LARGE())
    sheet = Sheet(name, [], is_text=True)
    tidy = _unguarded if '="' in text else str.strip
    try:
        for number, row in enumerate(csv_rows.read(text, separator), 1):
            if number > limits.SHEET_ROWS + cells.TITLE_ROWS:
                raise Refusal(TOO_MANY_ROWS())
            if isinstance(row, csv_rows.Misquoted) and row.column is not None:
                sheet.misquoted[number] = row.column
            sheet.rows.append(list(map(tidy, row)))
    except csv.Error:
        raise Refusal(BAD_QUOTES(line=min(sheet.misquoted, default=len(sheet.rows) + 1))) from None
    return sheet


def _best_score(text: str, separator: str, score: Callable[[list[str]], int]) -> int:
    best = 0
    with suppress(csv.Error):
        rows = csv.reader(
            StringIO(text[:200_000], newline=""), delimiter=separator, skipinitialspace=True
        )
        for row in islice(rows, cells.TITLE_ROWS):
            best = max(best, score(row))
    return best


def _unguarded(cell: str) -> str:
    """Unwraps `="0274…"`, by which exports keep a spreadsheet from dropping leading zeros."""
    cell = cell.strip()
    is_guarded = cell.startswith('="') and cell.endswith('"') and cell[2:-1].isdigit()
    return cell[2:-1] if is_guarded else cell
