"""A blank: a paper form filled in in Word or a spreadsheet, with a title and one item a row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from portal.formats import limits
from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format, Group
from portal.formats.declaring.fields import Field
from portal.formats.declaring.types import Choice, Text
from portal.formats.problems import Refusal, Rule
from portal.formats.reading.workbooks.sheets import Sheet, column_letters
from portal.formats.values.spelling import fold

NO_TITLE = Rule(
    "blank.no_title",
    "Над таблицей нет заголовка, и непонятно, какой это документ. "
    "Начните бланк строкой вида «{title} № 1».",
)
ITEM_TWICE = Rule("blank.item_twice", "Этот пункт есть в бланке дважды, с разными значениями.")

OLD_VALUE, NEW_VALUE = "Старое значение", "Новое значение"
_FEWEST_ITEMS, _LABEL_COLUMNS = 3, 6
_PUNCTUATION = re.compile(r"[\W_]")
_NUMBER_SIGN = re.compile(r"№|\b(?:No|N)(?=[\s.\d])\.?")
_AFTER_NUMBER = re.compile(r"\n|\s(?:от\s|[«\"]|[0-9]{1,2}[./][0-9]{1,2}[./][0-9]{2})")


def _key(text: str) -> str:
    return _PUNCTUATION.sub("", fold(text[:200]))


@dataclass(frozen=True, eq=False)
class Blank:
    """Describes the paper form of a kind.

    `groups` are its numbered items. Those that the format lacks are printed but not read.
    """

    format: Format
    # The field whose value follows «№» in the title.
    number_field: str
    groups: tuple[Group, ...]
    # A phrase of the title, by which a file in an unreadable format is worth converting.
    keyword: str
    # The group whose items have an old value and a new one. Only the new one is read.
    changed: Group | None = None
    # Patterns of the official form's own text: how its prompts begin, and its notes after them.
    prompts: str = "$"
    notes: str = "$"

    @cached_property
    def _labels(self) -> list[tuple[str, Field]]:
        found = [(_key(field.label), field) for group in self.groups for field in group.fields]
        return sorted(found, key=lambda each: -len(each[0]))

    def item_in(self, row: Sequence[str]) -> tuple[int, Field] | None:
        """Returns the column of the row's label, and its field. A hint may follow the label."""
        for column, cell in enumerate(row[:_LABEL_COLUMNS]):
            key = _key(cell)
            for label, field in self._labels if key else ():
                if key.startswith(label):
                    return column, field
        return None

    def number_in(self, row: Sequence[str]) -> str | None:
        """Returns the document's number if the row is this blank's title, and None otherwise."""
        line = "\n".join(filter(None, row))[:400]
        title, *rest = _NUMBER_SIGN.split(line, maxsplit=1)
        if _key(title) != _key(self.format.title) and not (
            rest and _key(title).startswith(_key(self.format.title))
        ):
            return None
        number = _AFTER_NUMBER.split("".join(rest).strip("_ \xa0\n"))[0].strip("_<> \xa0")
        return "" if number == "номер" else number


def read(sheet: Sheet, blanks: Sequence[Blank]) -> Iterator[tuple[Blank, Content]]:
    """Yields each blank that is filled in on a sheet, with its texts."""
    if not blanks or len(sheet.rows) > limits.BLANK_ROWS:
        return
    titles = [
        (index, blank, number)
        for index, row in enumerate(sheet.rows)
        for blank in blanks
        if (number := blank.number_in(row)) is not None
    ]
    ends = [index for index, _, _ in titles[1:]] + [len(sheet.rows)]
    for (start, blank, number), end in zip(titles, ends, strict=False):
        if _has_items(blank, sheet.rows[start:end]):
            sheet.require_whole()
            content = _content(blank, sheet, range(start + 1, end))
            content.texts[blank.number_field] = number
            content.places.append("заголовок")
            yield blank, content
    if not titles:
        for blank in blanks:
            if _has_items(blank, sheet.rows):
                raise Refusal(NO_TITLE(title=blank.format.title))


def _has_items(blank: Blank, rows: Sequence[Sequence[str]]) -> bool:
    return len({found[1] for row in rows if (found := blank.item_in(row))}) >= _FEWEST_ITEMS


def _content(blank: Blank, sheet: Sheet, rows: range) -> Content:
    texts: dict[str, str] = {}
    places, errors, new_column = {}, [], None
    items = (field for group in blank.groups for field in group.fields)
    numbers = {field: number for number, field in enumerate(items, 1)}
    for index in rows:
        row = sheet.rows[index]
        found = blank.item_in(row)
        if found is None:
            headers = (n for n, cell in enumerate(row) if _key(cell).startswith(_key(NEW_VALUE)))
            new_column = next(headers, new_column)
            continue
        label_column, field = found
        if field.name not in blank.format.fields:
            continue
        filled = [n for n in range(label_column + 1, len(row)) if _filled(blank, field, row[n])]
        if blank.changed and field in blank.changed.fields:
            # A sheet's columns hold from row to row. In Word only a row's own cells can be counted.
            column = new_column if sheet.name and new_column else label_column + 2
        else:
            column = filled[-1 if blank.changed else 0] if filled else label_column + 1
        text = _filled(blank, field, row[column]) if column in filled else ""
        if texts.get(field.name) and text not in ("", texts[field.name]):
            errors.append(ITEM_TWICE(field.name))
        elif not texts.get(field.name):
            cell = f"{sheet.name}!{column_letters(column)}{index + 1}"
            texts[field.name] = text
            places[field.name] = cell if sheet.name else f"пункт {numbers[field]}"
    return Content(texts, typed=True, places=list(places.values()), errors=errors)


def _filled(blank: Blank, field: Field, cell: str) -> str:
    """Returns what a person put into a cell, without the form's own prompts and notes.

    People type over a prompt, inside it and after it.
    """
    text = re.sub(blank.notes, "", " ".join(cell.split())).strip()
    if text.startswith("<"):
        prompt, _, after = text.rpartition(">")
        inside = prompt.removeprefix("<").strip()
        text = after.strip() if prompt and after.strip() else _typed_in(blank, field, inside)
    is_denial = text.lower() == "нет" and not isinstance(field.type, Choice | Text)
    return "" if is_denial or not text.strip("-–—_ ") else text


def _typed_in(blank: Blank, field: Field, inside: str) -> str:
    """Returns the text between angle brackets, unless it is still the form's own prompt."""
    if "<" in inside or inside in (field.hint, field.type.describe()):
        return ""
    if isinstance(field.type, Choice | Text):
        return "" if re.match(blank.prompts, inside) else inside
    return inside if inside[:1].isdigit() else ""
