"""The tables of a web page, with what spreadsheets note in it about numbers and hidden rows."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from html.parser import HTMLParser

from portal.formats import limits
from portal.formats.reading.workbooks import number_formats
from portal.formats.reading.workbooks.cells import UNCALCULATED, Grid, TooManyCells

_LINE_BREAKS = frozenset(("br", "p", "div", "li", "h1", "h2", "h3", "h4", "h5", "h6"))
_GROUPS = ("thead", "tbody", "tfoot")
_UNSEEN = ("script", "style", "title", "xml")
_MOST_SPANNED = 1000
_CLASS = re.compile(r"(?:^|,)\s*\w*\.([\w-]+)\s*(?=,|$)")
_COMMENT = re.compile(r"/\*.*?\*/|<!--|-->", re.DOTALL)
_FORMAT = re.compile(
    r"""mso-number-format\s*:\s*(?:"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'|((?:\\.|[^;\\])*))""",
    re.IGNORECASE,
)
_ESCAPE = re.compile(r"\\([0-9A-Fa-f]{4}|.)")
_HIDDEN = re.compile(
    r"(?<![\w-])(?:display\s*:\s*none|visibility\s*:\s*(?:hidden|collapse)"
    r"|height\s*:\s*0+(?:\.0+)?(?![\d.]))",
    re.IGNORECASE,
)
# A number that may be rounded, but is not padded with zeros, and its unit.
_ROUNDED = re.compile(r"#*|[-(]?(?!0\d)(\d[\d\s,]*?(?:\.\d+)?)(?:E[-+]\d+)?\)?(\s*[^\d\s,.]\D*)?")
_DATE = re.compile(r"\d\d\.\d\d\.\d{4}")

Attributes = dict[str, str | None]


@dataclass
class Table:
    """An HTML table while it is being parsed."""

    grid: Grid = field(default_factory=lambda: Grid(""))
    height: int = 0
    # The width includes the empty cells, which `grid` leaves out.
    width: int = 0
    is_hidden: bool = False
    is_group_hidden: bool = False
    # The next free column of the open row.
    column: int | None = None
    # For each column, the first row below the cells that are merged down it.
    free_from: dict[int, int] = field(default_factory=dict)
    cell: Attributes | None = None
    pieces: list[str] = field(default_factory=list)


def read(text: str, styles: str = "", from_1904: bool = False) -> tuple[list[str], list[Table]]:
    """Returns the lines before the first table, and the tables in the order in which they begin."""
    parser = _Parser(from_1904)
    parser.read_styles(styles)
    parser.feed(text)
    parser.close()
    if parser.open and parser.open[-1].cell is not None and not parser.has_ended:
        raise ValueError("cut short, perhaps within a number")
    while parser.open:
        parser.handle_endtag("table")
    return _joined(parser.title).splitlines(), [each for each in parser.tables if each.grid.rows]


def _joined(pieces: list[str]) -> str:
    # Exports write a non-breaking space for any space that must not collapse.
    lines = (re.sub(" +", " ", line).replace("\u00a0", " ") for line in "".join(pieces).split("\n"))
    return "\n".join(filter(None, map(str.strip, lines)))


def _format_of(shown: str, number: float) -> str:
    """Guesses a number's format from how it is shown, for a page that does not give the format.

    It returns an empty text if what is shown must be taken as it is.
    """
    if not (found := _ROUNDED.fullmatch(shown)):
        return ""
    digits, unit = found.groups("")
    if "%" not in unit:
        return f'0"{unit}"'
    seen = float("".join(digits.split()).replace(",", "."))
    return "0%" if abs(seen - 100 * abs(number)) <= abs(seen - abs(number)) or seen == 0 else "0"


def _is_another_year(text: str, shown: str) -> bool:
    """Says whether a date came out in another year than the one that is shown.

    That happens because LibreOffice does not say when it counts days from 1904.
    """
    if not (day := _DATE.match(text)) or len(numbers := re.findall(r"\d+", shown)) < 3:
        return False
    years = [each for each in numbers if len(each) == 4] or [numbers[0], numbers[2]]
    return not day[0].endswith(tuple(years))


def _span(attributes: Attributes, name: str, most: int) -> int:
    text = (attributes.get(name) or "").strip()
    return min(max(1, int(text[:9])), most) if text.isdecimal() else 1


