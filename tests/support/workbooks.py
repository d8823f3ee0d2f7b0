"""Tables in the containers that no library here writes. Each writer takes rows and gives bytes.

A value is a text, a number, a date, a `Formatted` number or `FAILED`. `hidden` has row numbers,
counted from 1.
"""

import struct
import zipfile
from dataclasses import dataclass
from datetime import date
from email.message import EmailMessage
from html import escape
from io import BytesIO

import openpyxl
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.support import sheets

FAILED = object()


@dataclass(frozen=True)
class Formatted:
    number: float
    format: str


def _split(value, from_1904=False):
    """The value as a spreadsheet keeps it, and its format."""
    if isinstance(value, date):
        epoch = date(1904, 1, 1) if from_1904 else date(1899, 12, 30)
        return (value - epoch).days, "dd/mm/yyyy"
    return (value.number, value.format) if isinstance(value, Formatted) else (value, "General")


def _formats(rows):
    return list(dict.fromkeys(["General", *(_split(value)[1] for row in rows for value in row)]))


def parts_of(archive):
    with zipfile.ZipFile(BytesIO(archive)) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def xlsx(rows, hidden=(), from_1904=False):
    book = openpyxl.Workbook()
    book.active.title = "Лист1"
    if from_1904:
        book.epoch = CALENDAR_MAC_1904
    for number, row in enumerate(rows, 1):
        book.active.row_dimensions[number].hidden = number in hidden
        for column, value in enumerate(row, 1):
            kept, format = _split("#DIV/0!" if value is FAILED else value, from_1904)
            book.active.cell(number, column, kept).number_format = format
    book.save(out := BytesIO())
    return out.getvalue()


def xls(rows, hidden=(), from_1904=False):
    book = xlwt.Workbook()
    book.dates_1904, sheet = from_1904, book.add_sheet("Лист1")
    styles = {format: xlwt.easyxf(num_format_str=format) for format in _formats(rows)}
    for number, row in enumerate(rows):
        sheet.row(number).hidden = number + 1 in hidden
        for column, value in enumerate(row):
            kept, format = _split(value, from_1904)
            if value is FAILED:
                sheet.row(number).set_cell_error(column, "#DIV/0!")
            else:
                sheet.write(number, column, kept, styles[format])
    book.save(out := BytesIO())
    return out.getvalue()


def html_table(rows, hidden=(), from_1904=False, encoding="utf-8", whole_page=True):
    """With Excel's `x:num` and `mso-number-format`. Without `whole_page`, only the table."""

    def cell(value):
        kept, format = _split("#DIV/0!" if value is FAILED else value, from_1904)
        if isinstance(kept, str):
            return "<td>{}</td>".format(escape(kept).replace("\n", "<br>") or "&nbsp;")
        code = "".join(each if each.isalnum() else f"\\{ord(each):04X}" for each in format)
        return f"""<td style='mso-number-format:"{code}"' x:num="{kept}">###</td>"""

    lines = (
        f"<tr{' style=display:none' * (number in hidden)}>{''.join(map(cell, row))}</tr>\r\n"
        for number, row in enumerate(rows, 1)
    )
    text = f"<table border=1>\r\n{''.join(lines)}</table>"
    if whole_page:
        text = (
            '<!DOCTYPE HTML PUBLIC "-//W3C//DTD HTML 4.0 Transitional//EN">\r\n<html><head>'
            f'<meta http-equiv=Content-Type content="text/html; charset={encoding}">'
            f"{'<!--[if gte mso 9]><xml><x:Date1904/></xml><![endif]-->' * from_1904}"
            f"<title>Выгрузка</title></head><body>{text}</body></html>"
        )
    return text.encode(encoding, "xmlcharrefreplace")


