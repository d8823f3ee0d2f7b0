"""A paper made of lines and tables, written as a workbook or as a Word document."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from io import BytesIO
from textwrap import wrap

import docx
import openpyxl
from docx.enum.section import WD_ORIENT
from docx.shared import Mm, Pt
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.worksheet.properties import PageSetupProperties

from portal.formats.problems import printable
from portal.formats.reading.workbooks.sheets import column_letters
from portal.formats.values.spelling import show_date, show_number

Cell = str | int | Decimal | date | None

_MOST_DIGITS = 15
_THIN = Side("thin", "FF999999")
_BOX, _WRAP = Border(_THIN, _THIN, _THIN, _THIN), Alignment(wrap_text=True, vertical="top")
_MARGIN, _SHORT_SIDE, _LONG_SIDE = 15, 210, 297


@dataclass(frozen=True)
class Line:
    """A paragraph of a paper."""

    text: str
    is_heading: bool = False


@dataclass(frozen=True)
class Grid:
    """A table of a paper. A `Decimal` is shown with its own places, and an `int` is not grouped."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]


@dataclass(frozen=True)
class Paper:
    """A printable document, which `as_xlsx` and `as_docx` both write."""

    title: str
    parts: Sequence[Line | Grid]
    # The widths of the columns of every grid, in characters.
    widths: Sequence[int]
    is_landscape: bool = False


def shown(cell: Cell) -> str:
    if isinstance(cell, Decimal):
        return show_number(cell, _places(cell))
    if isinstance(cell, datetime):
        return f"{show_date(cell)} {cell:%H:%M:%S}"
    if isinstance(cell, date):
        return show_date(cell)
    return "" if cell is None else printable(str(cell))


def _places(number: Decimal) -> int:
    return max(0, -int(number.as_tuple().exponent))


def as_xlsx(paper: Paper) -> bytes:
    book = openpyxl.Workbook()
    sheet, row, bold = book.worksheets[0], 0, Font("Calibri", 11, bold=True)
    sheet.title = "Лист1"
    sheet.page_setup.orientation = "landscape" if paper.is_landscape else "portrait"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    for index, width in enumerate(paper.widths):
        sheet.column_dimensions[column_letters(index)].width = width
    for part in (Line(paper.title, is_heading=True), *paper.parts):
        is_line = isinstance(part, Line)
        rows = [[part.text]] if isinstance(part, Line) else [part.header, *part.rows]
        for index, values in enumerate(rows):
            row += 1
            if not is_line:
                sheet.row_dimensions[row].height = _height(values, paper.widths)
            for column, value in enumerate(values, 1):
                cell = sheet.cell(row, column)
                if isinstance(value, int | Decimal) and len(str(value)) <= _MOST_DIGITS:
                    cell.value = value
                    if isinstance(value, Decimal):
                        cell.number_format = f"#,##0.{'0' * _places(value)}".rstrip(".")
                else:
                    cell.value = shown(value)
                    # Or a text that starts with "=" would become a formula.
                    cell.data_type, cell.number_format = "s", "@"
                if not is_line:
                    cell.border, cell.alignment = _BOX, _WRAP
                is_bold = part.is_heading if isinstance(part, Line) else index == 0
                if is_bold:
                    cell.font = bold
        if not is_line:
            row += 1
    book.save(out := BytesIO())
    return out.getvalue()


def _height(values: Sequence[Cell], widths: Sequence[int]) -> int:
    """Returns a row's height in points, since LibreOffice does not fit a row to wrapped text."""
    wrapped = (
        wrap(shown(each)[:1000], width - 1) for each, width in zip(values, widths, strict=False)
    )
    return min(15 * max(1, *map(len, wrapped)), 400)


def as_docx(paper: Paper) -> bytes:
    document = docx.Document()
    document.core_properties.title = printable(paper.title, 250)
    document.core_properties.author = ""
    document.core_properties.comments = ""
    normal, page = document.styles["Normal"], document.sections[0]
    normal.font.name, normal.font.size = "Arial", Pt(8 if paper.is_landscape else 10)
    normal.paragraph_format.space_after = Pt(3)
    width, height = (_LONG_SIDE, _SHORT_SIDE) if paper.is_landscape else (_SHORT_SIDE, _LONG_SIDE)
    page.orientation = WD_ORIENT.LANDSCAPE if paper.is_landscape else WD_ORIENT.PORTRAIT
    page.page_width, page.page_height = Mm(width), Mm(height)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(_MARGIN)
    title = document.add_paragraph().add_run(printable(paper.title))
    title.bold, title.font.size = True, Pt(13)
    for part in paper.parts:
        if isinstance(part, Line):
            document.add_paragraph().add_run(printable(part.text)).bold = part.is_heading
            continue
        shares = paper.widths[: len(part.header)]
        table = document.add_table(0, 0, "Table Grid")
        table.autofit = False
        for share in shares:
            table.add_column(Mm((width - 2 * _MARGIN) * share / sum(shares)))
        for index, values in enumerate((part.header, *part.rows)):
            for cell, value in zip(table.add_row().cells, values, strict=False):
                run = cell.paragraphs[0].add_run(shown(value))
                run.bold = index == 0 or None
        document.add_paragraph()
    document.save(out := BytesIO())
    return out.getvalue()


WRITERS = {"xlsx": as_xlsx, "docx": as_docx}
