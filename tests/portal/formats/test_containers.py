"""A table is read whatever it is packed in, and what is not read is named."""

import struct
from datetime import date
from functools import partial

import pytest

from portal.documents.intake import offline
from portal.documents.intake.items import File
from portal.documents.intake.recognising import sheets_of
from portal.formats import limits
from portal.formats.reading.tables import table
from tests.support import auctions, otc, sheets, workbooks
from tests.support.accounts import NOW
from tests.support.web import file
from tests.support.workbooks import Formatted, compound_file, parts_of

pytestmark = pytest.mark.slow

ENCODINGS = ("utf-8", "utf-16", "cp1251", "koi8-r", "cp1252")
OFFICE = "urn:schemas-microsoft-com:office"


def check(content, name="март.xls"):
    return offline.check(File(name, content), NOW.date())


def refusal(content, name="март.xls"):
    ((error,),) = (each["errors"] for each in check(content, name))
    return error["code"], error["message"]


def rows_in(text):
    return [sheet.rows for sheet in sheets_of("a.xls", text.encode())]


@pytest.mark.parametrize("write", [
    *(partial(workbooks.html_table, encoding=each) for each in ENCODINGS),
    partial(workbooks.html_table, whole_page=False), workbooks.web_archive,
    workbooks.spreadsheet_ml, partial(workbooks.spreadsheet_ml, encoding="cp1251"),
    workbooks.biff5, partial(workbooks.biff5, bare=True), workbooks.xlsb,
])  # fmt: skip
def test_every_container_gives_the_clean_result(write):
    clean = otc.report(6, Price="4300.5", CoalMaxSulfurContent="0.7", Product="Уголь «Д»")
    typed = clean | {"Price": 4300.5, "ContractDate": date(2026, 3, 2)}
    typed["CoalMaxSulfurContent"] = Formatted(0.007, r"0.0\ %")
    found = check(write([["Отчеты за март"], [], *sheets.lines([typed])]))
    assert found == check(otc.xml(clean))
    assert found[0]["errors"] == []


@pytest.mark.parametrize("write", [workbooks.html_table, workbooks.spreadsheet_ml, workbooks.biff5])
def test_it_comes_back_marked(seller, write):
    content = write(sheets.lines([otc.report(), otc.report(Price="дорого")]))
    page = seller.browser.post("/upload/", {"file": file(content, "март.xls")}).url
    sheet = sheets.first_sheet(seller.browser.get(f"{page}marked/").content)
    assert [row[-3] for row in sheet.values] == [table.MARKS[0], "Ошибок нет", "Отказано"]


def test_html_as_programs_write_it():
    page = """Отчет<br><TABLE><TR><TH rowspan=2>Номер<br/>договора<TH colspan="2">Цена<TH>Т
    <TR><TD><font>ООО&nbsp;<b>А</b>
      &amp; Б<TD x:num>5.5<TD>&nbsp;<script>x = "<td>"</script>
    <TR><TD x:num="1200.125">1&nbsp;200,13<TD x:num="8.5E-2">9 %<TD x:num="46083">02.03.2026
    <TD sdval="17" sdnum="1049;0;000">017</TD></TR></TABLE>"""
    assert rows_in(page) == [
        [
            ["Отчет", "", "", ""],
            ["Номер\nдоговора", "Цена", "", "Т"],
            ["Номер\nдоговора", "ООО А & Б", "5.5", ""],
            ["1200.125", "8.5%", "02.03.2026", "017"],
        ]
    ]


def test_a_page_that_gives_no_formats_loses_no_digit_and_no_unit():
    cells = {"8.5": "8,5%", "0.085": "8,5%", "1200.125": "1 200 кг", "5.555": "5,56 р.", "7": "007"}
    page = "".join(f'<td x:num="{kept}">{shown}' for kept, shown in cells.items())
    assert rows_in(f"<table>{page}</table>") == [[["8.5", "8.5%", "1200.125 кг", "5.555", "007"]]]


def test_a_date_that_is_kept_in_another_system_is_read_as_shown():
    page = '<table><td sdval="44621" sdnum="1049;0;DD.MM.YYYY">02.03.2026</table>'
    assert rows_in(page) == [[["02.03.2026"]]]


def test_html_styles_by_class():
    page = r"""<html><style><!-- td {mso-number-format:General;} .xl1 {mso-number-format:Percent;}
    .xl2 {color:red; mso-number-format:"0\\ \0022EUR\0022\;0";} tr.gone {display: none} --></style>
    <table><tr><td class=xl1 x:num="0.085">9%<td class="a xl2" x:num="5">5 EUR
    <tr class=gone><td>1<tr hidden><td>2<tr height=0><td>3<tr style="line-height:0"><td>4
    <tbody style="display:none"><tr><td>5</tbody>
    <![if supportMisalignedColumns]><![endif]></table>"""
    (sheet,) = sheets_of("a.xls", page.encode())
    assert (sheet.rows[0], sheet.hidden) == (["8.5%", "5 EUR"], {2, 3, 4, 6})


