"""Finding a table on a sheet: its header, and the rows of data, each of which is a document."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from operator import itemgetter

from portal.formats import limits
from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format, value_of
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Date, Number
from portal.formats.problems import Problem, Refusal, Rule, quoted
from portal.formats.reading.tables import non_data_rows
from portal.formats.reading.tables.row_reader import (
    FEWEST_COLUMNS,
    SURPLUS,
    RowReader,
)
from portal.formats.reading.tables.titles import ROW_NUMBERS, Column, Titles
from portal.formats.reading.workbooks.cells import TITLE_ROWS
from portal.formats.reading.workbooks.sheets import TOO_MANY_ROWS, Sheet
from portal.formats.values import units

UNKNOWN_COLUMNS = Rule("sheet.unknown_column", "Не распознаны и пропущены столбцы: {titles}.")
ABOVE_HEADER = Rule(
    "sheet.row_above_header",
    "Строка {row} похожа на документ, но стоит выше заголовка. Перенесите заголовок наверх.",
)
REMARKS_SKIPPED = Rule("sheet.remark_skipped", "Пропущены строки, не похожие на документ: {rows}.")

# The columns that the portal adds to a returned workbook, and passes over when it comes back.
MARKS = ("Результат обработки", "Номер, присвоенный биржей", "Замечания биржи")
# In a narrower table, a row of a few figures may well be a document.
_WIDE = 10


@dataclass(frozen=True)
class Layout:
    """Describes the sheet of a format: which columns it has, and how its header is recognised."""

    format: Format
    # The fields that must have columns. They tell this sheet from a similar one of another format.
    needs: tuple[str, ...] = ()
    # Columns that are read although they are not the format's fields.
    beside: tuple[Field, ...] = ()
    # A header has at least so many known columns.
    fewest: int = FEWEST_COLUMNS
    # As `needs`, but any one of them is enough.
    one_of: tuple[str, ...] = ()
    # Required texts for which a dash is no answer.
    not_dashes: frozenset[str] = frozenset()

    @cached_property
    def titles(self) -> Titles:
        return Titles((*self.format.fields.values(), *self.beside))

    def knows(self, title: str) -> bool:
        return self.titles.find(title) is not None

    def find(self, header: Sequence[str]) -> dict[int, Column]:
        """Returns the known columns of a header, by index."""
        found = {index: self.titles.find(title) for index, title in enumerate(header) if title}
        return {index: column for index, column in found.items() if column}

    def columns(self, header: Sequence[str]) -> dict[int, tuple[str, ...]]:
        return {index: column.names for index, column in self.find(header).items()}

    def score(self, header: Sequence[str]) -> int:
        """Returns how many known columns a row has, or 0 if it cannot be this layout's header."""
        if non_data_rows.holds_data(header):
            return 0
        columns = set(self.columns(header).values())
        present = {name for names in columns for name in names}
        enough = len(columns) >= self.fewest and present.issuperset(self.needs)
        is_own = not self.one_of or not present.isdisjoint(self.one_of)
        return len(columns) if enough and is_own else 0

    def joined(self, top: Sequence[str], bottom: Sequence[str]) -> list[str]:
        """Returns the titles of a header of two rows.

        A cell that is merged across has its text in its first column only.
        """
        header, group = [], ""
        for upper, lower in zip_longest(top, bottom, fillvalue=""):
            is_alone = lower in ("", upper, *MARKS)
            group = "" if is_alone else upper or group
            both = f"{group}, {lower}" if group else lower or upper
            header.append(lower if group and not self.knows(both) and self.knows(lower) else both)
        return header

    def unknown(self, header: Sequence[str]) -> list[str]:
        """Returns the titles that name no field, and that deserve a warning."""
        columns = self.find(header)
        return [
            title
            for index, title in enumerate(header)
            if title and index not in columns and title not in (*MARKS, SURPLUS)
            if not (ROW_NUMBERS.fullmatch(title) or units.of_column(title))
        ]


