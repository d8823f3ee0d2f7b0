"""Each stated limit, tried just past it and far past it, with little memory and little time."""

import gc
import json
import multiprocessing
import resource
import zipfile
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from io import BytesIO

import psutil
import pytest

from portal.documents import kinds
from portal.documents.intake import offline
from portal.documents.intake.items import File
from portal.formats import limits
from portal.formats.limits import MEGABYTE
from portal.formats.reading.tables import table
from portal.formats.reading.workbooks.sheets import read_workbook
from portal.formats.writing import marked_workbook
from tests.support import clearing, sheets
from tests.support.accounts import NOW

MEMORY, SECONDS = 600 * MEGABYTE, 10
HEADER = ["ENumber", "EDate", "Price"]
LIST_ROWS = 5000
SHEET = "xl/worksheets/sheet1.xml"
WORD = b'<w:document xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">%s'

pytestmark = pytest.mark.slow


def cap():
    """A workbook's reader, a process of its own, inherits both limits."""
    gc.freeze()  # or the collector would copy every page of the forked test run
    memory = psutil.Process().memory_info().vms + MEMORY
    resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))


def capped(work, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork"), cap) as process:
        return process.submit(work, *arguments).result()


def rules_broken(name):
    documents = offline.check(File("file", CASES[name][1]()), NOW.date())
    return {error["code"] for each in documents for error in each["errors"]}


def zipped(files):
    with zipfile.ZipFile(out := BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as made:
        for name, content in files.items():
            made.writestr(str(name), content)
    return out.getvalue()


def wrapped(times):
    return zipped({"a": wrapped(times - 1)}) if times else b"<a/>"


def understated():
    """An archive whose directory gives a large file's size as one byte."""
    data = bytearray(zipped({"a": bytes(20 * MEGABYTE)}))
    size = data.rindex(b"PK\x01\x02") + 24
    data[size : size + 4] = (1).to_bytes(4, "little")
    return bytes(data)


def csv(rows, row=b"a;b;c\n"):
    return sheets.text_table([HEADER]) + row * rows


@cache
def parts(write):
    book = zipfile.ZipFile(BytesIO(write([HEADER])))
    return {name: book.read(name) for name in book.namelist()}


def xlsx(rows=b"", after=b"", **more):
    own = parts(sheets.xlsx)
    sheet = own[SHEET].replace(b"</sheetData>", rows + b"</sheetData>" + after)
    return zipped(own | {SHEET: sheet} | {f"xl/{name}.xml": part for name, part in more.items()})


def cell_at(column, row):
    return xlsx(b'<row r="%d"><c r="%s%d"><v>1</v></c></row>' % (row, column, row))


def one_string_everywhere():
    strings = b"<sst><si><t>%s</t></si></sst>" % (b"a" * 32_000)
    row = b"<row>%s</row>" % (b'<c t="s"><v>0</v></c>' * 100)
    return xlsx(row * 1000, sharedStrings=strings)


def ods(rows, columns, copies=1):
    own = parts(sheets.ods)
    repeated = (
        b'<table:table-row table:number-rows-repeated="%d"><table:table-cell office:value="1" '
        b'office:value-type="float" table:number-columns-repeated="%d"/></table:table-row>'
    ) % (rows, columns)
    before, start, rest = own["content.xml"].partition(b'<table:table table:name="')
    sheet, end, after = rest.partition(b"</table:table>")
    tables = (start + b"%d" % copy + sheet + repeated + end for copy in range(copies))
    return zipped(own | {"content.xml": before + b"".join(tables) + after})


def docx(body):
    return zipped({"word/document.xml": WORD % body + b"</w:document>"})


def nested(depth):
    return b"<a>" * depth + b"</a>" * depth


def order(rows):
    return clearing.order("П-03", "1" * 12, '<WriteOffCommodity Amount="1"/>' * rows)


def futures_day(trades):
    return json.dumps({"kind": "futures.day", "fields": {"trades": [{}] * trades}}).encode()


# The rule that must refuse each file, and how to make the file.
CASES = {
    "upload": ("file.too_large", lambda: bytes(limits.UPLOAD_BYTES + 1)),
    "file in an archive": (
        "zip.member_too_large",
        lambda: zipped({"a": bytes(limits.UPLOAD_BYTES + 1)}),
    ),
    "unpacked": (
        "zip.too_large",
        lambda: zipped(dict.fromkeys(range(100), bytes(limits.UNPACKED_BYTES // 100)) | {"a": "a"}),
    ),
    "understated size": ("zip.damaged", understated),
    "documents": (
        "zip.too_large",
        lambda: zipped({"a": csv(limits.DOCUMENTS // 2), "b": csv(limits.DOCUMENTS // 2 + 1)}),
    ),
    "millions of documents": (
        "zip.too_large",
        lambda: zipped(dict.fromkeys(range(100), csv(50_001))),
    ),
    "wrappings": ("file.too_deep", partial(wrapped, limits.WRAPPINGS + 1)),
    "csv rows": ("sheet.too_many_rows", partial(csv, limits.SHEET_ROWS + 1)),
    "csv cells": ("sheet.too_large", lambda: csv(1, b";" * limits.SHEET_CELLS)),
    "csv open quotes": ("csv.quotes", partial(csv, 50_000, b'a";"b\n')),
    "xlsx rows": ("sheet.too_many_rows", partial(cell_at, b"A", limits.SHEET_ROWS + 51)),
    "xlsx cells": ("sheet.too_large", partial(cell_at, b"ALL", limits.SHEET_CELLS // 1000 + 1)),
    "xlsx far-off cell": ("sheet.too_large", partial(cell_at, b"XFD", 1_048_576)),
    "xlsx shared string": ("sheet.too_large", one_string_everywhere),
    "ods rows": ("sheet.too_many_rows", partial(ods, limits.SHEET_ROWS + 1, 3)),
    "ods repeated rows and cells": ("sheet.too_large", partial(ods, 1_000_000, 16_000)),
    "ods documents on many sheets": ("zip.too_large", partial(ods, 70_000, 3, copies=3)),
    "docx size": ("zip.member_too_large", lambda: docx(b" " * limits.UPLOAD_BYTES)),
    "docx tags": ("file.too_many_parts", lambda: docx(b"<w:p/>" * limits.PARTS)),
    "docx paragraphs": ("file.foreign", lambda: docx(b"<w:p/>" * 1_000_000)),
    "docx depth": ("xml.too_deep", lambda: docx(nested(limits.XML_DEPTH))),
    "xml depth": ("xml.too_deep", partial(nested, limits.XML_DEPTH + 1)),
    "xml great depth": ("xml.too_deep", partial(nested, 1_000_000)),
    "xml tags": ("file.too_many_parts", lambda: b"<a>%s</a>" % (b"<a/>" * limits.PARTS)),
    "xml entities": ("xml.doctype", lambda: b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'),
    "xml list": ("list.too_long", partial(order, LIST_ROWS + 1)),
    "json depth": ("json.shape", lambda: b"[" * 1_000_000 + b"]" * 1_000_000),
    "json values": ("file.too_many_parts", lambda: b"[%s0]" % (b"0," * limits.PARTS)),
    "json list": ("list.too_long", partial(futures_day, 1_000_000)),
    "lines": ("file.too_many_parts", lambda: b"a\r" * (limits.PARTS + 1)),
    "mt messages": ("file.too_many_parts", lambda: b":20:1\n" * (limits.DOCUMENTS + 1)),
    "mt sequences": ("file.too_many_parts", lambda: b":16R:A\n" * 100_000),
    "statement": (
        "file.too_many_parts",
        lambda: ("1CClientBankExchange\n" + "СекцияДокумент\nКонецДокумента\n" * 200_002).encode(
            "cp1251"
        ),
    ),
    "code page": ("sheet.no_header", lambda: "я".encode("cp1251") * 10 * MEGABYTE),
}


@pytest.mark.parametrize("name", CASES)
def test_a_file_past_a_limit_is_refused_by_its_rule(name):
    assert CASES[name][0] in capped(rules_broken, name)


@pytest.mark.parametrize(
    ("content", "rule"),
    [
        pytest.param(wrapped(limits.WRAPPINGS), "file.too_deep", id="wrappings"),
        pytest.param(nested(limits.XML_DEPTH), "xml.too_deep", id="xml depth"),
        pytest.param(order(LIST_ROWS), "list.too_long", id="xml list"),
    ],
)
def test_a_file_at_a_limit_is_not_refused_by_it(content, rule):
    (document,) = offline.check(File("file", content), NOW.date())
    assert rule not in {error["code"] for error in document["errors"]}


def test_the_cap_is_real():
    with pytest.raises(MemoryError):
        capped(bytes, 2 * MEMORY)


def marked_header(data):
    book = read_workbook(data)
    marked = marked_workbook.mark_up(data, book, [table.find_table(book[0], kinds.layouts())], [])
    return read_workbook(marked)[0].rows[0]


def test_a_workbook_with_a_vast_merged_range_still_comes_back_marked():
    data = xlsx(after=b'<mergeCells><mergeCell ref="E5:XFD1048576"/></mergeCells>')
    assert capped(marked_header, data) == [*HEADER, *table.MARKS]