def web_archive(rows, **options):
    """Excel's "single file web page"."""
    message = EmailMessage()
    message["MIME-Version"], message["X-Document-Type"] = "1.0", "Workbook"
    frames = (
        "<html><!--[if gte mso 9]><xml><x:ExcelWorksheet><x:Name>Лист1</x:Name><x:WorksheetSource "
        'HRef="a.files/sheet001.htm"/></x:ExcelWorksheet></xml><![endif]--><frameset></frameset>'
    )
    pages = {"a.htm": frames.encode(), "a.files/sheet001.htm": html_table(rows, **options)}
    for name, page in pages.items():
        place = [f"Content-Location: file:///C:/1/{name}"]
        message.add_related(page, "text", "html", cte="quoted-printable", headers=place)
    return bytes(message)


def spreadsheet_ml(rows, hidden=(), from_1904=False, encoding="utf-8"):
    """Excel's "XML Spreadsheet 2003". As Excel does, it leaves empty cells and rows out."""
    formats = _formats(rows)

    def cell(column, value):
        kept, format = _split(value, from_1904)
        if isinstance(value, date):
            type, kept = "DateTime", f"{value}T00:00:00.000"
        elif value is FAILED:
            type, kept = "Error", "#DIV/0!"
        else:
            type = "String" if isinstance(kept, str) else "Number"
        text = escape(str(kept)).replace("\n", "&#10;")
        return (
            f'<Cell ss:Index="{column}" ss:StyleID="s{formats.index(format)}">'
            f'<Data ss:Type="{type}">{text}</Data></Cell>'
        )

    styles = "".join(
        f'<Style ss:ID="s{index}"><NumberFormat ss:Format="{escape(format)}"/></Style>'
        for index, format in enumerate(formats)
    )
    table = "".join(
        f'<Row ss:Index="{number}" ss:Hidden="{number in hidden:d}">'
        + "".join(cell(column, value) for column, value in enumerate(row, 1) if value != "")
        + "</Row>\r\n"
        for number, row in enumerate(rows, 1)
        if row
    )
    office = "urn:schemas-microsoft-com:office"
    return (
        f'<?xml version="1.0" encoding="{encoding}"?>\r\n<?mso-application progid="Excel.Sheet"?>'
        f'<Workbook xmlns="{office}:spreadsheet" xmlns:ss="{office}:spreadsheet">'
        f'<ExcelWorkbook xmlns="{office}:excel">{"<Date1904/>" * from_1904}</ExcelWorkbook>'
        f'<Styles>{styles}</Styles><Worksheet ss:Name="Лист1"><Table>{table}</Table></Worksheet>'
        "</Workbook>"
    ).encode(encoding, "xmlcharrefreplace")


def biff5(rows, hidden=(), from_1904=False, encoding="cp1251", code_page=None, bare=False):
    """Excel 95. `code_page` is what it claims. A `bare` one is a sheet's records and no more."""
    formats = _formats(rows)

    def record(type, layout="", *fields, tail=b""):
        body = struct.pack(f"<{layout}", *fields) + tail
        return struct.pack("<HH", type, len(body)) + body

    def with_text(type, layout, *fields, text):
        written = text.encode(encoding, "replace")
        return record(type, layout, *fields, len(written), tail=written)

    def cell(row, column, value):
        kept, format = _split(value, from_1904)
        place = (row, column, formats.index(format))
        if value is FAILED:
            return record(0x06, "3H", *place, tail=b"\2\0\7\0\0\0\xff\xff" + bytes(8))
        if isinstance(kept, str):
            return with_text(0x204, "4H", *place, text=kept) if kept else b""
        return record(0x203, "3Hd", *place, kept)

    settings = (record(0x42, "H", code_page) if code_page else b"") + record(0x22, "H", from_1904)
    for id, format in enumerate(formats, 164):
        settings += with_text(0x41E, "HB", id, text=format) + record(0xE0, "HH12x", 0, id)
    cells = b"".join(
        record(0x208, "4H4xI", number, 0, len(row), 255, 0x100 | 0x20 * (number + 1 in hidden))
        + b"".join(cell(number, column, value) for column, value in enumerate(row))
        for number, row in enumerate(rows)
    )
    start_book, start_sheet = (record(0x809, "HH4x", 0x500, part) for part in (0x05, 0x10))
    end = record(0x0A)
    if bare:
        return start_sheet + settings + cells + end

    def outline(start):
        return start_book + settings + with_text(0x85, "I2xB", start, text="Лист1") + end

    return compound_file({"Book": outline(len(outline(0))) + start_sheet + cells + end})


