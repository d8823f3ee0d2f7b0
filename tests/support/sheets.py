"""Tables in every format that the portal reads, each written by another library."""

import csv
import zipfile
from datetime import date
from io import BytesIO, StringIO

import openpyxl
import xlwt
from odf import opendocument, table, text


def lines(reports):
    names = list(dict.fromkeys(name for report in reports for name in report))
    return [names, *([report.get(name, "") for name in names] for report in reports)]


def _saved(book):
    book.save(out := BytesIO())
    return out.getvalue()


def xlsx(rows):
    book = openpyxl.Workbook()
    book.active.title = "Лист1"
    for row in rows:
        book.active.append(row)
    for cell in (cell for row in book.active.iter_rows() for cell in row):
        if isinstance(cell.value, str):
            cell.data_type = "s"
    return _saved(book)


def xls(rows):
    book = xlwt.Workbook()
    sheet, day = book.add_sheet("Лист1"), xlwt.easyxf(num_format_str="DD.MM.YYYY")
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(number, column, value, *[day] * isinstance(value, date))
    return _saved(book)


def ods(rows):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Лист1")
    for row in rows:
        sheet.addElement(line := table.TableRow())
        for value in row or [""]:
            if isinstance(value, date):
                line.addElement(table.TableCell(valuetype="date", datevalue=value.isoformat()))
            elif isinstance(value, str):
                line.addElement(cell := table.TableCell(valuetype="string"))
                cell.addElement(text.P(text=value))
            else:
                line.addElement(table.TableCell(valuetype="float", value=value))
    book.spreadsheet.addElement(sheet)
    return _saved(book)


def text_table(rows, separator=";", encoding="utf-8"):
    csv.writer(out := StringIO(), delimiter=separator).writerows(rows)
    return out.getvalue().encode(encoding)


def archive(files):
    with zipfile.ZipFile(out := BytesIO(), "w", zipfile.ZIP_DEFLATED) as made:
        for name, content in files.items():
            made.writestr(name, content)
    return out.getvalue()


def first_sheet(content):
    return openpyxl.load_workbook(BytesIO(content)).worksheets[0]
