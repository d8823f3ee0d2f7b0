"""Reads the exchange's published bulletins (form СЭТ-БТ), in the old layout and the new."""

import re
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import zip_longest

from portal.formats.declaring.conditions import IN_THE_FUTURE
from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Date, DecimalNumber, Integer, ValueType
from portal.formats.problems import Problem, Refusal, Rule, quoted
from portal.formats.reading.workbooks.sheets import Sheet, column_letters
from portal.formats.values.spelling import fold, show_date
from portal.market import columns
from portal.market.day_reading import TWICE, Row

INCOMPLETE = Rule("bulletin.incomplete", "В бюллетене не найдено: {what}.")
UNKNOWN_SECTION = Rule("bulletin.section", "Секции {found} на бирже нет.")
WRONG_TOTAL = Rule("bulletin.total", "В итоге стоит {found}, а сумма строк равна {expected}.")

_TONNE = "Метрическая тонна"
_PRICE = Integer(12)
# A column is known by how its title begins. The rest is misspelt, differently in different years.
_COLUMNS: dict[str, tuple[str, ValueType]] = {
    "icode": ("Код Инструмента", columns.INSTRUMENT_CODE.type),
    "iname": ("Наименование", columns.INSTRUMENT_NAME.type),
    "deli_base": ("Базис", columns.BASIS.type),
    "amnt": ("Объем Договоров в", Integer()),
    "amnt_cash": ("Объем Договоров, руб", columns.TOTAL_TYPE),
    "price_ch": ("Руб.", Integer(12, signed=True)),
    "price_ch_prct": ("%", DecimalNumber(18, 2, signed=True)),
    "price_min": ("Минимальная", _PRICE),
    "price_awt": ("Средневзвешенная", _PRICE),
    "price_max": ("Максимальная", _PRICE),
    "price_market": ("Рыночная", _PRICE),
    "pr_best_offer": ("Лучшее", _PRICE),
    "pr_best_ask": ("Лучший", _PRICE),
    "deal_quant": ("Количество", Integer()),
}
_FIELDS = tuple(
    Field(name, title, type, required=name in ("icode", "iname"))
    for name, (title, type) in _COLUMNS.items()
)
_LINE = Format("line", "", "", (Group("", _FIELDS),))
_TOTAL = Format(
    "total",
    "",
    "",
    (
        Group(
            "", tuple(each for each in _FIELDS if each.name in ("amnt", "amnt_cash", "deal_quant"))
        ),
    ),
)


@dataclass
class Bulletin:
    """Holds what was read from a published bulletin, and the errors found in it."""

    date: "date | None" = None
    # The lines are kept by instrument code, and each is given its `scode` and `measure_unit`.
    lines: dict[str, Row] = field(default_factory=dict)
    errors: list[Problem] = field(default_factory=list)


def is_bulletin(sheet: Sheet) -> bool:
    return any(fold(cell) == fold("Форма СЭТ-БТ") for row in sheet.rows[:10] for cell in row)


def _key(title: str) -> str:
    return fold(title).replace("ь", "ъ")


class _Reader:
    """Reads a sheet from top to bottom: headings, then a table for each section and unit."""

    def __init__(self, sheet: Sheet, today: date, bulletin: Bulletin) -> None:
        self.sheet, self.today, self.bulletin = sheet, today, bulletin
        self.section, self.unit = "", ""
        self.columns: dict[str, int] = {}
        # These are the lines since the last header, until their total closes the table.
        self.open_table: list[Row] | None = None

    def read(self) -> None:
        rows = iter(enumerate(self.sheet.rows, 1))
        for number, cells in rows:
            first = next(filter(None, cells), "")
            label, _, rest = (part.strip() for part in first.partition(":"))
            try:
                if _key(first) == _key("Код Инструмента"):
                    # The header takes two rows.
                    _, lower = next(rows, (0, []))
                    self._begin_table(cells, lower)
                elif self.open_table is not None and label == "Итого":
                    self._close_table(self._row(_TOTAL, cells, number), self.open_table)
                elif self.open_table is not None and first:
                    self._add(self._row(_LINE, cells, number), self.open_table)
                else:
                    self._read_heading(label, rest)
            except Refusal as refusal:
                self.bulletin.errors.append(
                    replace(refusal.problem, location=f"{self.sheet.name}, строка {number}")
                )
                return
        if self.open_table is not None or not self.columns:
            self.bulletin.errors.append(INCOMPLETE(what="таблица инструментов с итогом"))

    def _read_heading(self, label: str, text: str) -> None:
        if label == "Дата торгов":
            day = self.bulletin.date = Date().parse(Date().tidy(text))
            if day and day > self.today:
                raise Refusal(IN_THE_FUTURE(found=show_date(day), today=show_date(self.today)))
        elif label == "Секция Биржи":
            name = (re.findall('[«"](.+?)[»"]', text) or [text])[0]
            self.section = columns.SECTIONS.tidy(name)
            if self.section not in columns.SECTIONS.labels:
                raise Refusal(UNKNOWN_SECTION(found=quoted(name)))
        elif label == "Единица измерения":
            self.unit = columns.UNIT.type.parse(text) or ""

    def _begin_table(self, upper: list[str], lower: list[str]) -> None:
        titles = [_key(below or above) for above, below in zip_longest(upper, lower, fillvalue="")]
        for name, (title, _) in _COLUMNS.items():
            found = [index for index, each in enumerate(titles) if each.startswith(_key(title))]
            if not found:
                raise Refusal(INCOMPLETE(what=f"столбец «{title}…»"))
            self.columns[name] = found[0]
        if not self.unit and _key("тонн") in titles[self.columns["amnt"]]:
            self.unit = _TONNE
        for what, value in (
            ("дата торгов", self.bulletin.date),
            ("секция", self.section),
            ("единица измерения", self.unit),
        ):
            if not value:
                raise Refusal(INCOMPLETE(what=what))
        self.open_table = []

    def _row(self, format: Format, cells: list[str], number: int) -> Row:
        texts = {
            name: cells[index]
            for name, index in self.columns.items()
            if index < len(cells) and cells[index] != "-"
        }
        reading = format.read(Content(texts, typed=True), self.today)
        letters = {name: column_letters(index) for name, index in self.columns.items()}
        row = Row(reading.values, not reading.errors, self.sheet.name, number, letters)
        self.bulletin.errors += map(row.locate, reading.errors)
        return row

    def _add(self, row: Row, table: list[Row]) -> None:
        row.values |= {"scode": self.section, "measure_unit": self.unit}
        table.append(row)
        code = columns.INSTRUMENT_CODE.get(row.values)
        if code and (first := self.bulletin.lines.setdefault(code, row)) is not row:
            self.bulletin.errors.append(
                row.locate(
                    TWICE(columns.INSTRUMENT_CODE.name, found=quoted(code), row=first.number)
                )
            )

    def _close_table(self, total: Row, table: list[Row]) -> None:
        self.open_table = None
        if not all(row.sound for row in table):
            return
        for name, found in total.values.items():
            expected = sum(row.values[name] or 0 for row in table)
            if (found or 0) != expected:
                self.bulletin.errors.append(
                    total.locate(WRONG_TOTAL(name, found=found or 0, expected=expected))
                )


def read(content: Content, today: date) -> Bulletin:
    bulletin = Bulletin()
    sheets = [sheet for each in content.sheets if is_bulletin(sheet := Sheet(*each))]
    if sheets:
        _Reader(sheets[0], today, bulletin).read()
    else:
        bulletin.errors.append(INCOMPLETE(what="лист формы СЭТ-БТ"))
    return bulletin
