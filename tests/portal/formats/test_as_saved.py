"""Tables as spreadsheets and exports save them."""

import csv
import zipfile
from io import BytesIO, StringIO

import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from portal.documents.intake import offline
from portal.documents.intake.items import File
from portal.formats.reading.containers import ole
from portal.formats.reading.workbooks import csv_rows, xls_fixes
from portal.formats.reading.workbooks.sheets import read_workbook
from portal.formats.reading.workbooks.xlsx_fixes import UNCALCULATED
from tests.support import auctions, market, otc, sheets
from tests.support.accounts import NOW, codes


def check(content):
    return offline.check(File("март.csv", content), NOW.date())


def outcomes(content):
    return [[(each["code"], each["location"]) for each in one["errors"]] for one in check(content)]


def unquoted(rows):
    return "".join(";".join(map(str, row)) + "\r\n" for row in rows).encode()


@pytest.mark.parametrize("name", ['"Ромашка" ООО', '"ООО "Ромашка""', '"ООО Ромашка'])
def test_a_badly_quoted_cell_refuses_only_its_row(name):
    products = ("Бензин", name, '"А;\r\nБ"', '"В" ')
    content = unquoted(
        [['"Ромашка" за март'], *sheets.lines([otc.report(Product=each) for each in products])]
    )
    assert outcomes(content) == [[], [("csv.quotes", "март.csv!W4")], [], []]
    assert [each["fields"]["Product"] for each in check(content)[2:]] == ["А;\r\nБ", "В"]


@pytest.mark.parametrize(
    "row",
    [
        market.instrument(iname='"Пример" бензин'),
        {"date": '"02.03.2026', "contract": "W3EXU-3.26", "price": 1, "settlement_price": 1}
        | {"number": 1, "buyer": "А", "seller": "Б", "quantity": 8},
    ],
)
def test_a_badly_quoted_cell_refuses_a_table_that_is_one_document(row):
    content = unquoted(sheets.lines([row]))
    assert outcomes(content) == [[("csv.quotes", None)]]


@given(st.lists(st.lists(st.text('я";\r\n'), min_size=1)))
def test_what_is_quoted_rightly_is_read_back(rows):
    csv.writer(out := StringIO(), delimiter=";").writerows(rows)
    assert list(csv_rows.read(out.getvalue(), ";")) == rows


def test_columns_numbers_and_totals_are_not_documents():
    header, row = sheets.lines([otc.report()])
    numbers, totals = range(1, len(header) + 1), ["", "ИТОГО:", "х", "61 000,50"]
    assert check(unquoted([header, numbers, row, totals])) == check(unquoted([header, row]))
    assert outcomes(unquoted([header, ["Итого", *row[1:]]])) == [[]]


def test_an_exponent_that_may_be_rounded_is_read_with_a_warning():
    reports = [otc.report(Price=price) for price in ("6,10E+04", "6,10005E+04")]
    found = check(sheets.text_table(sheets.lines(reports)))
    assert [(each["fields"]["Price"], codes(each["warnings"])) for each in found] == [
        ("61000.00", [("Price", "number.exponent")]),
        ("61000.50", []),
    ]


@pytest.mark.parametrize(
    ("day", "warnings"), [("3/12/2026", [("date", "date.day_first")]), ("13/12/2026", [])]
)
def test_a_batch_is_told_that_its_slashed_date_was_read_day_first(day, warnings):
    (found,) = check(sheets.text_table(sheets.lines([auctions.FIELDS | {"date": day}])))
    assert (found["fields"]["date"][5:7], codes(found["warnings"])) == ("12", warnings)


def xls_with_percents_and_errors():
    book = xlwt.Workbook()
    book.add_sheet("Скрытый").visibility = 1
    sheet = book.add_sheet("Лист1")
    for column, (number, format) in enumerate(
        [(0.08, "0%"), (1, "0.00%"), (0.00712345, "0.0%"), (0.08, "0.00"), (8, '0"%"')]
    ):
        sheet.write(0, column, number, xlwt.easyxf(num_format_str=format))
    sheet.row(0).set_cell_error(5, "#DIV/0!")
    sheet.write(0, 6, xlwt.Formula("1/0"))
    sheet.write(0, 7, True)
    book.save(out := BytesIO())
    # xlwt calculates nothing, and leaves an empty string as a formula's result.
    empty_string, error = (bytes([type, 0, 7 * (type == 2), 0, 0, 0, 255, 255]) for type in (3, 2))
    return out.getvalue().replace(empty_string, error)


def test_xls_percents_and_errors_are_read_as_a_person_sees_them():
    (sheet,) = read_workbook(xls_with_percents_and_errors())
    assert sheet.rows == [["8%", "100%", "0.712345%", "0.08", "8", *[UNCALCULATED] * 2, "True"]]


@given(st.integers(0, 5600), st.binary(min_size=4, max_size=4))
def test_no_damage_crashes_the_look_into_an_xls(offset, damage):
    data = xls_with_percents_and_errors()
    found = xls_fixes.misread(data[:offset] + damage + data[offset + 4 :])
    assert all(len(each.errors) <= 8 for each in found.values())
    assert ole.stream(data, "absent") == b""


def test_ods_percents_and_errors_are_read_as_a_person_sees_them():
    cells = {
        'office:value-type="percentage" office:value="0.08"><text:p>8,00 %</text:p>': "8%",
        'table:formula="of:=1/0" office:value-type="string" office:string-value="" '
        'calcext:value-type="error"><text:p>Err:502</text:p>': UNCALCULATED,
        'table:formula="of:=1/0" office:value-type="float" office:value="0">'
        "<text:p>#ДЕЛ/0!</text:p>": UNCALCULATED,
        'table:formula="of:=1+1">': UNCALCULATED,
        'table:formula="of:=T(1)"><text:p/>': "",
        'table:formula="of:=1+1" office:value-type="float" office:value="2">': "2",
    }
    row = "".join(f"<table:table-cell {cell}</table:table-cell>" for cell in cells).encode()
    book = zipfile.ZipFile(BytesIO(sheets.ods([["А"]])))
    parts = {
        name: book.read(name).replace(b"</table:table-row>", row + b"</table:table-row>")
        for name in book.namelist()
    }
    assert read_workbook(sheets.archive(parts))[0].rows == [["А", *cells.values()]]