def test_several_and_nested_tables():
    header, first, second = sheets.lines([otc.report(), otc.report(Product="СЮДА")])

    def made(*rows):
        return workbooks.html_table(rows, whole_page=False).decode()

    body = made(header, first) + made(["Страница 1", "из 2"]) + made(second)
    body = body.replace("СЮДА", made(["Бензин"]))
    page = f"<table><tr><td>{made(['Отчет'])}<tr><td>{body}</td></tr></table><p>Директор</p>"
    found = check(page.encode())
    assert [(each["errors"], each["fields"]["ENumber"]) for each in found] == [
        ([], first[0]),
        ([], second[0]),
    ]
    assert found[1]["fields"]["Product"] == "Бензин"


def test_a_western_page_keeps_its_signs():
    page = "<meta charset=windows-1252><table><tr><td>1\u00a0200<td>«Müller»</table>"
    assert sheets_of("a.xls", page.encode("cp1252"))[0].rows == [["1 200", "«Müller»"]]


def xml_2003(body, prolog=""):
    return (
        f'{prolog}<s:Workbook xmlns:s="{OFFICE}:spreadsheet" xmlns:x="{OFFICE}:excel"><s:Styles>'
        '<s:Style s:ID="p"><s:NumberFormat s:Format="Percent"/></s:Style>'
        f'<s:Style s:ID="q" s:Parent="p"/></s:Styles>{body}</s:Workbook>'
    )


def one_table(rows):
    return xml_2003(f'<s:Worksheet s:Name="А"><s:Table>{rows}</s:Table></s:Worksheet>')


def test_spreadsheet_ml_as_excel_writes_it():
    text = xml_2003("""<s:Worksheet s:Name="Скрыт"><s:Table><s:Row/></s:Table><x:WorksheetOptions>
    <x:Visible>SheetHidden</x:Visible></x:WorksheetOptions></s:Worksheet>
    <s:Worksheet s:Name="Март"><s:Table><s:Column s:Index="4" s:StyleID="q"/><s:Row>
    <s:Cell s:MergeDown="1" s:MergeAcross="1"><s:Data s:Type="String"><B>А</B>Б</s:Data>
    <s:Comment><s:Data>нет</s:Data></s:Comment></s:Cell><s:Cell s:Formula="=1+1"/>
    <s:Cell><s:Data s:Type="Number">8.5000000000000006E-2</s:Data></s:Cell></s:Row>
    <s:Row s:Height="0"><s:Cell s:Index="3">
    <s:Data s:Type="DateTime">1899-12-31T00:00:00.000</s:Data></s:Cell></s:Row>
    <s:Row s:Span="1"/><s:Row><s:Cell><s:Data s:Type="Boolean">1</s:Data></s:Cell></s:Row>
    </s:Table></s:Worksheet>""")
    (sheet,) = sheets_of("a.xls", text.encode())
    assert (sheet.name, sheet.hidden) == ("Март", {2})
    assert sheet.rows == [
        ["АБ", "", "#ФОРМУЛА!", "8.5%"],
        ["АБ", "", "30.12.1899", ""],
        *[[""] * 4] * 2,
        ["True", "", "", ""],
    ]


CELL = '<s:Cell s:Index="{}"><s:Data s:Type="String">1</s:Data></s:Cell>'.format
REFUSED = {
    "xml entities": ("xml.doctype", xml_2003("&b;", '<!DOCTYPE a [<!ENTITY b "c">]>')),
    "html entities": ("xml.doctype", '<!DOCTYPE html [<!ENTITY b "c">]><table><tr><td>&b;</table>'),
    "xml cut short": ("xml.malformed", one_table("<s:Row/>")[:-20]),
    "html cut short": ("sheet.damaged", "<table><tr><td>Price</td></tr><tr><td>61"),
    "xml rows": ("sheet.too_many_rows", one_table(f'<s:Row s:Index="999999999">{CELL(1)}</s:Row>')),
    "html rows": (
        "sheet.too_many_rows",
        f"<table>{'<tr><td>1' * (limits.SHEET_ROWS + 51)}</table>",
    ),
    "xml cells": ("sheet.too_large", one_table(f"<s:Row>{CELL(999999999)}</s:Row>")),
    "html cells": ("sheet.too_large", f"<table>{'<tr><td colspan=999>1<td>1' * 21000}</table>"),
    "html tags": ("file.too_many_parts", "<table>" + "<b>" * limits.PARTS),
}


@pytest.mark.parametrize("name", REFUSED)
def test_the_same_guards_hold(name):
    code, text = REFUSED[name]
    assert refusal(text.encode())[0] == code


def test_excel_95_that_is_cut_short_or_locked():
    content = workbooks.biff5(sheets.lines([otc.report()]), bare=True)
    assert refusal(content[:-30])[0] == "sheet.damaged"
    locked = content[:12] + struct.pack("<4H", 0x2F, 4, 1, 2) + content[12:]
    assert refusal(compound_file({"Book": locked}))[0] == "sheet.password"


