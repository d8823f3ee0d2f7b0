"""How to read a table that has an organisation's own columns and words."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from portal.formats.declaring.content import Content
from portal.formats.declaring.types import Date
from portal.formats.problems import Problem, Rule, quoted
from portal.formats.reading.tables import non_data_rows, titles
from portal.formats.reading.tables.table import Layout, Table
from portal.formats.reading.tables.titles import Column
from portal.formats.reading.workbooks.cells import TITLE_ROWS
from portal.formats.reading.workbooks.sheets import Sheet
from portal.formats.values import units
from portal.formats.values.spelling import fold

MISFIT = Rule(
    "mapping.misfit",
    "Таблица похожа на сопоставленную, но пропали, удвоились или появились столбцы: {titles}. "
    "Загрузите ее в кабинете и сопоставьте заново.",
)
CONSTANT_DATE = Rule(
    "mapping.constant_date", "В файле этой даты нет. Для всех строк взята {date} из сопоставления."
)

_FEWEST_TITLES = 3
# The share of a mapping's titles that a table must have to be taken for the mapped one.
_SHARE_NEEDED = 0.7


def column_keys(header: Sequence[str]) -> list[str]:
    """Returns a key for each column, made from its title so that columns may move.

    Columns of one title are told apart by their order.
    """
    seen: Counter[str] = Counter()
    keys = []
    for key in map(titles.key, header):
        seen[key] += 1
        keys.append(key and f"{key}#{seen[key]}")
    return keys


@dataclass(frozen=True)
class Mapping:
    """What an organisation has said about the columns and the words of one of its tables."""

    # All the titles of the table, those that are passed over included.
    header: list[str] = field(default_factory=list)
    # These give, by a field's name, its column's key, its constant, and our text for each word.
    columns: dict[str, str] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    words: dict[str, dict[str, str]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class MappedLayout(Layout):
    """A layout that follows a mapping. A column new to it is read as in any other sheet."""

    mapping: Mapping = field(default_factory=Mapping)
    # The id under which the mapping is stored.
    id: int = 0
    # A new column for one of these fields makes it a table of other documents.
    excluded: tuple[str, ...] = ()

    @cached_property
    def _seen(self) -> frozenset[str]:
        return frozenset(filter(None, column_keys(self.mapping.header)))

    def find(self, header: Sequence[str]) -> dict[int, Column]:
        usual, found = super().find(header), {}
        for index, key in enumerate(column_keys(header)):
            mapped = (name for name, column in self.mapping.columns.items() if column == key)
            if names := tuple(name for name in mapped if name in self.titles.fields):
                found[index] = Column(names, units.after(header[index])[1])
            elif index in usual and self._is_free(key, usual[index].names[0]):
                found[index] = usual[index]
        return found

    def _is_free(self, key: str, name: str) -> bool:
        is_new = key not in self._seen and name not in self.mapping.columns
        return is_new or name not in self.format.fields

    def score(self, header: Sequence[str]) -> int:
        """Scores a header.

        One that nearly fits scores too, so that an error can name its misfits.
        """
        keys = column_keys(header)
        present = self._seen.intersection(keys)
        fits = present.issuperset(self.mapping.columns.values())
        if not fits and (
            len(present) < _SHARE_NEEDED * len(self._seen) or len(present) < _FEWEST_TITLES
        ):
            return 0
        for index, column in super().find(header).items():
            if keys[index] not in self._seen and column.names[0] in self.excluded:
                return 0
        return len(present) - bool(self.misfits(header))

    def misfits(self, header: Sequence[str]) -> list[str]:
        """Returns mapped titles that are gone or doubled, and new ones that rival a constant."""
        saved = self.mapping.header
        then, now = (Counter(map(titles.key, each)) for each in (saved, header))
        mapped = set(self.mapping.columns.values())
        found = [
            title
            for title, key in zip(saved, column_keys(saved), strict=True)
            if key in mapped and then[titles.key(title)] != now[titles.key(title)]
        ]
        constants = self.mapping.constants.keys()
        found += [
            header[at] for at, each in self.find(header).items() if constants & set(each.names)
        ]
        return list(dict.fromkeys(found))

    def unknown(self, header: Sequence[str]) -> list[str]:
        return [each for each in super().unknown(header) if each not in self.mapping.header]

    @property
    def warnings(self) -> list[Problem]:
        """Warns of each constant date, since one month's date is seldom right for the next file."""
        constants, fields = self.mapping.constants.items(), self.titles.fields
        dates = ((name, text) for name, text in constants if isinstance(fields[name].type, Date))
        return [CONSTANT_DATE(name, date=quoted(text)) for name, text in dates]

    def apply(self, content: Content) -> None:
        """Translates a row's words and adds the constants to it."""
        texts = content.texts
        for name, words in self.mapping.words.items():
            if texts.get(name):
                texts[name] = words.get(fold(texts[name]), texts[name])
        for name, text in self.mapping.constants.items():
            if name not in texts:
                content.put(name, text)


def any_table(sheet: Sheet, layout: Layout) -> Table | None:
    """Finds a table even if its titles are unknown: its header is the widest row of words.

    Only the rows above the first row of data are considered.
    """
    rows = sheet.rows[:TITLE_ROWS]
    widths = [0 if non_data_rows.holds_data(row) else sum(map(bool, row)) for row in rows]
    below_titles = (
        index
        for index, row in enumerate(rows)
        if not widths[index]
        and min(sum(map(bool, row)), max(widths[: index + 1])) >= _FEWEST_TITLES
    )
    if (first := next(below_titles, None)) is None:
        return None
    index = widths.index(max(widths[:first]))
    if index + 1 < first and _continues(rows[index], rows[index + 1]):
        return Table(sheet, layout, index + 1, has_two_rows=True)
    return Table(sheet, layout, index, index > 0 and _continues(rows[index - 1], rows[index]))


def _continues(top: list[str], bottom: list[str]) -> bool:
    """Says whether two rows are one header.

    They are if one upper title spans several lower ones, and another title spans both rows.
    """
    pairs = list(zip(top, bottom, strict=False))
    if sum(map(bool, top)) < 2 or non_data_rows.units_in(bottom, top) is not None:
        return False
    is_spanned = any(lower and not upper for upper, lower in pairs)
    return is_spanned and any(upper and lower in ("", upper) for upper, lower in pairs)
