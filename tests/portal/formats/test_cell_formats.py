"""Formats, dates and hidden rows mean the same in every kind of workbook."""

import re
from datetime import date

import pytest

from portal.formats.reading.workbooks.sheets import read_workbook
from portal.formats.reading.workbooks.xlsx_fixes import UNCALCULATED
from tests.support import sheets, workbooks
from tests.support.workbooks import FAILED, Formatted, parts_of

pytestmark = pytest.mark.slow

WRITERS = [
    workbooks.xlsx, workbooks.xls, workbooks.xlsb, workbooks.biff5,
    workbooks.html_table, workbooks.web_archive, workbooks.spreadsheet_ml,
]  # fmt: skip
SHOWN = [
    (0.085, r"0.0\ %", "8.5%"),
    (0.085, "0.0\\\u00a0%", "8.5%"),
    (0.085, '0.0" "%', "8.5%"),
    (0.085, "0.0_ %_)", "8.5%"),
    (0.085, "[Blue][$-419]0.0%", "8.5%"),
    (-0.085, r"0.0%;[Red]\-0.0%;\-", "-8.5%"),
    (0.085, "%0.0", "8.5%"),
    (0.085, "[>=1]0.0;0.0%", "8.5%"),
    (8.5, "[>=1]0.0;0.0%", "8.5"),
    (8.5, '0.0"%"', "8.5"),
    (8.5, r"0.0\%", "8.5"),
    (8.5, "0.0_%", "8.5"),
    (61000, "#,##0,", "61 тыс."),
    (61500, '#,##0.0," тыс. руб."', "61.5 тыс. руб."),
    (2500000, "0.0,,", "2.5 млн"),
    (1200, '0.000," т"', "1.2 т"),
    (1200, '# ##0" кг"', "1200 кг"),
    (1200.125, r"#,##0\ \т", "1200.125 т"),
    (1200, 'General" т"', "1200 т"),
    (1200, '0.00" руб./т"', "1200 руб./т"),
    (1200.5, "[$$-409]#,##0.00", "1200.5 $"),
    (1200, r"#,##0.00\ [$€]", "1200 €"),
    (1200, r"#,##0.00\ [$USD]", "1200 USD"),
    (1200.5, '0.00" руб."', "1200.5"),
    (1200.5, r"#,##0.00\ [$р.-419]", "1200.5"),
    (-1200, r'_-* #,##0.00"р."_-;\-* #,##0.00"р."_-;_-* "-"??"р."_-;_-@_-', "-1200"),
    (0, r'_-* #,##0.00"р."_-;\-* #,##0.00"р."_-;_-* "-"??"р."_-;_-@_-', "0"),
    (-5, r"#,##0_);\(#,##0\)", "-5"),
    (17, "000000", "000017"),
    (17, "[$-419]000000_);@", "000017"),
    (17.5, "000000", "17.5"),
    (17, '"П-"000"/26"', "П-017/26"),
    (1726, r"00\-00", "17-26"),
    (61000, "0.00E+00", "61000"),
]
ROWS = [[Formatted(number, format)] for number, format, _ in SHOWN]


def only_sheet(content):
    (sheet,) = read_workbook(content)
    return sheet


def assert_shown(content):
    formats = [format for _, format, _ in SHOWN]
    found = list(zip(formats, only_sheet(content).rows, strict=True))
    assert found == [(format, [text]) for _, format, text in SHOWN]


@pytest.mark.parametrize("write", WRITERS)
def test_a_number_is_read_with_what_its_format_adds(write):
    assert_shown(write(ROWS))


def test_the_rouble_sign_leaves_a_bare_number():
    formats = (r"#,##0.00\ [$₽-419]", r'#,##0.00\ "₽"', r"0\ [$RUB]", r"0\ _₽")
    assert only_sheet(workbooks.xlsx([[Formatted(5, each) for each in formats]])).rows == [
        ["5"] * 4
    ]


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("write", WRITERS)
def test_dates_failed_formulas_and_hidden_rows(write, from_1904):
    rows = [["А", date(2026, 3, 2)], [], ["Б", 5], ["В", FAILED]]
    sheet = only_sheet(write(rows, hidden={3, 4}, from_1904=from_1904))
    assert (sheet.name, sheet.hidden) == ("Лист1", {3, 4})
    assert sheet.rows[:3] == [["А", "02.03.2026"], ["", ""], ["Б", "5"]]
    assert sheet.rows[3][1] in ("#DIV/0!", UNCALCULATED)


@pytest.mark.parametrize("write", WRITERS)
def test_a_date_format_in_russian_letters_counts_from_1904_too(write):
    assert only_sheet(write([[Formatted(44621, "ДД.ММ.ГГГГ")]], from_1904=True)).rows == [
        ["02.03.2026"]
    ]


def reversed_attributes(part):
    def turn(tag):
        attributes = re.findall(rb'\s[\w:]+="[^"]*"', tag[2])
        return tag[1] + b"".join(reversed(attributes))

    return re.sub(rb'(<[\w:]+)((?:\s[\w:]+="[^"]*")+)', turn, part)


def prefixed(part):
    return re.sub(rb"<(/?)(?=\w+[\s/>])", rb"<\1x:", part).replace(b"xmlns=", b"xmlns:x=")