@pytest.mark.parametrize(
    "rename", [lambda name: name.replace("/", "\\"), str.upper, str.lower, "/{}".format]
)
def test_part_names_with_backslashes_or_in_another_case(rename):
    report = otc.report(6, CoalMaxSulfurContent=Formatted(0.007, "0.0%"))
    blank = sheets.archive({"word/document.xml": b"<a/>"})
    packages = (workbooks.xlsx(sheets.lines([report])), sheets.ods(sheets.lines([auctions.FIELDS])))
    for package in (*packages, blank):
        renamed = {rename(name): part for name, part in parts_of(package).items()}
        assert check(sheets.archive(renamed)) == check(package)


def test_an_archive_with_backslashes():
    files = {"март\\": b"", "март\\Thumbs.db": b"\0", "март\\~$a.xlsx": b"\0", "март\\a": b"<a/>"}
    ((error,),) = (each["errors"] for each in check(sheets.archive(files)))
    assert (error["code"], error["location"]) == ("file.unknown_kind", "март/a")


def open_document(type):
    mimetype = f"application/vnd.oasis.opendocument.{type}"
    return sheets.archive({"mimetype": mimetype, "content.xml": "<a/>"})


DBF = struct.pack("<4BIHH20x11sc4xB15x", 3, 126, 3, 2, 1, 65, 6, b"PRICE", b"C", 5) + b"\r 61000"
FOREIGN = {
    "Numbers": sheets.archive({"Index/Document.iwa": b"\0", "preview.jpg": b"\xff\xd8\xff"}),
    "MXL": b"MOXCEL\0\x08\0\1\0\x0c\0\xef\xbb\xbf{8,1,",
    "DBF": DBF,
    "SYLK": b'ID;PWXL;N;E\r\nP;PGeneral\r\nC;Y1;X1;K"Price"\r\nE\r\n',
    "DIF": b'TABLE\r\n0,1\r\n"EXCEL"\r\nVECTORS\r\n0,1\r\n',
    "FODS": b'<?xml version="1.0"?><office:document xmlns:office="urn:oasis:names:tc:opendocument'
    b':xmlns:office:1.0" office:mimetype="application/vnd.oasis.opendocument.spreadsheet"/>',
    "ODT": open_document("text"),
    "презентация": sheets.archive({"ppt/presentation.xml": "<a/>", "_rels/.rels": "<a/>"}),
    "PDF": b"%PDF-1.7",
    "в отдельной папке": b'<html><frameset><frame src="a.files/sheet001.htm"></frameset></html>',
    "нет таблицы": "<!DOCTYPE html><html><body><p>Войдите в систему</p></body></html>".encode(),
    "Outlook": compound_file({"__substg1.0_0037001F": b"", "__properties_version1.0": b""}),
    "Word": compound_file({"WordDocument": b""}),
    "RAR": b"Rar!\x1a\x07\x01\0",
    "7-Zip": b"7z\xbc\xaf\x27\x1c",
    "временный файл": b"\4Anna".ljust(55) + b"\4\0" + "Anna".ljust(54).encode("utf-16-le"),
    "ярлык": b"L\0\0\0\1\x14\2\0" + bytes(70),
    "Excel 2": b"\x09\x04\6\0\0\0\x10\0\0\0",
    "письмо": b"Received: by a\r\nFrom: a@b.example\r\nContent-Type: text/plain\r\n\r\n.",
}


@pytest.mark.parametrize("what", FOREIGN)
def test_what_is_not_read_is_named_with_what_to_do(what):
    code, message = refusal(FOREIGN[what])
    assert (code, what in message) == ("file.foreign", True), message
    assert any(word in message.lower() for word in ("сохраните", "пришлите", "выгрузите"))


def test_a_table_that_begins_like_sylk_is_still_a_table():
    header, row = sheets.lines([otc.report()])
    assert check(sheets.text_table([["ID", "P", *header], ["C", "Y1", *row]]))[0]["errors"] == []


def test_passwords_are_named():
    sealed = compound_file({"EncryptionInfo": b"\4\0\4\0", "EncryptedPackage": b"1"})
    parts = parts_of(sheets.ods([["А"]])) | {"content.xml": b"\x93\0\xfe"}
    manifest = parts["META-INF/manifest.xml"].replace(
        b"/>", b"><manifest:encryption-data/></manifest:file-entry>"
    )
    parts["META-INF/manifest.xml"] = manifest
    by_parts = sheets.archive(parts)
    whole = sheets.archive({"encrypted-package": parts.pop("content.xml"), **parts})
    assert {refusal(each)[0] for each in (sealed, by_parts, whole)} == {"sheet.password"}
    for package in (sheets.archive({"a.xml": b"<a/>"}), sheets.xlsx([["А"]])):
        locked = package.replace(b"PK\1\2\x14\3\x14\0\0", b"PK\1\2\x14\3\x14\0\1")
        assert refusal(locked)[0] == "zip.password"
