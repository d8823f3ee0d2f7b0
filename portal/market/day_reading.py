"""Reads a trading day's tables, and checks them as far as is possible without the database."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import PurePosixPath
from statistics import mode
from typing import Any

from portal.formats.declaring.content import Content
from portal.formats.problems import Problem, Refusal, Rule, quoted
from portal.formats.reading.tables import table
from portal.formats.reading.workbooks.sheets import Sheet, column_letters
from portal.formats.values.spelling import show_date
from portal.market.columns import BID_ID, DATE, INSTRUMENT_CODE, NUMBER
from portal.market.tables import INSTRUMENTS, TABLES, TRADES

NOTHING = Rule("market.empty", "В файле нет ни одной строки в таблицах instruments, bids и trades.")
NO_HEADER = Rule("market.no_header", "В таблице {name} не найдена строка заголовков.")
SKIPPED = Rule("market.skipped", "Таблица {name} пропущена: это не instruments, bids или trades.")
NO_COLUMN = Rule("market.no_column", "В таблице нет обязательного столбца {name}.")
TWICE = Rule("market.repeated", "Значение {found} уже есть в этой таблице, в строке {row}.")
OTHER_DAY = Rule("market.other_day", "Указано {found}, а остальные строки относятся к {day}.")
MORE = Rule("market.more", "Не показано еще замечаний: {count}.")

MOST_PROBLEMS = 500


@dataclass(slots=True)
class Row:
    """Holds a row's values that could be read, and its place. It is `sound` if it has no errors."""

    values: dict[str, Any]
    sound: bool
    sheet: str
    number: int
    columns: dict[str, str]

    def locate(self, problem: Problem) -> Problem:
        """Returns the problem with its place: its field's cell, or else this row."""
        column = self.columns.get(problem.field or "")
        cell = (
            f"{self.sheet}!{column}{self.number}"
            if column
            else f"{self.sheet}, строка {self.number}"
        )
        return replace(problem, location=cell)


@dataclass
class Day:
    """Holds the rows of a day's three tables by code or number, and the problems found in them."""

    instruments: dict[str, Row] = field(default_factory=dict)
    bids: dict[int, Row] = field(default_factory=dict)
    trades: dict[int, Row] = field(default_factory=dict)
    date: "date | None" = None
    # It is false if a table could not be read at all. Checks between tables would then mislead.
    is_readable: bool = True
    has_trades_table: bool = False
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    @property
    def problems(self) -> tuple[list[Problem], list[Problem]]:
        """Returns the errors and the warnings, each list cut to a length that can be shown."""
        return shortened(self.errors), shortened(self.warnings)


def shortened(problems: Sequence[Problem]) -> list[Problem]:
    """Returns the first `MOST_PROBLEMS` problems, and then one that says how many are left out."""
    shown = list(problems[:MOST_PROBLEMS])
    if len(problems) > MOST_PROBLEMS:
        shown.append(MORE(count=len(problems) - MOST_PROBLEMS))
    return shown


def read(content: Content, today: date) -> Day:
    """Reads a file's tables into a day, with every problem that needs no database to find."""
    day = Day(is_readable=not content.errors)
    for sheet in (Sheet(*each) for each in content.sheets):
        found = table.find_table(sheet, TABLES)
        if found:
            _read_table(found, day, today)
        elif any(map(any, sheet.rows)):
            _report_unknown_sheet(sheet, day)
    if day.is_readable and not (day.errors or day.instruments or day.bids or day.trades):
        day.errors.append(NOTHING())
    _settle_date(day)
    _check_bid_ids(day)
    return day


def _report_unknown_sheet(sheet: Sheet, day: Day) -> None:
    """Refuses a sheet with no known header if it has a table's name, and otherwise skips it."""
    stem = PurePosixPath(sheet.name).stem.strip().lower()
    if any(stem == layout.format.code for layout in TABLES):
        day.errors.append(replace(NO_HEADER(name=quoted(sheet.name)), location=sheet.name))
        day.is_readable = False
    else:
        day.warnings.append(replace(SKIPPED(name=quoted(sheet.name)), location=sheet.name))


def _check_bid_ids(day: Day) -> None:
    first_with: dict[int, Row] = {}
    for row in day.bids.values():
        id = BID_ID.get(row.values)
        if id is not None and (first := first_with.setdefault(id, row)) is not row:
            day.errors.append(row.locate(TWICE(BID_ID.name, found=id, row=first.number)))


def _read_table(found: table.Table, day: Day, today: date) -> None:
    format, name = found.layout.format, found.sheet.name
    columns = {names[0]: column_letters(index) for index, names in found.columns.items()}
    header = Row({}, True, name, found.header_index + 1, {})
    if missing := [
        each.name for each in format.fields.values() if each.required and each.name not in columns
    ]:
        day.errors += [header.locate(NO_COLUMN(each, name=each)) for each in missing]
        day.is_readable = False
        return
    day.has_trades_table |= found.layout == TRADES
    rows: dict[Any, Row] = getattr(day, format.code)
    key = INSTRUMENT_CODE.name if found.layout == INSTRUMENTS else NUMBER.name
    try:
        for content in found.contents():
            reading = format.read(content, today)
            values = {name: value for name, value in reading.values.items() if value is not None}
            row = Row(values, not reading.errors, name, content.row, columns)
            day.errors += map(row.locate, reading.errors)
            day.warnings += map(row.locate, reading.warnings)
            if key in values and (first := rows.setdefault(values[key], row)) is not row:
                day.errors.append(
                    row.locate(TWICE(key, found=quoted(str(values[key])), row=first.number))
                )
    except Refusal as refusal:
        day.errors.append(replace(refusal.problem, location=name))
        day.is_readable = False


def _settle_date(day: Day) -> None:
    """Gives the day the date that most rows have, and refuses the rows that have another."""
    dated = [row for row in (*day.bids.values(), *day.trades.values()) if DATE.name in row.values]
    if not dated:
        return
    usual = day.date = mode(DATE.of(row.values) for row in dated)
    for row in dated:
        if DATE.of(row.values) != usual:
            day.errors.append(
                row.locate(
                    OTHER_DAY(DATE.name, found=show_date(DATE.of(row.values)), day=show_date(usual))
                )
            )
