import json
import zipfile
from datetime import date
from io import BytesIO

import openpyxl
import pytest
from django.core.management import call_command

from otcregistry.documents.requests import REPORT
from otcregistry.models import Record
from portal.documents.models import Submission
from portal.documents.processing import pipeline
from portal.formats.reading.tables import table
from portal.formats.writing import marked_workbook
from tests.support import otc, sheets
from tests.support.accounts import codes, text_of
from tests.support.running import cabinet
from tests.support.web import file

pytestmark = pytest.mark.slow

WRITERS = [sheets.xlsx, sheets.xls, sheets.ods, sheets.text_table]


def stored(document):
    return Record.objects.get(document=document["id"]).values


@pytest.mark.parametrize("write", WRITERS)
def test_a_table_as_people_fill_it_gives_the_clean_result(seller, write):
    clean = otc.report(6, Price="4300.50", Amount="120.125", PurchaserINN="0274051582")
    typed = clean | {
        "ENumber": 17,
        "Price": "4\u00a0300,5",
        "Amount": 120.125,
        "ContractDate": date(2026, 3, 2),
    }
    typed |= {
        "ProductType": "уголь",
        "CoalFraction": "P",
        "PurchaserINN": 274051582,
        "AppendixDate": "01.01.0001",
    }
    filled = {name: value for name, value in reversed(typed.items()) if value != ""}
    header = [f" {REPORT.fields[name].label.upper()} *" for name in filled]
    document = seller.send(
        write([["Отчеты за март"], [], ["", *header], [], ["", *filled.values()], []])
    )
    assert codes(document["warnings"]) == [("PurchaserINN", "inn.restored")]
    assert stored(document) == stored(seller.send(otc.xml(clean)))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
@pytest.mark.parametrize("separator", ";,\t|")
def test_separators_and_encodings(seller, separator, encoding):
    reports = [otc.report(product, Product='"А";\nБ, В') for product in (1, 6, 7)]
    documents = seller.send_many(sheets.text_table(sheets.lines(reports), separator, encoding))
    assert [stored(each)["Product"] for each in documents] == ['"А";\nБ, В'] * 3


def test_each_row_has_its_own_outcome_and_errors_name_the_cell(seller):
    first = otc.report()
    rows = sheets.lines([first, otc.report(Price="дорого"), first, first | {"Price": "1"}])
    documents = seller.send_many(sheets.xlsx([["Март"], *rows]))
    assert [each["status"] for each in documents] == ["executed", "refused", "executed", "refused"]
    assert [documents[n]["errors"][0]["location"] for n in (1, 3)] == ["Лист1!AA4", "Лист1!A6"]
    assert Record.objects.count() == 1


def test_transport_prices_and_corrections_come_in_sheets_too(seller):
    position = otc.register(seller, 7)
    price = otc.header() | {"OTCContractID": position, "TransportPrice": 15.5}
    correction = otc.report(7, OTCContractID=position, ProductType=None, Basis="Иной")
    for name in (
        "ContractorName",
        "ContractorINN",
        "ContractorResidence",
        "TransportPrice",
        "TransportPriceDate",
    ):
        del correction[name]
    for row in (price, correction):
        assert seller.send(sheets.xlsx(sheets.lines([row])))["errors"] == []
    fields = otc.position(seller, position)["records"][-1]["fields"]
    assert (fields["TransportPrice"], fields["Basis"]) == ("15.50", "Иной")


def test_what_is_passed_over_is_said(seller):
    book = openpyxl.load_workbook(BytesIO(sheets.xlsx(sheets.lines([otc.report(Prise="1")]))))
    book.create_sheet("Заметки").append(["позвонить"])
    book.save(out := BytesIO())
    assert codes(seller.send(out.getvalue())["warnings"]) == [
        (None, "sheet.unknown_column"),
        (None, "sheet.skipped"),
    ]


def test_a_doubtful_table_is_refused_with_its_cause(seller):
    header, row = sheets.lines([otc.report(8, DestinationState="RUS")])
    assert seller.refusal(sheets.xlsx([[*header, "Price"], [*row, "1"]])) == [
        ("Price", "sheet.two_columns")
    ]
    assert seller.refusal(sheets.text_table([header, [*row, "лишнее"]])) == [(None, "csv.shifted")]
    assert seller.refusal(sheets.text_table([header]) + b'"1;2')[0] == (None, "csv.quotes")
    assert seller.refusal(sheets.xlsx([header])) == [(None, "file.empty")]
    assert seller.refusal(sheets.xls([header, row])[:3000]) == [(None, "sheet.damaged")]