def compound_file(streams):
    """An OLE file of up to 7 MB. Streams are padded, so that none needs the table of small ones."""
    free, last = 0xFFFFFFFF, 0xFFFFFFFE
    body, table = b"", []

    def put(content):
        nonlocal body
        start, count = len(table), -(-len(content) // 512)
        table.extend([*range(start + 1, start + count), last])
        body += content.ljust(count * 512, b"\0")
        return start

    def entry(name, type, right, child, start, size):
        title = f"{name}\0".encode("utf-16-le")
        fields = (title, len(title), type, 1, free, right, child, start, size)
        return struct.pack("<64sHBB3I36xIQ", *fields)

    entries = entry("Root Entry", 5, free, 1, last, 0)
    for index, name in enumerate(sorted(streams, key=lambda name: (len(name), name.upper())), 1):
        content = streams[name].ljust(4096, b"\0")
        right = index + 1 if index < len(streams) else free
        entries += entry(name, 2, right, free, put(content), len(content))
    directory = put(entries)
    own = range(len(table), len(table) + len(table) // 127 + 1)
    table += [0xFFFFFFFD] * len(own)
    header = struct.pack(
        "<8s16x5H10x8I",
        *(bytes.fromhex("d0cf11e0a1b11ae1"), 0x3E, 3, 0xFFFE, 9, 6),
        *(len(own), directory, 0, 4096, last, 0, last, 0),
    )
    header += struct.pack(f"<{len(own)}I", *own)
    links = struct.pack(f"<{len(table)}I", *table).ljust(512 * len(own), b"\xff")
    return header.ljust(512, b"\xff") + body + links


def xlsb(rows, hidden=(), from_1904=False):
    formats = _formats(rows)

    def sized(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + sized(number >> 7)

    def record(type, layout="", *fields, texts=()):
        body = struct.pack(f"<{layout}", *fields)
        body += b"".join(struct.pack("<I", len(each)) + each.encode("utf-16-le") for each in texts)
        return sized(type) + sized(len(body)) + body

    def cell(column, value):
        kept, format = _split(value, from_1904)
        if value is FAILED:
            return record(3, "IIB", column, 0, 7)
        if isinstance(kept, str):
            return record(6, "II", column, 0, texts=[kept])
        return record(5, "IId", column, formats.index(format), kept)

    ids = range(164, 164 + len(formats))
    styles = [
        record(615, "I", len(ids)),
        *(record(44, "H", id, texts=[format]) for id, format in zip(ids, formats, strict=True)),
        record(616) + record(617, "I", len(ids)),
        *(record(47, "HH12x", 0, id) for id in ids),
        record(618),
    ]
    cells = b"".join(
        record(0, "IIHBB5x", number, 0, 300, 0, 0x10 * (number + 1 in hidden))
        + b"".join(cell(column, value) for column, value in enumerate(row))
        for number, row in enumerate(rows)
    )
    size = record(148, "4I", 0, len(rows) - 1, 0, max(map(len, rows)) - 1)
    book = record(153, "II", from_1904, 0, texts=[""]) + record(143)
    book += record(156, "II", 0, 1, texts=["rId1", "Лист1"]) + record(144) + record(157)
    link = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'.format
    types = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    return sheets.archive(
        {
            "_rels/.rels": link(f"{types}/officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": book + record(132),
            "xl/_rels/workbook.bin.rels": link(f"{types}/worksheet", "worksheets/sheet1.bin"),
            "xl/styles.bin": b"".join(styles),
            "xl/worksheets/sheet1.bin": size + record(145) + cells + record(146) + record(130),
        }
    )
