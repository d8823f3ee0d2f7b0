"""What the native reader leaves out of an .ods file: formats, hidden rows and merged cells."""

import re
from collections.abc import Iterator
from io import BytesIO
from itertools import product

from lxml import etree

from portal.formats.reading.containers.packages import Package
from portal.formats.reading.workbooks import number_formats
from portal.formats.reading.workbooks.cells import MOST_ROWS, Misread
from portal.formats.reading.workbooks.ods_fixes import CONTENT

_OFFICE, _TABLE, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "style", "datastyle")
)
_NUMBER_STYLES = [f"{_NUMBER}{kind}-style" for kind in ("number", "currency", "percentage", "text")]
_MARKS = (b'"collapse"', b'"filter"', b'table:display="false"', b'"currency"')
_MERGED_DOWN = re.compile(rb'rows-spanned="(?!1")')
_FLAT = re.compile(r"0*(\.0*)?[a-z]*")
_SYMBOLS = {"USD": "$", "EUR": "€"}
_MOST_COLUMNS = 16_384


def misread(package: Package) -> dict[int, Misread]:
    """Returns what the native reader misses in each sheet, by the sheet's index."""
    content = package.read(CONTENT)
    styles = _Styles(package.read("styles.xml"), content)
    in_use = (
        f'style-name="{name}"'.encode() in content for name in (*styles.formats, *styles.flat)
    )
    if any(mark in content for mark in _MARKS) or _MERGED_DOWN.search(content) or any(in_use):
        return dict(enumerate(_sheets(content, styles)))
    return {}


def _elements(part: bytes, *tags: str) -> Iterator[etree._Element]:
    """Yields each element of these tags as it ends. The part may be cut off after the last."""
    events = etree.iterparse(BytesIO(part), tag=tags, resolve_entities=False, recover=True)
    return (element for _, element in events) if part else iter(())


class _Styles:
    """The styles that matter: number formats that change a value, and rows of no height."""

    def __init__(self, *parts: bytes) -> None:
        numbers, cells = {}, {}
        # The styles of rows that have no height.
        self.flat: set[str] = set()
        for part in parts:
            head = part.partition(b"<office:body")[0]
            for style in _elements(head, f"{_STYLE}style", *_NUMBER_STYLES):
                name = style.get(f"{_STYLE}name", "")
                if style.tag in _NUMBER_STYLES:
                    numbers[name] = style
                elif style.get(f"{_STYLE}family") == "table-cell":
                    cells[name] = style
                elif any(_FLAT.fullmatch(each.get(f"{_STYLE}row-height", "1")) for each in style):
                    self.flat.add(name)
        codes = {name: _code(numbers, _number_style(cells, name)) for name in cells}
        self.formats = {name: code for name, code in codes.items() if number_formats.changes(code)}


def _number_style(cells: dict[str, etree._Element], name: str) -> str:
    """Returns the name of a cell style's number style, whether its own or inherited."""
    seen = set()
    while name in cells and name not in seen:
        seen.add(name)
        if own := cells[name].get(f"{_STYLE}data-style-name"):
            return own
        name = cells[name].get(f"{_STYLE}parent-style-name", "")
    return ""


def _code(numbers: dict[str, etree._Element], name: str) -> str:
    """Returns a number style as the format that Excel would have for it."""
    if name not in numbers:
        return ""
    sections = []
    for each in numbers[name].iterchildren(f"{_STYLE}map"):
        condition = each.get(f"{_STYLE}condition", "").removeprefix("value()").replace("!=", "<>")
        if (applied := numbers.get(each.get(f"{_STYLE}apply-style-name", ""))) is not None:
            sections.append(f"[{condition}]{_section(applied)}")
    return ";".join([*sections, _section(numbers[name])])


def _section(style: etree._Element) -> str:
    code = "%" if style.tag == f"{_NUMBER}percentage-style" else ""
    for each in style:
        if each.tag == f"{_NUMBER}number":
            code += _digits(each)
        elif each.tag == f"{_NUMBER}currency-symbol":
            code += f"[${each.text or ''}]"
        elif each.tag == f"{_NUMBER}text":
            code += _literal(each)
    return code


def _digits(number: etree._Element) -> str:
    def count(element: etree._Element, name: str) -> int:
        return min(30, int(float(element.get(_NUMBER + name, "0"))))

    inside = {count(each, "position"): _literal(each) for each in number}
    zeros = count(number, "min-integer-digits")
    places = range(max(zeros, max(inside, default=0) + 1))
    code = "".join(("0" if at < zeros else "#") + inside.get(at, "") for at in reversed(places))
    if count(number, "decimal-places") or number.get(f"{_NUMBER}grouping") == "true":
        code += ".0"
    factor = int(float(number.get(f"{_NUMBER}display-factor", "1")))
    return code + "," * (len(str(factor)) // 3)


def _literal(element: etree._Element) -> str:
    return "".join(f"\\{letter}" for letter in element.text or "")


def _sheets(content: bytes, styles: _Styles) -> Iterator[Misread]:
    found, row = Misread(), 0
    columns: list[str] = []
    tags = (f"{_TABLE}table{part}" for part in ("", "-column", "-row"))
    for element in _elements(content, *tags):
        if element.tag == f"{_TABLE}table":
            yield found
            found, row, columns = Misread(), 0, []
        elif element.tag == f"{_TABLE}table-column":
            repeats = min(_count(element, "columns-repeated"), _MOST_COLUMNS - len(columns))
            columns += [element.get(f"{_TABLE}default-cell-style-name", "")] * repeats
        else:
            start = row
            row += _count(element, "rows-repeated")
            rows = range(start, min(row, MOST_ROWS))
            if _is_hidden(element, styles):
                found.hidden.update(rows)
            _scan_row(element, rows, columns, styles, found)
            element.clear()


def _count(element: etree._Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", "1"))


def _is_hidden(row: etree._Element, styles: _Styles) -> bool:
    groups = row.iterancestors(f"{_TABLE}table-row-group")
    return (
        row.get(f"{_TABLE}visibility") in ("collapse", "filter")
        or row.get(f"{_TABLE}style-name") in styles.flat
        or any(group.get(f"{_TABLE}display") == "false" for group in groups)
    )


def _scan_row(
    row: etree._Element, rows: range, columns: list[str], styles: _Styles, found: Misread
) -> None:
    end = 0
    for cell in row.iterchildren(f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
        places = range(end, end + _count(cell, "columns-repeated"))
        end = places.stop
        if (span := _count(cell, "rows-spanned")) > 1:
            found.merged.append((rows.start, places.start, rows.start + span - 1))
        type, number = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_OFFICE}value")
        if not number or type not in ("float", "currency"):
            continue
        own = cell.get(f"{_TABLE}style-name") or row.get(f"{_TABLE}default-cell-style-name")
        currency = cell.get(f"{_OFFICE}currency", "")
        for column in places:
            style = own or (columns[column] if column < len(columns) else "")
            code = styles.formats.get(style, currency and f"0[${_SYMBOLS.get(currency, currency)}]")
            if code:
                text = number_formats.read(float(number), code)
                found.texts.update(dict.fromkeys(product(rows, [column]), text))