def test_an_archive_of_xml_files(seller):
    files = {"март/1.xml": otc.xml(otc.report()), "март/2.xml": otc.xml(otc.report(Price="x"))}
    files |= {"__MACOSX/._1.xml": b"\0", "Thumbs.db": b"\0", "март/": b"", "скан.pdf": b"%PDF-"}
    good, wrong, unread = seller.send_many(sheets.archive(files))
    assert good["status"] == "executed"
    assert [each["errors"][0]["location"] for each in (wrong, unread)] == [
        "март/2.xml, строка 29",
        "скан.pdf",
    ]


@pytest.mark.parametrize("product", [1, 2, 3, 4, 5, 6, 7, 8, 10, 11])
def test_a_template_filled_from_its_own_lists_is_accepted(seller, product):
    book = openpyxl.load_workbook(
        BytesIO(seller.browser.get("/formats/OTCContractReport.xlsx", {"variant": product}).content)
    )
    sheet, rules = book.worksheets[0], book.worksheets[0].data_validations.dataValidation
    for column, (text, rule) in enumerate(zip(otc.report(product).values(), rules, strict=True), 1):
        if rule.type == "list" and text:
            options = book.worksheets[1][rule.formula1.partition("!")[2].replace("$", "")]
            (text,) = (cell.value for (cell,) in options if cell.value.startswith(f"{text} — "))
        sheet.cell(4, column, text)
    book.save(out := BytesIO())
    document = seller.send(out.getvalue())
    assert (document["status"], document["warnings"]) == ("executed", [])


@pytest.mark.parametrize("write", WRITERS)
def test_the_workbook_comes_back_marked_and_goes_again_mended(seller, write):
    content = write(sheets.lines([otc.report(Product="=1+1"), otc.report(Price="=дорого")]))
    check = seller.browser.post("/upload/", {"file": file(content, "март.xls")}).url
    assert "Готовы к отправке 1" in seller.page(check)
    assert not Submission.objects.exists()
    page = seller.browser.post(check).url
    assert seller.browser.post(check).url == page
    assert "Обработано 0 из 2" in seller.page(page)
    pipeline.process_all()
    assert (
        len(zipfile.ZipFile(BytesIO(seller.browser.get(f"{page}notices/").content)).namelist()) == 2
    )

    sheet = sheets.first_sheet(seller.browser.get(f"{page}marked/").content)
    titles, done, refused = ([cell.value for cell in row[-3:]] for row in sheet.iter_rows())
    assert (tuple(titles), done[:2]) == (
        table.MARKS,
        ["Исполнен", str(Record.objects.get().position_id)],
    )
    assert (refused[0], "«=дорого»" in refused[2], sheet["AA3"].fill) == (
        "Отказано",
        True,
        marked_workbook.WRONG,
    )
    assert {cell.data_type for row in sheet.iter_rows() for cell in row if cell.value} == {"s"}

    sheet["AA3"] = 61000
    sheet.parent.save(out := BytesIO())
    again = seller.browser.post(
        seller.browser.post("/upload/", {"file": file(out.getvalue())}).url
    ).url
    pipeline.process_all()
    assert "Исполнено 1 Повторы 1 Отказано 0" in seller.page(again)
    second = sheets.first_sheet(seller.browser.get(f"{again}marked/").content)
    assert (second.max_column, second["AA3"].fill.fill_type, Record.objects.count()) == (
        sheet.max_column,
        None,
        2,
    )


def test_one_xml_file_from_the_browser(seller, buyer):
    check = seller.browser.post("/upload/", {"file": file(otc.xml(otc.report()))}).url
    assert buyer.browser.get(check).status_code == 404
    assert "Документ исполнен" in text_of(seller.browser.post(check, follow=True))
    original = f"/documents/files/{Submission.objects.get().pk}/original/"
    assert [each.browser.get(original).status_code for each in (seller, buyer)] == [200, 404]


