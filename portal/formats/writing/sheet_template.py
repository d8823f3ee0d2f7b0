"""An empty workbook to fill in, with drop-down lists and a hint for each column."""

from io import BytesIO
from typing import Any

import openpyxl
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.datavalidation import DataValidation

from portal.formats import limits
from portal.formats.declaring import types
from portal.formats.declaring.declaration import Format
from portal.formats.declaring.fields import Field
from portal.formats.reading.workbooks.sheets import column_letters

HEADER_ROW = 3
_LISTS = "Справочники"
_REQUIRED = PatternFill("solid", fgColor="FFD9E5F2")
_OPTIONAL = PatternFill("solid", fgColor="FFF3F2F1")
_LONGEST_PROMPT = 255


def template(format: Format, variant: Any = None, *, is_one_document: bool = False) -> bytes:
    book = openpyxl.Workbook()
    sheet, lists = book.worksheets[0], book.create_sheet(_LISTS)
    sheet.title, lists.sheet_state = "Документы", "hidden"
    chosen = format.selector.show(variant) if format.selector else ""
    sheet["A1"] = f"{format.title}: {chosen}" if chosen else format.title
    sheet["A1"].font = Font(bold=True, size=14)
    rows = "Одна строка — одна позиция." if is_one_document else "Одна строка — один документ."
    sheet["A2"] = f"{rows} Столбцы со звездочкой обязательны."
    fields = [field for group in format.groups_for(variant) for field in group.fields]
    for index, field in enumerate(fields):
        letters = column_letters(index)
        title = sheet.cell(HEADER_ROW, index + 1, field.label + (" *" if field.required else ""))
        title.font, title.fill = Font(bold=True), _REQUIRED if field.required else _OPTIONAL
        title.alignment = Alignment(wrap_text=True, vertical="top")
        column = sheet.column_dimensions[letters]
        column.width = 18 if isinstance(field.type, types.Date | types.Number) else 30
        column.number_format = _number_format(field)
        prompt = (
            f"{field.type.describe()}. {field.hint}"
            if field.type.describe() not in field.hint
            else field.hint
        )
        rule = DataValidation(
            prompt=prompt[:_LONGEST_PROMPT], showInputMessage=True, allow_blank=True
        )
        if isinstance(field.type, types.Choice):
            codes = [variant] if chosen and field is format.selector else list(field.type.labels)
            for row, code in enumerate(codes, 1):
                lists.cell(row, index + 1, field.type.option(code))
            rule.type, rule.formula1 = "list", f"'{_LISTS}'!${letters}$1:${letters}${len(codes)}"
        rule.add(f"{letters}{HEADER_ROW + 1}:{letters}{HEADER_ROW + limits.SHEET_ROWS}")
        sheet.add_data_validation(rule)
    sheet.row_dimensions[HEADER_ROW].height = 64
    sheet.freeze_panes = f"B{HEADER_ROW + 1}"
    book.save(out := BytesIO())
    return out.getvalue()


def _number_format(field: Field) -> str:
    """Returns a column's format. Text cells keep their zeros and digits, and never become dates."""
    if isinstance(field.type, types.Date):
        return "DD.MM.YYYY"
    return "General" if isinstance(field.type, types.Number) else "@"