@pytest.mark.parametrize("respell", [
    reversed_attributes, prefixed, lambda part: part.replace(b'"', b"'"),
    lambda part: re.sub(rb' r="\w+"', b"", part),
    lambda part: re.sub(rb"(<v>|<f>|</c>)", rb"\n  \1", part),
    lambda part: part.replace(b'hidden="1"', b'ht="0" customHeight="1"'),
    lambda part: part.replace(b'hidden="1"', b'hidden="true"'),
])  # fmt: skip
def test_any_spelling_of_a_workbooks_xml(respell):
    rows = [[Formatted(0.085, "0.0%"), Formatted(17, "000")], [FAILED, "=1+1"]]
    parts = parts_of(workbooks.xlsx(rows, hidden={2}))
    for name in ("xl/styles.xml", "xl/worksheets/sheet1.xml", "xl/workbook.xml"):
        parts[name] = respell(parts[name])
    sheet = only_sheet(sheets.archive(parts))
    assert (sheet.rows, sheet.hidden) == ([["8.5%", "017"], ["#DIV/0!", UNCALCULATED]], {2})


def test_a_sheet_is_found_wherever_its_workbook_says_it_is():
    parts = parts_of(workbooks.xlsx([[Formatted(0.085, "0.0%")]], hidden={1}))
    moved = {
        name.replace("worksheets/sheet1", "data"): part.replace(b"worksheets/sheet1", b"data")
        for name, part in parts.items()
    }
    sheet = only_sheet(sheets.archive(moved))
    assert (sheet.rows, sheet.hidden) == ([["8.5%"]], {1})


ODS_STYLES = """<office:automatic-styles
 xmlns:style="urn:oasis:names:tc:opendocument:xmlns:style:1.0"
 xmlns:number="urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0">
<number:number-style style:name="N1"><number:number number:min-integer-digits="4"/>
</number:number-style>
<number:number-style style:name="N2"><number:number/><number:text> кг</number:text>
</number:number-style>
<number:text-style style:name="N3"><number:text-content/>
<style:map style:condition="value()&gt;=0" style:apply-style-name="N1"/></number:text-style>
<style:style style:name="padded" style:family="table-cell" style:data-style-name="N3"/>
<style:style style:name="weight" style:family="table-cell" style:data-style-name="N2"/>
<style:style style:name="heir" style:family="table-cell" style:parent-style-name="weight"/>
<style:style style:name="flat" style:family="table-row">
<style:table-row-properties style:row-height="0cm"/></style:style></office:automatic-styles>"""
ODS_TABLE = """<table:table table:name="Лист1">
<table:table-column table:default-cell-style-name="padded"/>
<table:table-row><table:table-cell table:number-rows-spanned="2" {7}/>
<table:table-cell table:style-name="heir" table:number-columns-repeated="2" {7}/></table:table-row>
<table:table-row table:visibility="filter"><table:covered-table-cell/>
<table:table-cell office:value-type="currency" office:currency="USD" office:value="7"/>
<table:table-cell office:value="0.07" office:value-type="percentage"/></table:table-row>
<table:table-row table:visibility="collapse" table:number-rows-repeated="2">
<table:table-cell {7}/></table:table-row>
<table:table-row><table:table-cell {7}/></table:table-row>
<table:table-row-group table:display="false"><table:table-row><table:table-cell {7}/>
</table:table-row></table:table-row-group>
<table:table-row table:style-name="flat"><table:table-cell {7}/></table:table-row>
<table:table-row table:visibility="collapse" table:number-rows-repeated="1048000">
<table:table-cell/></table:table-row>
</table:table>""".replace("{7}", 'office:value-type="float" office:value="7"')


@pytest.mark.parametrize("respell", [
    bytes, reversed_attributes, lambda part: part.replace(b'"', b"'"),
    lambda part: re.sub(rb"(?<=[<\s/])table:", b"t:", part).replace(b"s:table=", b"s:t="),
])  # fmt: skip
def test_formats_merged_cells_and_hidden_rows_of_an_ods(respell):
    parts = parts_of(sheets.ods([["А"]]))
    content = re.sub("<table:table .*</table:table>", ODS_TABLE, parts["content.xml"].decode())
    content = content.replace("<office:automatic-styles/>", ODS_STYLES)
    sheet = only_sheet(sheets.archive(parts | {"content.xml": respell(content.encode())}))
    assert sheet.rows == [["0007", "7 кг", "7 кг"], ["0007", "7 $", "7%"], *[["0007", "", ""]] * 5]
    assert sheet.hidden == {2, 3, 4, 6, 7}


@pytest.mark.parametrize("bare", [False, True])
@pytest.mark.parametrize(("encoding", "code_page"), [
    ("cp1251", None), ("cp1251", 1252), ("cp1251", 1251), ("cp1251", 367), ("cp1251", 1200),
    ("cp866", None), ("cp866", 866), ("mac-cyrillic", 10007),
])  # fmt: skip
def test_excel_95_gives_cyrillic_whatever_it_claims(encoding, code_page, bare):
    rows = [["ContractNumber", "Product"], ["П-17/26", "Бензин Premium"]]
    sheet = only_sheet(workbooks.biff5(rows, encoding=encoding, code_page=code_page, bare=bare))
    assert (sheet.name, sheet.rows) == ("Лист1", rows)


@pytest.mark.parametrize("text", ["П-17/26", "17б", "№ 5", "т"])
def test_one_letter_is_enough_for_excel_95(text):
    assert only_sheet(workbooks.biff5([[text]], code_page=1252, bare=True)).rows == [[text]]


def test_excel_95_that_says_it_is_russian_is_believed():
    assert only_sheet(workbooks.biff5([["RUС"]], code_page=1251, bare=True)).rows == [["RUС"]]


def test_excel_95_that_is_truly_western_stays_so():
    rows = [["Société Générale", "Müller GmbH"]]
    assert only_sheet(workbooks.biff5(rows, encoding="cp1252", code_page=1252)).rows == rows
