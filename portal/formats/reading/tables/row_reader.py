"""The cells of a table's row as the texts of one document."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from operator import itemgetter
from typing import TYPE_CHECKING

from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import value_of
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Number, Text
from portal.formats.declaring.types.texts import LETTERS_LOST
from portal.formats.problems import Refusal, Rule, quoted
from portal.formats.reading.tables import non_data_rows
from portal.formats.reading.tables.separators import Separators
from portal.formats.reading.workbooks.cells import TITLE_ROWS
from portal.formats.reading.workbooks.sheets import BAD_QUOTES, column_letters
from portal.formats.values import units
from portal.formats.values.spelling import AMBIGUOUS_NUMBER

if TYPE_CHECKING:
    from portal.formats.reading.tables.table import Table

TWO_COLUMNS = Rule("sheet.two_columns", "Для этого поля есть два столбца с разными значениями.")
SECOND_HEADER = Rule(
    "sheet.second_header",
    "В строке {row} начинается таблица с другими столбцами. Перенесите ее на отдельный лист.",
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

# In a marked-up workbook, this is the title over the values of a CSV row that overran its header.
# It keeps that row refused when the workbook is sent again.
SURPLUS = "Лишнее значение"
DASHES = frozenset(mark * times for mark in "-–—−" for times in (1, 2, 3))
FEWEST_COLUMNS = 3
_DITTO = frozenset({'"', '-"-', "-»-", "-«-", "—»—", '—"—', "-//-", "//", "-II-", "то же", "То же"})
_SIGNS = DASHES | _DITTO
# The letters «а», «е» and «о» in UTF-8, read as windows-1251 or windows-1252 and saved again.
_GARBLED = re.compile("Р[°µѕ]|Ð[°µ¾]")


class RowReader:
    """Turns the rows of one table into contents, in their order.

    What all the rows share is worked out once, since a table may have 100,000 of them.
    """

    def __init__(self, table: "Table", rows: list[list[str]], given: dict[int, str]) -> None:
        """Takes all the rows of data, and the units that a row under the header has `given`."""
        self._table, self._sheet, self._titles = table, table.sheet, table.layout.titles
        self._columns = columns = table.layout.find(table.header)
        self._follows_header = False

        # A field is read from its first column. Any further column of it must agree with that.
        cells = [(name, index) for index, column in columns.items() for name in column.names]
        self._first_columns = first = dict(reversed(cells))
        self._further_columns = [(name, index) for name, index in cells if first[name] != index]
        self._places = {name: column_letters(index) for name, index in first.items()}
        # The extra 0 makes it give a tuple even if there is only one field.
        self._pick_cells = itemgetter(*first.values(), 0)
        self._surplus = [index for index, title in enumerate(table.header) if title == SURPLUS]

        self._numeric = [at for at, column in columns.items() if self._titles.has_number(column)]
        self._units = self._stated_units(given)
        # Each numeric column that has its unit in another column, with that column.
        self._unit_columns = [
            (at, source)
            for source, title in enumerate(table.header)
            if source not in columns
            for at in self._measured_in(units.of_column(title))
        ]
        not_numbers = columns.keys() - self._numeric
        used = (at for at in range(len(table.header)) if at not in not_numbers)
        self._separators = Separators.of({row[at] for at in used for row in rows if at < len(row)})

    def _stated_units(self, given: dict[int, str]) -> dict[int, str]:
        """Returns each column's unit: its title's, the `given` one, or else one from a note."""
        named = {at: self._columns[at].unit or given.get(at) for at in self._numeric}
        stated = {at: unit for at, unit in named.items() if unit}
        for line in (*self._table.heading, *self._table.notes[-TITLE_ROWS:]):
            for unit in units.mentioned_in(line):
                for at in self._measured_in(units.family(unit)):
                    stated.setdefault(at, unit)
        return stated

    def _fields(self, index: int) -> Iterator[Field]:
        return (self._titles.fields[name] for name in self._columns[index].names)

    def _measured_in(self, unit: str | None) -> list[int]:
        """Returns the columns whose fields take this unit."""
        return [
            at
            for at in self._numeric
            if any(unit in getattr(each.type, "units", ()) for each in self._fields(at))
        ]

    def read(self, number: int, row: list[str]) -> Content | None:
        """Returns a row's content, or None if the row is empty, a header or a row of units."""
        sheet, width = self._sheet, len(self._table.header)
        row = row + [""] * (width - len(row))
        is_filled = any(row[index] for index in self._columns) or number in sheet.misquoted
        if not is_filled or self._takes_units(row, number):
            return None
        content = Content({}, typed=True, sheet=sheet.name, row=number)
        if not _SIGNS.isdisjoint(row):
            self._read_signs(row, content)
        if self._separators.may_be_ambiguous:
            self._read_separators(row, content)
        if self._units or self._unit_columns:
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
        """Says whether a row is a further header or its row of units.

        If so, it takes that row's units for the rows below.
        """
        given = non_data_rows.units_in(row, self._table.header) if self._follows_header else None
        self._follows_header = self._is_header(row, number)
        if self._follows_header:
            found = self._table.layout.find(row).items()
            given = {at: column.unit for at, column in found if column.unit}
        if given is None:
            return False
        self._units |= {at: unit for at, unit in given.items() if at in self._numeric}
        return True

    def _add_units(self, row: list[str]) -> None:
        """Puts after each number the unit that is stated elsewhere, for its field to judge."""
        own = [(at, units.in_cell(row[source])) for at, source in self._unit_columns]
        for index, unit in (*own, *self._units.items()):
            if unit and row[index][-1:].isdigit() and not units.split(row[index])[1]:
                row[index] += f" {unit}"

    def _fill(self, content: Content, row: list[str]) -> None:
        content.texts = texts = dict(zip(self._first_columns, self._pick_cells(row), strict=False))
        moved = {}
        for name, index in self._further_columns:
            if row[index] and texts[name] not in ("", row[index]):
                content.errors.append(TWO_COLUMNS(name))
            elif row[index]:
                texts[name], moved[name] = row[index], column_letters(index)
        content.places = list((self._places | moved if moved else self._places).values())

    def _read_signs(self, row: list[str], content: Content) -> None:
        """Refuses ditto marks, and empties the cells that hold a dash.

        A required text keeps its dash, which may be all that there is to say.
        """
        for index, column in self._columns.items():
            if row[index] in _DITTO:
                content.errors += [DITTO(name, found=quoted(row[index])) for name in column.names]
            elif row[index] in DASHES and not all(map(self._takes_dash, self._fields(index))):
                row[index] = ""

    def _takes_dash(self, field: Field) -> bool:
        is_text = field.required and type(field.type) is Text
        return is_text and field.name not in self._table.layout.not_dashes

    def _read_separators(self, row: list[str], content: Content) -> None:
        """Reads each number such as `120,345` as the rest of the table suggests, or objects."""
        for index in self._numeric:
            if not (found := row[index]):
                continue
            row[index], rule = self._separators.judge(found, is_text=self._sheet.is_text)
            if rule is None:
                continue
            for field in self._fields(index):
                if rule is AMBIGUOUS_NUMBER and isinstance(field.type, Number):
                    content.errors.append(rule(field.name, found=quoted(found)))
                elif (value := value_of(field, row[index])) and value != found:
                    shown = field.show(value)
                    content.warnings.append(rule(field.name, found=quoted(found), value=shown))

    def _is_header(self, row: list[str], number: int) -> bool:
        """Says whether a row is the header again, in the same words or in other titles.

        It raises `Refusal` if the row is the header of a table with other columns.
        """
        table = self._table
        top = table.header_index - 1 if table.has_two_rows else table.header_index
        header_rows = table.sheet.rows[top : table.header_index + 1]
        if any(row[: len(each)] == each for each in header_rows):
            return True
        for index in islice(self._columns, FEWEST_COLUMNS):
            if not self._titles.exact(row[index]):
                return False
        for index, names in table.layout.columns(row).items():
            if index not in self._columns or not set(names) & set(self._columns[index].names):
                raise Refusal(SECOND_HEADER(row=number))
        return True
