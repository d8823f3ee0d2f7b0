"""A batch: a sheet with a header, and one document a row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import count
from operator import itemgetter

from portal.formats import limits
from portal.formats.content import Content
from portal.formats.declaration import Format
from portal.formats.problems import Refusal, Rule, quoted
from portal.formats.sheets import BAD_QUOTES, TOO_MANY_ROWS, Sheet, column_letters
from portal.formats.spelling import fold
from portal.formats.workbook_process import TITLE_ROWS

UNKNOWN_COLUMNS = Rule("sheet.unknown_column", "Не распознаны и пропущены столбцы: {titles}.")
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

# The columns that the portal adds to a returned workbook, and passes over when it comes back.
MARKS = ("Результат обработки", "Номер, присвоенный биржей", "Замечания биржи")
# Over the values of a CSV row that overran its header, so that the row stays refused.
SURPLUS = "Лишнее значение"
_FEWEST_COLUMNS = 3
_LONGEST_TITLE = 300
_DECORATION = re.compile(r"[*:.,_()\-]")
_TOTAL = re.compile(r"(?:итого|всего|общий итог|total):?", re.IGNORECASE)
_FIGURE = re.compile(r"[-+\d\s.,]+|[xXхХ×–—]")


@lru_cache(maxsize=4096)
def _key(title: str) -> str:
    return _DECORATION.sub("", fold(title))


@cache
def _names_by_title(format: Format) -> dict[str, tuple[str, ...]]:
    """Variants share titles such as «Марка»; a row's own variant picks among their fields."""
    names: dict[str, tuple[str, ...]] = {}
    for field in format.fields.values():
        for key in {_key(title) for title in (field.name, field.label, *field.aliases)}:
            names[key] = (*names.get(key, ()), field.name)
    return names


@dataclass(frozen=True)
class Layout:
    """`needs` tells this format's sheet from that of a format with similar columns."""

    format: Format
    needs: tuple[str, ...] = ()

    def columns(self, header: Sequence[str]) -> dict[int, tuple[str, ...]]:
        by_title = _names_by_title(self.format)
        found = {
            index: by_title.get(_key(title[:_LONGEST_TITLE]))
            for index, title in enumerate(header)
            if title
        }
        return {index: names for index, names in found.items() if names}

    def score(self, header: Sequence[str]) -> int:
        columns = set(self.columns(header).values())
        present = {name for names in columns for name in names}
        enough = len(columns) >= _FEWEST_COLUMNS and present.issuperset(self.needs)
        return len(columns) if enough else 0


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    layout: Layout
    header_index: int

    @property
    def header(self) -> list[str]:
        return self.sheet.rows[self.header_index]

    @property
    def columns(self) -> dict[int, tuple[str, ...]]:
        return self.layout.columns(self.header)

    def _body(self) -> list[tuple[int, list[str]]]:
        """The filled rows with their numbers, less a row of columns' numbers and one of totals."""
        below = enumerate(self.sheet.rows[self.header_index + 1 :], self.header_index + 2)
        body = [(number, row) for number, row in below if any(row)]
        if body and _numbers_columns(body[0][1]):
            del body[0]
        if body and _is_total(body[-1][1]):
            del body[-1]
        if len(body) > limits.SHEET_ROWS:
            raise Refusal(TOO_MANY_ROWS())
        return body

    def contents(self) -> Iterator[Content]:
        columns, header, sheet = self.columns, self.header, self.sheet
        cells = [(name, index) for index, names in columns.items() for name in names]
        first_column = dict(reversed(cells))
        repeats = [(name, index) for name, index in cells if first_column[name] != index]
        places = {name: column_letters(index) for name, index in first_column.items()}
        unknown = [
            quoted(title)
            for index, title in enumerate(header)
            if title and index not in columns and title not in (*MARKS, SURPLUS)
        ]
        warnings = [UNKNOWN_COLUMNS(titles=", ".join(unknown[:10]))] if unknown else []
        surplus = [index for index, title in enumerate(header) if title == SURPLUS]
        partial = bool(self.layout.format.keeps)
        probes = list(columns)[:_FEWEST_COLUMNS]
        pick, letters = itemgetter(*first_column.values()), list(places.values())
        for number, row in self._body():
            row = row + [""] * (len(header) - len(row))
            is_filled = any(row[index] for index in columns) or number in sheet.misquoted
            if not is_filled or self._is_header(row, number, probes):
                continue
            texts = dict(zip(first_column, pick(row), strict=True))
            content = Content(texts, typed=True, sheet=sheet.name, row=number, partial=partial)
            moved = {}
            for name, index in repeats:
                if row[index] and texts[name] not in ("", row[index]):
                    content.errors.append(TWO_COLUMNS(name))
                elif row[index]:
                    texts[name], moved[name] = row[index], column_letters(index)
            if number in sheet.misquoted:
                cell = f"{sheet.name}!{column_letters(sheet.misquoted[number])}{number}"
                content.errors.append(replace(BAD_QUOTES(line=number), location=cell))
            elif any(row[i] for i in surplus) or (sheet.is_text and any(row[len(header) :])):
                content.errors.append(SHIFTED())
            content.places = list((places | moved).values()) if moved else letters.copy()
            # Said once, with the first row.
            content.warnings, warnings = warnings, []
            yield content

    def _is_header(self, row: list[str], number: int, probes: list[int]) -> bool:
        """A header printed again, or given both by names and by titles."""
        by_title = _names_by_title(self.layout.format)
        if not all(_key(row[index][:_LONGEST_TITLE]) in by_title for index in probes):
            return False
        first = self.columns
        if not all(
            set(names) & set(first.get(index, ()))
            for index, names in self.layout.columns(row).items()
        ):
            raise Refusal(SECOND_HEADER(row=number))
        return True


def _numbers_columns(row: list[str]) -> bool:
    filled = list(filter(None, row))
    in_order = all(cell == str(number) for cell, number in zip(filled, count(1)))
    return in_order and len(filled) >= _FEWEST_COLUMNS


def _is_total(row: list[str]) -> bool:
    label, *figures = filter(None, row)
    return bool(_TOTAL.fullmatch(label)) and all(map(_FIGURE.fullmatch, figures))


def find_table(sheet: Sheet, layouts: Sequence[Layout]) -> Table | None:
    """The best header among the first rows. Of equals, the first row and the first layout win."""
    candidates = (
        (layout.score(row), Table(sheet, layout, index))
        for index, row in enumerate(sheet.rows[:TITLE_ROWS])
        for layout in layouts
    )
    score, table = max(candidates, key=lambda candidate: candidate[0], default=(0, None))
    return table if score else None
