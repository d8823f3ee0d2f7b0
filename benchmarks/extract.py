"""A 100,000-record extract, against openpyxl and XlsxWriter on the same rows."""

import time
from datetime import date, datetime
from decimal import Decimal
from io import BytesIO
from statistics import median

import openpyxl
import xlsxwriter
from python_calamine import CalamineWorkbook

from benchmarks import volume
from benchmarks.memory import peak_megabytes
from portal.formats.writing import streaming_xlsx
from tests.support import otc

RECORDS, A_FILE, HEADER_ROWS = 100_000, 10_000, 5
PRODUCTS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 11)
ROWS_A_TURN = 20_000


def fill(portal):
    for product in PRODUCTS:
        first = otc.report(product, seller="buyer", buyer="buyer2")
        sheet = volume.sheet(first | otc.header() | {"Amount": 100 + n} for n in range(A_FILE))
        assert portal.call("buyer", "POST", "submissions/", data=sheet).ok
    # This returns when the queue is empty.
    assert portal.call("staff", "PUT", "sandbox/clock/", json={}).ok


def run(portal):
    fill(portal)
    # A fresh server, whose peak memory is the extract's and not the uploads'.
    portal.stop()
    portal.start()
    started = time.perf_counter()
    content = portal.call("buyer", "GET", "otc/extract.xlsx").content
    ours = time.perf_counter() - started
    memory = max(
        peak_megabytes(each.pid)
        for server in portal.children("granian")
        for each in (server, *server.children())
    )

    cells = CalamineWorkbook.from_filelike(BytesIO(content)).get_sheet_by_index(0).to_python()
    rows = [[None if cell == "" else cell for cell in row] for row in cells]
    assert len(rows) == HEADER_ROWS + RECORDS
    started = time.perf_counter()
    write_with_openpyxl(rows)
    theirs = time.perf_counter() - started
    print(f"  extract  {ours:.1f} s in {memory:.0f} MB, {ours / theirs:.2f} of openpyxl's time")
    compare_writers(rows[HEADER_ROWS - 1], rows[HEADER_ROWS:])


def compare_writers(header, rows):
    """Times the writing alone. The writers take turns, to even out the machine's drift."""
    ratios = {"our writer": [], "XlsxWriter": []}
    for start in range(0, len(rows), ROWS_A_TURN):
        part = rows[start : start + ROWS_A_TURN]
        filled = [
            [(n, exact(cell)) for n, cell in enumerate(row) if cell is not None] for row in part
        ]
        baseline = processor_time(write_with_openpyxl, part)
        ours = processor_time(streaming_xlsx.write, BytesIO(), "Выписка", [], header, filled)
        ratios["our writer"].append(ours / baseline)
        ratios["XlsxWriter"].append(processor_time(write_with_xlsxwriter, filled) / baseline)
    for name, found in ratios.items():
        spread = f"{min(found):.2f} to {max(found):.2f}"
        print(f"    {name} alone: {median(found):.2f} ({spread}) of openpyxl's processor time")


def exact(cell):
    """Calamine reads a number as a float, where the register holds a decimal."""
    return Decimal(str(cell)) if isinstance(cell, float) else cell


def processor_time(function, *arguments):
    started = time.process_time()
    function(*arguments)
    return time.process_time() - started


def write_with_openpyxl(rows):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(BytesIO())


def write_with_xlsxwriter(rows):
    """Uses the method for each type, which is faster than `write` and never guesses a formula."""
    options = {"constant_memory": True, "default_date_format": "dd.mm.yyyy"}
    with xlsxwriter.Workbook(BytesIO(), options) as book:
        sheet = book.add_worksheet()
        methods = {
            str: sheet.write_string,
            int: sheet.write_number,
            Decimal: sheet.write_number,
            date: sheet.write_datetime,
            datetime: sheet.write_datetime,
        }
        for number, row in enumerate(rows):
            for column, value in row:
                methods[type(value)](number, column, value)
