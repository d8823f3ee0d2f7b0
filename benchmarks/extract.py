"""A 100,000-record extract, against openpyxl's write-only mode on the same rows."""

import time
from io import BytesIO

import openpyxl
from python_calamine import CalamineWorkbook

from benchmarks import volume
from benchmarks.memory import peak_megabytes
from tests.support import otc

RECORDS, A_FILE, HEADER_ROWS = 100_000, 10_000, 5
PRODUCTS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 11)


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
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(BytesIO())
    theirs = time.perf_counter() - started
    print(f"  extract  {ours:.1f} s in {memory:.0f} MB, {ours / theirs:.2f} of openpyxl's time")
