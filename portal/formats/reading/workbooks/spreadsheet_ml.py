"""Reading Excel's "XML Spreadsheet 2003".

Exports are careless with its namespaces, so none is checked.
"""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime

from lxml import etree

from portal.formats.reading.workbooks import number_formats
from portal.formats.reading.workbooks.cells import MOST_ROWS, UNCALCULATED, Grid, cell_text

_MOST_COLUMNS = 16_384


def read(root: etree._Element) -> Iterator[Grid]:
    formats, from_1904 = _formats(root), root.find("{*}ExcelWorkbook/{*}Date1904") is not None
    for number, sheet in enumerate(root.iterchildren("{*}Worksheet"), 1):
        if "Hidden" not in sheet.findtext("{*}WorksheetOptions/{*}Visible", ""):
            grid = Grid(_attributes(sheet).get("Name") or f"Лист{number}")
            for table in sheet.iterchildren("{*}Table"):
                _fill(grid, table, formats, from_1904)
            yield grid.finished()


def _attributes(element: etree._Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: text for name, text in element.items()}


def _formats(root: etree._Element) -> dict[str, str]:
    formats: dict[str, str] = {}
    for style in root.iterfind("{*}Styles/{*}Style"):
        attributes, own = _attributes(style), style.find("{*}NumberFormat")
        inherited = formats.get(attributes.get("Parent", ""), "")
        formats[attributes.get("ID", "")] = (
            inherited if own is None else _attributes(own).get("Format", "")
        )
    return formats


def _placed(
    parent: etree._Element, tag: str, span: str
) -> Iterator[tuple[range, etree._Element, dict[str, str]]]:
    """Yields each child with the places that it takes, and its attributes.

    A child states its index only after a gap.
    """
    end = 0
    for child in parent.iterchildren(f"{{*}}{tag}"):
        attributes = _attributes(child)
        if (start := int(attributes.get("Index") or end + 1) - 1) < 0:
            raise ValueError("indexes count from one")
        end = start + 1 + max(0, int(attributes.get(span) or 0))
        yield range(start, end), child, attributes


def _fill(grid: Grid, table: etree._Element, formats: dict[str, str], from_1904: bool) -> None:
    usual = _attributes(table).get("StyleID", "Default")
    styles = {
        column: attributes.get("StyleID")
        for columns, _, attributes in _placed(table, "Column", "Span")
        for column in columns[:_MOST_COLUMNS]
    }
    for rows, row, of_row in _placed(table, "Row", "Span"):
        if of_row.get("Hidden") in ("1", "true") or float(of_row.get("Height") or 1) < 1:
            grid.hidden.update(rows[:MOST_ROWS])
        for columns, cell, attributes in _placed(row, "Cell", "MergeAcross"):
            style = (
                attributes.get("StyleID")
                or of_row.get("StyleID")
                or styles.get(columns[0])
                or usual
            )
            if (data := next(cell.iterchildren("{*}Data"), None)) is not None:
                text = _text(data, formats.get(style, ""), from_1904)
            else:
                text = UNCALCULATED if "Formula" in attributes else ""
            grid.put(rows[0], columns[0], text, int(attributes.get("MergeDown") or 0))


def _text(data: etree._Element, code: str, from_1904: bool) -> str:
    type, text = _attributes(data).get("Type"), "".join(data.itertext()).strip()
    # What is not spelt as its type requires is left for its field to judge.
    with suppress(ValueError):
        # A spreadsheet would cut a long identifier to 15 digits, but here it is still whole.
        if type == "Number" and not (text.isdigit() and len(text) > 15):
            return number_formats.read(float(text), code, from_1904)
        if type == "DateTime":
            moment = datetime.fromisoformat(text)
            # A time of day, or no date at all, is written with the day before the first.
            return cell_text(moment.time() if moment.year == 1899 else moment)
        if type == "Boolean":
            return str(bool(int(text)))
    return UNCALCULATED if type == "Error" else text
