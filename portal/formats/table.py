"""A batch: a sheet with a header, and one document a row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from operator import itemgetter

from portal.formats import limits, table_rows, units
from portal.formats.content import Content
from portal.formats.declaration import Field, Format, value_of
from portal.formats.problems import Problem, Refusal, Rule, quoted
from portal.formats.separators import Separators
from portal.formats.sheets import BAD_QUOTES, TOO_MANY_ROWS, Sheet, column_letters
from portal.formats.spelling import AMBIGUOUS_NUMBER
from portal.formats.titles import ROW_NUMBERS, Column, Titles
from portal.formats.types import Date, Number, Text
from portal.formats.types.texts import LETTERS_LOST
from portal.formats.workbook_process import TITLE_ROWS

UNKNOWN_COLUMNS = Rule("sheet.unknown_column", "Не распознаны и пропущены столбцы: {titles}.")
TWO_COLUMNS = Rule("sheet.two_columns", "Для этого поля есть два столбца с разными значениями.")
SECOND_HEADER = Rule(
    "sheet.second_header",
    "В строке {row} начинается таблица с другими столбцами. Перенесите ее на отдельный лист.",
)
ABOVE_HEADER = Rule(
    "sheet.row_above_header",
    "Строка {row} похожа на документ, но стоит выше заголовка. Перенесите заголовок наверх.",
)
SHIFTED = Rule(
    "csv.shifted",
    "В строке больше значений, чем столбцов в заголовке. Если в значении есть разделитель, "
    "возьмите значение в кавычки.",
)
HIDDEN_ROW = Rule(
    "sheet.hidden_row",
    "Строка скрыта фильтром или вручную, но портал читает и скрытые строки. "
    "Ненужную строку удалите из файла.",
)
DITTO = Rule("sheet.ditto", "Указано {found}. Запишите само значение: строки читаются порознь.")
REMARKS_SKIPPED = Rule("sheet.remark_skipped", "Пропущены строки, не похожие на документ: {rows}.")

# The columns that the portal adds to a returned workbook, and passes over when it comes back.
MARKS = ("Результат обработки", "Номер, присвоенный биржей", "Замечания биржи")
# Over the values of a CSV row that overran its header, so that the row stays refused.
SURPLUS = "Лишнее значение"
DASHES = frozenset(mark * times for mark in "-–—−" for times in (1, 2, 3))
_FEWEST_COLUMNS = 3
# In a narrower table, a row of a few figures may well be a document.
_WIDE = 10
_DITTO = frozenset({'"', '-"-', "-»-", "-«-", "—»—", '—"—', "-//-", "//", "-II-", "то же", "То же"})
_SIGNS = DASHES | _DITTO
# The letters «а», «е» and «о» in UTF-8, read as windows-1251 or windows-1252 and saved again.
_GARBLED = re.compile("Р[°µѕ]|Ð[°µ¾]")


@dataclass(frozen=True)
class Layout:
    """`needs` tells this format's sheet from that of a format with similar columns."""

    format: Format
    needs: tuple[str, ...] = ()
    # Columns that are read although they are not the format's fields.
    beside: tuple[Field, ...] = ()
    fewest: int = _FEWEST_COLUMNS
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
        found = {index: self.titles.find(title) for index, title in enumerate(header) if title}
        return {index: column for index, column in found.items() if column}

    def columns(self, header: Sequence[str]) -> dict[int, tuple[str, ...]]:
        return {index: column.names for index, column in self.find(header).items()}

    def score(self, header: Sequence[str]) -> int:
        if table_rows.holds_data(header):
            return 0
        columns = set(self.columns(header).values())
        present = {name for names in columns for name in names}
        enough = len(columns) >= self.fewest and present.issuperset(self.needs)
        is_own = not self.one_of or not present.isdisjoint(self.one_of)
        return len(columns) if enough and is_own else 0

    def joined(self, top: Sequence[str], bottom: Sequence[str]) -> list[str]:
        """The titles of a header of two rows. A cell merged across is in its first column."""
        header, group = [], ""
        for upper, lower in zip_longest(top, bottom, fillvalue=""):
            is_alone = lower in ("", upper, *MARKS)
            group = "" if is_alone else upper or group
            both = f"{group}, {lower}" if group else lower or upper
            header.append(lower if group and not self.knows(both) and self.knows(lower) else both)
        return header

    def unknown(self, header: Sequence[str]) -> list[str]:
        columns = self.find(header)
        return [
            title
            for index, title in enumerate(header)
            if title and index not in columns and title not in (*MARKS, SURPLUS)
            if not (ROW_NUMBERS.fullmatch(title) or units.of_column(title))
        ]


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    layout: Layout
    # Of the lower row, if the header has two.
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
        """The texts above the header."""
        return [cell for row in self.sheet.rows[: self.header_index] for cell in row if cell]

    @cached_property
    def notes(self) -> list[str]:
        """The lines of text below the header, between the rows or after them."""
        below = filter(any, self.sheet.rows[self.header_index + 1 :])
        lines = (row for row in below if table_rows.is_remark(row) and not table_rows.is_total(row))
        return list(map("".join, lines))

    @property
    def columns(self) -> dict[int, tuple[str, ...]]:
        return self.layout.columns(self.header)

    def _require_no_data_above(self) -> None:
        """Sorting a sheet may leave its header among the rows."""
        fields = self.layout.titles.fields
        first = {at: fields[names[0]] for at, names in self.columns.items()}
        typed = {at: each for at, each in first.items() if isinstance(each.type, Number | Date)}
        needed = max(2, sum(each.required for each in typed.values()) // 2)
        for number, row in enumerate(self.sheet.rows[: self.header_index], 1):
            fitting = sum(bool(value_of(typed[at], row[at])) for at in typed if at < len(row))
            is_full = 3 * sum(map(bool, row)) >= len(first)
            if fitting >= needed and is_full and not _is_summary(row):
                raise Refusal(ABOVE_HEADER(row=number))

    def body(self) -> tuple[list[tuple[int, list[str]]], dict[int, str]]:
        """The rows of data with their numbers, and the columns' units if a row gives them."""
        rows = self.sheet.rows
        given: dict[int, str] = {}
        below = enumerate(rows[self.header_index + 1 :], self.header_index + 2)
        body = [(number, row) for number, row in below if any(row)]
        for _, row in body[:3]:
            found = table_rows.units_in(row, rows[self.header_index])
            if found is None and not table_rows.numbers_columns(row):
                break
            given |= found or {}
            del body[0]
        last = [row for _, row in body[-TITLE_ROWS:]]
        del body[len(body) - table_rows.footer_length(last, max(len(self.header), 5)) :]
        body = [each for each in body if not table_rows.is_total(each[1])]
        if len(body) > limits.SHEET_ROWS:
            raise Refusal(TOO_MANY_ROWS())
        return body, given

    def contents(self) -> Iterator[Content]:
        self._require_no_data_above()
        body, given = self.body()
        remarks = {number for number, row in body if table_rows.is_remark(row)}
        if body and len(self.header) >= _WIDE and table_rows.is_bare_total(body[-1][1]):
            remarks.add(body[-1][0])
        remarks -= self.sheet.misquoted.keys()
        reader = _RowReader(self, [row for _, row in body], given)
        warnings = self._passed_over(sorted(remarks))
        for number, row in body:
            if number not in remarks and (content := reader.read(number, row)):
                # Said once, with the first row.
                content.warnings[:0], warnings = warnings, []
                yield content

    def _passed_over(self, remarks: list[int]) -> list[Problem]:
        found = []
        if unknown := self.layout.unknown(self.header):
            found.append(UNKNOWN_COLUMNS(titles=", ".join(map(quoted, unknown[:10]))))
        if remarks:
            found.append(REMARKS_SKIPPED(rows=", ".join(map(str, remarks[:20]))))
        return found


def _is_summary(row: Sequence[str]) -> bool:
    return table_rows.is_total(row) or table_rows.numbers_columns(row)


class _RowReader:
    def __init__(self, table: Table, rows: list[list[str]], given: dict[int, str]) -> None:
        self._table, self._sheet, self._titles = table, table.sheet, table.layout.titles
        self._columns = columns = table.layout.find(table.header)
        cells = [(name, index) for index, column in columns.items() for name in column.names]
        self._first = first = dict(reversed(cells))
        self._repeats = [(name, index) for name, index in cells if first[name] != index]
        self._places = {name: column_letters(index) for name, index in first.items()}
        self._pick = itemgetter(*first.values(), 0)
        self._surplus = [index for index, title in enumerate(table.header) if title == SURPLUS]
        self._numeric = [at for at, column in columns.items() if self._titles.has_number(column)]
        named = {at: columns[at].unit or given.get(at) for at in self._numeric}
        self._units = {at: each for at, each in named.items() if each}
        self._follows_header = False
        lines = (*table.heading, *table.notes[-TITLE_ROWS:])
        for unit in (each for text in lines for each in units.mentioned_in(text)):
            self._units = dict.fromkeys(self._measured_in(units.family(unit)), unit) | self._units
        self._unit_cells = [
            (at, source)
            for source, title in enumerate(table.header)
            if source not in columns
            for at in self._measured_in(units.of_column(title))
        ]
        not_numbers = columns.keys() - self._numeric
        used = (at for at in range(len(table.header)) if at not in not_numbers)
        self._separators = Separators.of({row[at] for at in used for row in rows if at < len(row)})

    def _fields(self, index: int) -> Iterator[Field]:
        return (self._titles.fields[name] for name in self._columns[index].names)

    def _measured_in(self, unit: str | None) -> list[int]:
        """The columns whose fields take this unit."""
        return [
            at
            for at in self._numeric
            if any(unit in getattr(each.type, "units", ()) for each in self._fields(at))
        ]

    def read(self, number: int, row: list[str]) -> Content | None:
        sheet, width = self._sheet, len(self._table.header)
        row = row + [""] * (width - len(row))
        is_filled = any(row[index] for index in self._columns) or number in sheet.misquoted
        if not is_filled or self._takes_units(row, number):
            return None
        content = Content({}, typed=True, sheet=sheet.name, row=number)
        if not _SIGNS.isdisjoint(row):
            self._read_signs(row, content)
        if self._separators.raise_doubts:
            self._settle_separators(row, content)
        if self._units or self._unit_cells:
            self._add_units(row)
        self._fill(content, row)
        if number in sheet.misquoted:
            cell = f"{sheet.name}!{column_letters(sheet.misquoted[number])}{number}"
            content.errors.append(replace(BAD_QUOTES(line=number), location=cell))
        elif any(row[i] for i in self._surplus) or (sheet.is_text and any(row[width:])):
            content.errors.append(SHIFTED())
        if _GARBLED.search(" ".join(row)):
            garbled = ((n, text) for n, text in content.texts.items() if _GARBLED.search(text))
            content.errors += [LETTERS_LOST(name, found=quoted(text)) for name, text in garbled]
        if number in sheet.hidden:
            content.warnings.append(HIDDEN_ROW())
        return content

    def _takes_units(self, row: list[str], number: int) -> bool:
        """Whether it is a further header or its row of units. They speak for the rows below."""
        given = table_rows.units_in(row, self._table.header) if self._follows_header else None
        self._follows_header = self._is_header(row, number)
        if self._follows_header:
            found = self._table.layout.find(row).items()
            given = {at: column.unit for at, column in found if column.unit}
        if given is None:
            return False
        self._units |= {at: unit for at, unit in given.items() if at in self._numeric}
        return True

    def _add_units(self, row: list[str]) -> None:
        """A unit that stands elsewhere is put after its number, for the field to judge."""
        own = [(at, units.in_cell(row[source])) for at, source in self._unit_cells]
        for index, unit in (*own, *self._units.items()):
            if unit and row[index][-1:].isdigit() and not units.split(row[index])[1]:
                row[index] += f" {unit}"

    def _fill(self, content: Content, row: list[str]) -> None:
        content.texts = texts = dict(zip(self._first, self._pick(row), strict=False))
        moved = {}
        for name, index in self._repeats:
            if row[index] and texts[name] not in ("", row[index]):
                content.errors.append(TWO_COLUMNS(name))
            elif row[index]:
                texts[name], moved[name] = row[index], column_letters(index)
        content.places = list((self._places | moved if moved else self._places).values())

    def _read_signs(self, row: list[str], content: Content) -> None:
        """A dash is an empty cell, though for a required text it may be all there is to say."""
        for index, column in self._columns.items():
            if row[index] in _DITTO:
                content.errors += [DITTO(name, found=quoted(row[index])) for name in column.names]
            elif row[index] in DASHES and not all(map(self._takes_dash, self._fields(index))):
                row[index] = ""

    def _takes_dash(self, field: Field) -> bool:
        is_text = field.required and type(field.type) is Text
        return is_text and field.name not in self._table.layout.not_dashes

    def _settle_separators(self, row: list[str], content: Content) -> None:
        for index in self._numeric:
            if not (found := row[index]):
                continue
            row[index], rule = self._separators.judge(found, is_text=self._sheet.is_text)
            for field in self._fields(index) if rule else ():
                if rule is AMBIGUOUS_NUMBER and isinstance(field.type, Number):
                    content.errors.append(rule(field.name, found=quoted(found)))
                elif rule and (value := value_of(field, row[index])) and value != found:
                    shown = field.show(value)
                    content.warnings.append(rule(field.name, found=quoted(found), value=shown))

    def _is_header(self, row: list[str], number: int) -> bool:
        """A header printed again, or given both by names and by titles."""
        table = self._table
        own = table.sheet.rows[table.header_index - table.has_two_rows : table.header_index + 1]
        if any(row[: len(each)] == each for each in own):
            return True
        for index, _ in zip(self._columns, range(_FEWEST_COLUMNS), strict=False):
            if not self._titles.exact(row[index]):
                return False
        for index, names in table.layout.columns(row).items():
            if index not in self._columns or not set(names) & set(self._columns[index].names):
                raise Refusal(SECOND_HEADER(row=number))
        return True


def find_table(sheet: Sheet, layouts: Sequence[Layout]) -> Table | None:
    """The best header among the first rows. Of equals, a single row wins, and then the first."""
    rows = sheet.rows[:TITLE_ROWS]
    worded = [index for index, row in enumerate(rows) if not table_rows.holds_data(row)]
    candidates = [Table(sheet, layout, index) for index in worded for layout in layouts]
    candidates += [
        replace(each, has_two_rows=True) for each in candidates if each.header_index - 1 in worded
    ]
    scored = ((each.layout.score(each.header), each) for each in candidates)
    score, table = max(scored, key=itemgetter(0), default=(0, None))
    return table if score else None