class _Parser(HTMLParser):
    """Collects a page's tables. Like a browser, it takes unclosed tags and resolves no DTD."""

    def __init__(self, from_1904: bool) -> None:
        super().__init__()
        self.title: list[str] = []
        self.tables: list[Table] = []
        self.open: list[Table] = []
        self.has_ended = False
        self._from_1904, self._unseen = from_1904, ""
        self._classes: dict[str, str] = {}

    def read_styles(self, styles: str) -> None:
        for rule in _COMMENT.sub("", styles).split("}"):
            selectors, _, declarations = rule.rpartition("{")
            for name in _CLASS.findall(selectors.strip().lower()):
                self._classes[name] = f"{declarations};{self._classes.get(name, '')}"

    def _style(self, attributes: Attributes) -> str:
        """Returns an element's CSS declarations. Of two rivals, the one that counts comes first."""
        classes = (attributes.get("class") or "").lower().split()
        return ";".join(
            [attributes.get("style") or "", *(self._classes.get(c, "") for c in classes)]
        )

    def _hides(self, attributes: Attributes) -> bool:
        is_marked = "hidden" in attributes or attributes.get("height") == "0"
        return is_marked or bool(_HIDDEN.search(self._style(attributes)))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        table = self.open[-1] if self.open else None
        if tag in _UNSEEN:
            self._unseen = tag
        elif tag in _LINE_BREAKS:
            self._write("\n")
        elif tag == "table":
            self._unseen = ""
            if len(self.open) >= limits.XML_DEPTH:
                raise TooManyCells
            if table and table.cell is None:
                self.handle_endtag("table")
            self.open.append(Table(is_hidden=self._hides(dict(attrs))))
            self.tables.append(self.open[-1])
        elif table and tag in ("td", "th"):
            self._end_cell(table)
            if table.column is None:
                self._start_row(table, {})
            table.cell = dict(attrs)
        elif table and tag == "tr":
            self._start_row(table, dict(attrs))
        elif table and tag in _GROUPS:
            table.is_group_hidden = self._hides(dict(attrs))

    def handle_endtag(self, tag: str) -> None:
        if tag == self._unseen:
            self._unseen = ""
        elif tag in _LINE_BREAKS:
            self._write("\n")
        elif tag in ("body", "html"):
            self.has_ended = True
        elif self.open and tag in ("td", "th", "tr", "table", *_GROUPS):
            self._end_cell(table := self.open[-1])
            if tag not in ("td", "th"):
                table.column = None
            if tag in _GROUPS:
                table.is_group_hidden = False
            elif tag == "table":
                self._end_table(self.open.pop())

    def handle_data(self, data: str) -> None:
        if self._unseen == "style":
            self.read_styles(data)
        elif not self._unseen:
            self._write(data.replace("\n", " ").replace("\r", " ").replace("\t", " "))

    def _write(self, text: str) -> None:
        if self.open and self.open[-1].cell is not None:
            self.open[-1].pieces.append(text)
        elif not self.tables:
            self.title.append(text)

    def _start_row(self, table: Table, attributes: Attributes) -> None:
        self._end_cell(table)
        if table.is_hidden or table.is_group_hidden or (attributes and self._hides(attributes)):
            table.grid.hidden.add(table.height)
        table.height, table.column = table.height + 1, 0

    def _end_cell(self, table: Table) -> None:
        if (cell := table.cell) is None:
            return
        row, column = table.height - 1, table.column or 0
        while table.free_from.get(column, 0) > row:
            column += 1
        down, end = _span(cell, "rowspan", 65_534), column + _span(cell, "colspan", _MOST_SPANNED)
        if down > 1:
            table.free_from.update(dict.fromkeys(range(column, end), row + down))
        table.grid.put(row, column, self._text(cell, _joined(table.pieces)), down - 1)
        table.column, table.width, table.cell, table.pieces = end, max(table.width, end), None, []

    def _end_table(self, table: Table) -> None:
        # A small table inside a cell only arranges that cell's text.
        if self.open and table.width < 3 and table.height <= 3:
            self._write("".join(f"\n{' '.join(row)}\n" for row in table.grid.rows))
            table.grid.rows.clear()

    def _text(self, cell: Attributes, shown: str) -> str:
        """Returns a cell's text.

        What is shown may be rounded, so it prefers the exact number that Excel and LibreOffice put
        beside that.
        """
        if "x:err" in cell:
            return UNCALCULATED
        if "x:num" not in cell and "sdval" not in cell:
            return shown
        kept, code = cell.get("x:num") or cell.get("sdval"), self._format(cell)
        with suppress(ValueError):
            if kept and code.lower() in ("", "general"):
                code = _format_of(shown, float(kept))
            if code and (kept or number_formats.changes(code, from_1904=True)):
                text = number_formats.read(float(kept or shown), code, self._from_1904)
                return shown if _is_another_year(text, shown) else text
        return shown

    def _format(self, cell: Attributes) -> str:
        # LibreOffice writes two languages before the format.
        if own := (cell.get("sdnum") or "").split(";", 2)[2:]:
            return own[0]
        found = _FORMAT.search(self._style(cell))
        written = "".join(found.groups("")).strip() if found else ""
        return _ESCAPE.sub(lambda at: chr(int(at[1], 16)) if at[1][1:] else at[1], written)