def test_check_needs_no_database_and_no_locale(tmp_path):
    (tmp_path / "good.xml").write_bytes(otc.correction(1, 6))
    (tmp_path / "отчеты.xlsx").write_bytes(
        sheets.xlsx(sheets.lines([otc.report(), otc.report(Price="дорого")]))
    )
    ascii_locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    names = ["good.xml", "отчеты.xlsx", "absent"]
    done = cabinet("check", "--json", *names, cwd=tmp_path, **ascii_locale)
    files = json.loads(done.stdout)["files"]
    assert (done.returncode, [each["file"] for each in files]) == (1, names)
    assert [[codes(each["errors"]) for each in file["documents"]] for file in files] == [
        [[]],
        [[], [("Price", "number.spelling")]],
        [[(None, "file.unopened")]],
    ]
    assert "«дорого»" in done.stdout


def test_check_in_words_and_with_no_file(tmp_path, capsys):
    (good := tmp_path / "good.xml").write_bytes(otc.correction(1, 6))
    call_command("check", str(good))
    assert capsys.readouterr().out.endswith("документов 1, с ошибками 0\n")
    call_command("check")
    assert "no issues" in capsys.readouterr().out


def test_errors_formulas_and_percentages_are_read_as_a_person_sees_them(seller):
    names, _ = rows = sheets.lines([otc.report(6)])
    sheet = sheets.first_sheet(sheets.xlsx(rows))
    cells = dict(zip(names, sheet[2], strict=True))
    cells["CoalMaxSulfurContent"].value, cells["CoalMaxSulfurContent"].number_format = 0.007, "0.0%"
    sheet.parent.save(out := BytesIO())
    assert str(stored(seller.send(out.getvalue()))["CoalMaxSulfurContent"]) == "0.7000"
    cells["ENumber"].value, cells["NoticeNumber"].value, cells["TransportPrice"].value = (
        "2",
        "#N/A",
        "=1+1",
    )
    sheet.parent.save(out := BytesIO())
    assert seller.refusal(out.getvalue()) == [
        ("NoticeNumber", "sheet.formula"),
        ("TransportPrice", "sheet.formula"),
    ]


def test_a_second_table_with_other_columns_is_not_misread(seller):
    header, row = sheets.lines([otc.report()])
    assert seller.send(sheets.text_table([header, header, row]))["errors"] == []
    swapped = [{"Price": "Amount", "Amount": "Price"}.get(name, name) for name in header]
    assert seller.refusal(sheets.text_table([header, row, swapped, row])) == [
        (None, "sheet.second_header")
    ]


def test_a_mark_that_may_group_thousands(seller):
    def send(**changes):
        return seller.send(sheets.text_table(sheets.lines([otc.report(**changes)])))

    assert stored(send(Amount="1,500", Price="61,000.50"))["Amount"] == 1500
    assert codes(send(Amount="120,500")["warnings"]) == [("Amount", "number.fraction")]
    assert codes(send(ContractNumber="01.12.2026")["warnings"]) == [("ContractNumber", "text.date")]


def returned_unchanged(seller, content):
    check = seller.browser.post("/upload/", {"file": file(content)}).url
    return seller.browser.get(f"{check}marked/").content


def test_a_refused_row_stays_refused_in_the_returned_workbook(seller):
    header, row = sheets.lines([otc.report(8, DestinationState="RUS")])
    shifted = returned_unchanged(seller, sheets.text_table([header, [*row, "лишнее"]]))
    assert seller.refusal(shifted) == [(None, "csv.shifted")]

    sheet = sheets.first_sheet(sheets.xlsx([header, row]))
    sheet.cell(2, header.index("TransportPrice") + 1).value = "=1+1"
    sheet.merge_cells(start_row=2, end_row=2, start_column=len(row), end_column=len(row) + 1)
    sheet.parent.save(out := BytesIO())
    assert seller.refusal(returned_unchanged(seller, out.getvalue())) == [
        ("TransportPrice", "sheet.formula")
    ]


def test_numbers_that_are_identifiers(seller):
    inn = seller.organisation.inn
    report = otc.report(
        ContractNumber=17, ContractorINN=f"{int(inn):_}".replace("_", " "), PurchaserINN=f"{inn}.0"
    )
    sheet = sheets.first_sheet(sheets.xlsx(sheets.lines([report])))
    sheet["C2"].number_format = "000000"
    sheet.parent.save(out := BytesIO())
    found = stored(seller.send(out.getvalue()))
    assert (found["ContractNumber"], found["ContractorINN"], found["PurchaserINN"]) == (
        "000017",
        inn,
        inn,
    )