@dataclass(frozen=True)
class Table:
    """A sheet whose header has been found, with the layout that the header fits."""

    sheet: Sheet
    layout: Layout
    # The index of the header's row, or of the lower one if it has two.
    header_index: int
    has_two_rows: bool = False

    @cached_property
    def header(self) -> list[str]:
        rows, index = self.sheet.rows, self.header_index
        return (
            self.layout.joined(*rows[index - 1 : index + 1]) if self.has_two_rows else rows[index]
        )

    @property
    def heading(self) -> list[str]:
        """Returns the texts above the header."""
        return [cell for row in self.sheet.rows[: self.header_index] for cell in row if cell]

    @cached_property
    def notes(self) -> list[str]:
        """Returns the lines of text below the header, between the rows or after them."""
        below = filter(any, self.sheet.rows[self.header_index + 1 :])
        lines = (
            row for row in below if non_data_rows.is_remark(row) and not non_data_rows.is_total(row)
        )
        return list(map("".join, lines))

    @property
    def columns(self) -> dict[int, tuple[str, ...]]:
        return self.layout.columns(self.header)

    def _require_no_data_above(self) -> None:
        """Refuses a sheet with a document above its header, as sorting may leave it."""
        fields = self.layout.titles.fields
        first = {at: fields[names[0]] for at, names in self.columns.items()}
        typed = {at: each for at, each in first.items() if isinstance(each.type, Number | Date)}
        needed = max(2, sum(each.required for each in typed.values()) // 2)
        for number, row in enumerate(self.sheet.rows[: self.header_index], 1):
            fitting = sum(bool(value_of(typed[at], row[at])) for at in typed if at < len(row))
            is_full = 3 * sum(map(bool, row)) >= len(first)
            is_data = fitting >= needed and is_full
            if is_data and not (
                non_data_rows.is_total(row) or non_data_rows.is_column_numbering(row)
            ):
                raise Refusal(ABOVE_HEADER(row=number))

    def body(self) -> tuple[list[tuple[int, list[str]]], dict[int, str]]:
        """Returns the rows of data with their numbers, and the units that a row of units gives."""
        rows = self.sheet.rows
        given: dict[int, str] = {}
        below = enumerate(rows[self.header_index + 1 :], self.header_index + 2)
        body = [(number, row) for number, row in below if any(row)]
        # Rows of units and of column numbers may follow the header.
        for _, row in body[:3]:
            found = non_data_rows.units_in(row, rows[self.header_index])
            if found is None and not non_data_rows.is_column_numbering(row):
                break
            given |= found or {}
            del body[0]
        last = [row for _, row in body[-TITLE_ROWS:]]
        footer_length = non_data_rows.footer_length(last, max(len(self.header), 5))
        del body[len(body) - footer_length :]
        body = [
            (number, row)
            for number, row in body
            if not (non_data_rows.is_total(row) or non_data_rows.is_subtotal(row, rows[number - 2]))
        ]
        if len(body) > limits.SHEET_ROWS:
            raise Refusal(TOO_MANY_ROWS())
        return body, given

    def contents(self) -> Iterator[Content]:
        """Yields the content of each row that is a document."""
        self._require_no_data_above()
        body, given = self.body()
        remarks = {number for number, row in body if non_data_rows.is_remark(row)}
        if body and len(self.header) >= _WIDE and non_data_rows.is_bare_total(body[-1][1]):
            remarks.add(body[-1][0])
        remarks -= self.sheet.misquoted.keys()
        reader = RowReader(self, [row for _, row in body], given)
        warnings = self._passed_over(sorted(remarks))
        for number, row in body:
            if number not in remarks and (content := reader.read(number, row)):
                if warnings:
                    # The warnings about the whole table are given once, with its first row.
                    content.warnings = [*warnings, *content.warnings]
                    warnings = []
                yield content

    def _passed_over(self, remarks: list[int]) -> list[Problem]:
        found = []
        if unknown := self.layout.unknown(self.header):
            found.append(UNKNOWN_COLUMNS(titles=", ".join(map(quoted, unknown[:10]))))
        if remarks:
            found.append(REMARKS_SKIPPED(rows=", ".join(map(str, remarks[:20]))))
        return found


def find_table(sheet: Sheet, layouts: Sequence[Layout]) -> Table | None:
    """Returns the table whose header scores best among the sheet's first rows.

    Of equal ones, a header of one row wins over one of two, and then the first wins.
    """
    rows = sheet.rows[:TITLE_ROWS]
    worded = [index for index, row in enumerate(rows) if not non_data_rows.holds_data(row)]
    candidates = [Table(sheet, layout, index) for index in worded for layout in layouts]
    candidates += [
        replace(each, has_two_rows=True) for each in candidates if each.header_index - 1 in worded
    ]
    scored = ((each.layout.score(each.header), each) for each in candidates)
    score, table = max(scored, key=itemgetter(0), default=(0, None))
    return table if score else None
