"""Writing a very large table as .xlsx, row by row, in constant memory.

openpyxl and XlsxWriter are too slow for the extract (see docs/performance.md). The fast writers on
PyPI key their columns by title, which rules out a table with several columns called «Марка».
"""

import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from itertools import chain, count, islice
from typing import IO, Any
from xml.sax.saxutils import escape

from portal.formats.problems import printable
from portal.formats.reading.workbooks.sheets import column_letters

# Keeps a sheet well under the 2 GB that a plain ZIP entry can hold.
ROWS_A_SHEET = 250_000
# A spreadsheet would round a longer number, and cannot hold an earlier date.
_MOST_DIGITS, _FIRST_DAY = 15, date(1900, 3, 1).toordinal()
_EPOCH = date(1899, 12, 30).toordinal()
_NEEDS_CARE = re.compile(r"[&<>\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]|_x[0-9A-Fa-f]{4}_")

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_TYPES = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_DATE, _MOMENT, _BOLD, _HEADER = ' s="1"', ' s="2"', ' s="3"', ' s="4"'
_STYLES = f"""<styleSheet xmlns="{_MAIN}">
<numFmts count="2"><numFmt numFmtId="164" formatCode="dd\\.mm\\.yyyy"/>
<numFmt numFmtId="165" formatCode="dd\\.mm\\.yyyy\\ hh:mm:ss"/></numFmts>
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>
<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill>
<fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>
<cellXfs count="5"><xf/><xf numFmtId="164" applyNumberFormat="1"/>
<xf numFmtId="165" applyNumberFormat="1"/><xf fontId="1" applyFont="1"/>
<xf fontId="1" applyFont="1" applyAlignment="1"><alignment vertical="top" wrapText="1"/></xf>
</cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>"""

# A row has only its filled cells, as (column index, value), from left to right.
Row = Iterable[tuple[int, Any]]


def write(
    out: IO[bytes], name: str, titles: Sequence[Row], header: Sequence[str], rows: Iterable[Row]
) -> int:
    """Writes text, numbers, dates and local times, never a formula. Returns the row count."""
    counter, sheets = count(), 0
    # The counter moves on once for each row that is taken, and so ends at their number.
    remaining = (row for row, _ in zip(rows, counter, strict=False))
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        while (first := list(islice(remaining, 1))) or not sheets:
            sheets += 1
            body = chain(first, islice(remaining, ROWS_A_SHEET - 1))
            with book.open(f"xl/worksheets/sheet{sheets}.xml", "w") as part:
                pieces = _sheet(titles, header, body)
                while chunk := "".join(islice(pieces, 500)):
                    part.write(chunk.encode())
        for path, content in _frame(name, range(1, sheets + 1)).items():
            book.writestr(path, content)
    return next(counter)


def _sheet(titles: Sequence[Row], header: Sequence[str], rows: Iterable[Row]) -> Iterator[str]:
    letters, top = [column_letters(index) for index in range(len(header))], len(titles) + 1
    yield (
        f'<worksheet xmlns="{_MAIN}"><sheetViews><sheetView workbookViewId="0">'
        f'<pane ySplit="{top}" topLeftCell="A{top + 1}" activePane="bottomLeft" state="frozen"/>'
        f'</sheetView></sheetViews><cols><col min="1" max="{len(header)}" width="24" '
        'customWidth="1"/></cols><sheetData>'
    )
    number = 0
    for number, row in enumerate(chain(titles, [enumerate(header)], rows), 1):
        style = "" if number > top else _HEADER if number == top else _BOLD
        cells = [
            f'<c r="{letters[index]}{number}"{_cell(value, style)}</c>' for index, value in row
        ]
        yield f'<row r="{number}">{"".join(cells)}</row>'
    yield f'</sheetData><autoFilter ref="A{top}:{letters[-1]}{number}"/></worksheet>'


def _cell(value: Any, style: str) -> str:
    """Returns a cell's XML from the end of its reference up to its closing tag."""
    kind = type(value)
    if kind is int or kind is Decimal:
        text = str(value)
        if len(text) <= _MOST_DIGITS or len(re.sub("[-.]", "", text).strip("0")) <= _MOST_DIGITS:
            return f"><v>{text}</v>"
        value = text.replace(".", ",")
    elif kind is date:
        if (ordinal := value.toordinal()) >= _FIRST_DAY:
            return f"{_DATE}><v>{ordinal - _EPOCH}</v>"
        value = f"{value.day:02}.{value.month:02}.{value.year:04}"
    elif kind is datetime:
        seconds = value.hour * 3600 + value.minute * 60 + value.second
        return f"{_MOMENT}><v>{value.toordinal() - _EPOCH + seconds / 86400:.8f}</v>"
    elif kind is time:
        value = value.isoformat()
    if _NEEDS_CARE.search(value):
        # A spreadsheet reads _x0041_ as "A" unless its underscore is itself written that way.
        value = re.sub(
            "_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", escape(printable(value), {"\r": "&#13;"})
        )
    return f'{style} t="inlineStr"><is><t>{value}</t></is>'


def _frame(name: str, numbers: range) -> dict[str, str]:
    """Returns all the parts of the workbook but its sheets, by path."""

    def relations(targets: dict[str, str]) -> str:
        listed = (
            f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
            for number, (target, kind) in enumerate(targets.items(), 1)
        )
        return f'<Relationships xmlns="{_PACKAGE}/relationships">{"".join(listed)}</Relationships>'

    parts = {f"worksheets/sheet{number}.xml": "worksheet" for number in numbers} | {
        "styles.xml": "styles"
    }
    types = (
        f'<Override PartName="/xl/{path}" ContentType="{_TYPES}.{kind}+xml"/>'
        for path, kind in (parts | {"workbook.xml": "sheet.main"}).items()
    )
    sheets = (
        f'<sheet name="{name}{f" {n}" if n > 1 else ""}" sheetId="{n}" r:id="rId{n}"/>'
        for n in numbers
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_PACKAGE}/content-types"><Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f"{''.join(types)}</Types>",
        "_rels/.rels": relations({"xl/workbook.xml": "officeDocument"}),
        "xl/_rels/workbook.xml.rels": relations(parts),
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}">'
        f"<sheets>{''.join(sheets)}</sheets></workbook>",
        "xl/styles.xml": _STYLES,
    }
