"""Sheets about registered positions: extracts, worksheets and clerks' own lists."""

import json
from datetime import date
from io import BytesIO
from random import Random

import openpyxl
import pytest

from otcregistry.documents.requests import CORRECTION, REPORT, REQUESTS
from otcregistry.models import Position, Record
from portal.documents.intake import offline
from portal.documents.intake.items import File
from portal.documents.processing import pipeline
from portal.wiring.registry import registry
from portal.workdays import clock
from tests.support import otc, sheets
from tests.support.accounts import NOW, codes, text_of
from tests.support.web import file

PRODUCTS = [1, 2, 3, 4, 5, 6, 7, 8, 10, 11]
ID, RECORD = "Номер товарной позиции", "Порядковый номер записи в Реестре"

pytestmark = pytest.mark.slow


def fields(account, position):
    return otc.position(account, position)["records"][-1]["fields"]


def changed(before, after):
    return {name: value for name, value in after.items() if before[name] != value}


def sheet(*rows):
    return sheets.xlsx(sheets.lines(rows))


class Book:
    """A downloaded workbook in a clerk's hands."""

    def __init__(self, response):
        self.sheet = sheets.first_sheet(b"".join(response.streaming_content))
        self.top = next(
            row[0].row for row in self.sheet.iter_rows() if RECORD in (each.value for each in row)
        )
        self.header = [each.value for each in self.sheet[self.top]]

    def rows_of(self, position):
        column = self.header.index(RECORD) - 1
        return [r for r in self.sheet.iter_rows(self.top + 1) if r[column].value == position]

    def put(self, position, name, value, record=-1):
        row, label = self.rows_of(position)[record], REPORT.fields[name].label
        cells = [each for each in row if self.header[each.column - 1] == label]
        next((each for each in cells if each.value is not None), cells[0]).value = value

    def add_column(self, title, texts):
        self.header.append(title)
        self.sheet.cell(self.top, len(self.header), title)
        for number in range(self.top + 1, self.sheet.max_row + 1):
            self.sheet.cell(number, len(self.header), texts(number))

    @property
    def content(self):
        self.sheet.parent.save(out := BytesIO())
        return out.getvalue()


def extract(account):
    return Book(account.api.get("/api/v1/otc/extract.xlsx"))


def worksheet(account, code, **filters):
    return Book(account.browser.get(f"/otc/sheets/{code}.xlsx", filters))


EDITS = {
    "Price": (61234.5, "61234.50"),
    "Amount": ("12 345,5 ", "12345.5"),
    "Basis": ("ст. Другая", "ст. Другая"),
    "SupplyDate": (date(2026, 5, 6), "2026-05-06"),
    "DestinationState": (None, None),
    "TransportType": ("авто", 2),
    "NoticeNumber": ("0373", "0373"),
    "TransportPrice": (77, "77.00"),
}


@pytest.mark.parametrize("seed", range(3))
def test_extract_edit_send_changes_exactly_the_edited_fields(seller, seed):
    random, parent = (
        Random(seed),
        otc.register(seller, ExtraDocument="-", ExtraDocumentDate="02.03.2026"),
    )
    positions = [parent] + [
        otc.register(
            seller, each, DestinationState="KAZ", ParentOTCContractID=parent * (each == 1) or ""
        )
        for each in PRODUCTS
    ]
    for each in random.sample(positions, 4):
        seller.send(otc.transport(each, date="02.03.2026"))
    seller.send(otc.revoke(ended := otc.register(seller)))
    before, book = {each: fields(seller, each) for each in (*positions, ended)}, extract(seller)
    wanted = {each: {} for each in before}
    for each in random.sample(positions[1:], 6):
        for name in random.sample(sorted(EDITS), 3):
            book.put(each, name, EDITS[name][0])
            wanted[each][name] = EDITS[name][1]
    if seed:
        book.add_column("ENumber", lambda row: f"К-{row}")
        book.add_column("EDate", lambda row: "02.03.2026")

    documents, records = seller.send_many(book.content), Record.objects.count()
    assert [each["errors"] for each in documents] == [[]] * len(documents)
    assert (None, "sheet.unchanged") in codes(documents[0]["warnings"])
    assert {each: changed(before[each], fields(seller, each)) for each in before} == wanted
    assert Position.objects.count() == len(before)
    assert {each["status"] for each in seller.send_many(book.content)} == {"executed"}
    assert Record.objects.count() == records


def test_an_extract_that_nobody_edited_sends_nothing(seller):
    otc.register(seller)
    assert seller.refusal(extract(seller).content) == [(None, "sheet.no_edits")]


def test_an_old_extract_does_not_undo_later_changes(seller):
    position = otc.register(seller)
    book = extract(seller)
    seller.send(otc.correction(position, Basis="Новый", Price="60000"))
    before = fields(seller, position)
    book.put(position, "Price", 62000)
    assert ("Price", "otc.record.outdated") in codes(seller.send(book.content)["warnings"])
    assert changed(before, fields(seller, position)) == {"Price": "62000.00"}


def test_the_same_edit_in_each_record_of_a_position_is_one_correction(seller):
    seller.send(otc.transport(position := otc.register(seller)))
    book = extract(seller)
    for record in (0, 1):
        book.put(position, "GasolineType", "зимний", record)
    assert seller.send(book.content)["kind"] == CORRECTION.code
    assert fields(seller, position)["GasolineType"] == "зимний"


@pytest.mark.parametrize(("name", "text"), [("ContractorName", "ООО Иное"), ("ProductType", 8)])
def test_an_edit_of_what_cannot_be_corrected_is_refused(seller, name, text):
    position = otc.register(seller)
    (book := extract(seller)).put(position, name, text)
    assert seller.refusal(book.content) == [(name, "otc.row.fixed_field")]


def test_a_row_of_the_register_is_never_a_new_report(seller, buyer):
    report = otc.report()
    position = seller.send(otc.xml(report))["result"]["position_id"]
    whole = report | otc.header() | {"Price": "60000"}
    assert seller.send(sheet(whole | {ID: position}))["kind"] == CORRECTION.code
    assert buyer.refusal(sheet(whole | {ID: position})) == [
        ("OTCContractID", "otc.position.unknown")
    ]
    for column, name in ((RECORD, "RecordNumber"), ("Номер, присвоенный биржей", "AssignedID")):
        marked = whole | otc.header() | {column: 1}
        assert seller.refusal(sheet(marked)) == [(name, "otc.row.registered")]
    assert seller.send(sheet(report | {"Номер, присвоенный биржей": position}))["errors"] == []
    assert Position.objects.count() == 1
    assert seller.send(sheet(otc.report(2) | {ID: ""}))["kind"] == REPORT.code


def test_a_correction_keeps_what_has_no_column_and_the_dry_run_shows_old_and_new(seller):
    parent = otc.register(seller)
    position = otc.register(seller, DestinationState="KAZ", ParentOTCContractID=parent)
    before, content = fields(seller, position), sheet({ID: position, "Цена": "60 000 руб."})
    change = {"field": "Price", "before": before["Price"], "after": "60000.00"}
    assert seller.send(content, dry_run=1)["result"]["changes"] == [change]
    check = seller.browser.post("/upload/", {"file": file(content)}).url
    assert "60 000,00" in seller.page(check).partition("Станет")[2].partition("Как прочитаны")[0]
    assert seller.send(content)["errors"] == []
    assert changed(before, fields(seller, position)) == {"Price": "60000.00"}
    assert seller.send(sheet({ID: position, "Страна назначения": "—"}))["errors"] == []
    assert fields(seller, position)["DestinationState"] is None


def test_kept_fields_count_in_conditions(seller):
    position = otc.register(seller, AppendixNumber="1", AppendixDate="02.03.2026")
    assert seller.refusal(sheet({ID: position, "AppendixDate": ""})) == [
        ("AppendixDate", "field.needed_with")
    ]
    assert seller.send(sheet({ID: position, "AppendixNumber": "2"}))["errors"] == []


def test_json_keeps_absent_fields_only_if_it_says_so(seller):
    position = otc.register(seller, DestinationState="KAZ")
    given = otc.header() | {"OTCContractID": position, "Price": "60000"}
    body = {"kind": CORRECTION.code, "fields": given}
    assert ("Basis", "field.required") in seller.refusal(body)
    assert seller.send(body | {"partial": True})["errors"] == []
    assert fields(seller, position)["DestinationState"] == "KAZ"


def test_an_agent_s_dry_run_does_not_show_what_others_recorded(seller, agent):
    seller.send(otc.correction(position := otc.register(agent), Price="61234"))
    assert "61234" not in json.dumps(agent.send(sheet({ID: position, "Price": 61000}), dry_run=1))


def test_a_transport_sheet_with_captions_beside_the_id(seller):
    position = otc.register(seller)
    before = fields(seller, position)
    row = {
        ID: position,
        "Номер договора": before["ContractNumber"],
        "Стоимость транспортировки": 15,
    }
    assert seller.send(sheet(row | {"TransportPriceDate": "02.03.2026"}))["warnings"] == []
    other = seller.send(sheet(row | {"Номер договора": "Иной"}))
    assert codes(other["warnings"]) == [("ContractNumber", "otc.row.other_position")]
    assert changed(before, fields(seller, position)) == {
        "TransportPrice": "15.00",
        "TransportPriceDate": "2026-03-02",
    }
    dearer = seller.send(sheet(row | {"Стоимость транспортировки": 16}))
    assert codes(dearer["warnings"]) == [("TransportPriceDate", "otc.transport.date_dropped")]
    assert seller.refusal(sheet(row | otc.header() | {"Цена": 1})) == [
        ("Price", "sheet.kind_in_doubt")
    ]


def test_a_list_of_positions_is_asked_what_it_is(seller):
    first, second = otc.register(seller), otc.register(seller, 2)
    assert seller.refusal(sheet(otc.header() | {ID: first})) == [(None, "sheet.kind_in_doubt")]
    assert seller.send(sheet({ID: first, "Вид документа": "Удаление"}))["errors"] == []

    check = seller.browser.post("/upload/", {"file": file(sheet({ID: second}))}).url
    assert "Какие документы в этой таблице?" in seller.page(check)
    seller.browser.post(f"{check}mend/", {"kind": "OTCContractRevokeReport"})
    digest = seller.browser.get(check).context["checked"].digest
    assert "Документ исполнен" in text_of(
        seller.browser.post(check, {"checked": digest}, follow=True)
    )
    assert [otc.position(seller, each)["status"] for each in (first, second)] == [
        "deleted",
        "revoked",
    ]


def test_a_filtered_list_goes_and_comes_back_as_corrections_and_transport_prices(seller):
    positions = {product: otc.register(seller, product) for product in PRODUCTS}
    before = {each: fields(seller, each) for each in positions.values()}
    book = worksheet(seller, CORRECTION.code)
    assert seller.refusal(book.content) == [(None, "sheet.no_edits")]
    book.put(positions[3], "JetMark", "РТ")
    assert seller.send(book.content)["errors"] == []

    book = worksheet(seller, "OTCTransportPriceReport", product=6)
    assert book.sheet.max_row == book.top + 1
    book.put(positions[6], "TransportPrice", 900)
    assert seller.send(book.content)["kind"] == "OTCTransportPriceReport"
    after = {each: changed(before[each], fields(seller, each)) for each in before}
    assert {each: found for each, found in after.items() if found} == {
        positions[3]: {"JetMark": 6},
        positions[6]: {"TransportPrice": "900.00"},
    }


@pytest.mark.parametrize(
    ("code", "state"),
    [("OTCContractRevokeReport", "revoked"), ("OTCContractDeleteRequest", "deleted")],
)
def test_a_filtered_list_comes_back_as_endings(seller, code, state):
    kept, ended = otc.register(seller), otc.register(seller, 6)
    for _ in range(2):
        content = worksheet(seller, code, product=6).content
        assert [seller.send(content)["status"] for _ in range(2)] == ["executed"] * 2
        assert [otc.position(seller, each)["status"] for each in (kept, ended)] == ["active", state]
        seller.send(otc.undo(ended))
    book = worksheet(seller, code, product=6)
    book.rows_of(ended)[0][0].value = kept
    assert ("Product", "otc.row.other_position") in seller.refusal(book.content)


def test_a_row_that_a_filter_hides_ends_no_position(seller):
    hidden, shown = otc.register(seller), otc.register(seller, 6)
    book = worksheet(seller, "OTCContractDeleteRequest")
    book.sheet.row_dimensions[book.rows_of(hidden)[0][0].row].hidden = True
    first, _ = seller.send_many(book.content)
    assert codes(first["errors"]) == [(None, "sheet.hidden_row")]
    assert [otc.position(seller, each)["status"] for each in (hidden, shown)] == [
        "active",
        "deleted",
    ]


def test_a_whole_contract_is_terminated_in_one_step(seller, buyer):
    first, second = (otc.register(seller, each, ContractNumber="П-1") for each in (1, 2))
    amendment = otc.register(
        seller, ContractNumber="п - 1", ContractDate="01.03.2026", ParentOTCContractID=first
    )
    other = otc.register(seller, ContractNumber="П-2", ParentOTCContractID=second)
    path = f"/otc/positions/{amendment}/terminate-contract/"
    assert "Расторгнуть весь договор" in seller.page(f"/otc/positions/{first}/")
    assert buyer.browser.post(path).status_code == 404
    check = seller.browser.post(f"/otc/positions/{first}/terminate-contract/").url
    assert "Готовы к отправке 3" in seller.page(check)
    assert "Готовы к отправке 3" in seller.page(seller.browser.post(path).url)
    seller.browser.post(check)
    pipeline.process_all()
    states = [otc.position(seller, each)["status"] for each in (first, second, amendment, other)]
    assert states == ["revoked"] * 3 + ["active"]


def agree(account, content):
    (checked,) = offline.check(File("file", content), clock.today())
    tried = account.send(content, dry_run=1)
    assert (checked["kind"], codes(checked["errors"])) == (tried["kind"], codes(tried["errors"]))
    return tried


@pytest.mark.parametrize("product", PRODUCTS)
def test_check_and_the_portal_agree_on_every_template(seller, product):
    texts = otc.report(product) | {"OTCContractID": otc.register(seller, product)}
    for code, format in REQUESTS.items():
        template = seller.browser.get(f"/formats/{code}.xlsx", {"variant": product}).content
        book = openpyxl.load_workbook(BytesIO(template))
        names = [each.name for group in format.groups_for(product) for each in group.fields]
        for column, name in enumerate(names, 1):
            book.worksheets[0].cell(4, column, texts[name])
        book.save(out := BytesIO())
        if code == "OTCContractUndoRequest":
            seller.send(otc.revoke(texts["OTCContractID"]))
        tried = agree(seller, out.getvalue())
        assert (tried["kind"], tried["errors"]) == (code, [])


def test_check_and_the_portal_agree_on_wrong_corrections(seller):
    jet, gas = otc.register(seller, 3), otc.register(seller, 10)
    row = {
        CORRECTION.fields[name].label: text
        for name, text in otc.report(3, OTCContractID=jet, JetMark="Т-99").items()
        if name in CORRECTION.fields
    }
    assert codes(agree(seller, sheet(row))["errors"]) == [("JetMark", "code.unknown")]
    in_tonnes = sheet({ID: gas, "Тип товара": "Газ природный", "Количество, т": 20000})
    assert codes(agree(seller, in_tonnes)["errors"]) == [("Amount", "number.unit")]


def test_check_passes_every_sample():
    for code, sample in registry.samples.items():
        checked = offline.check(sample(NOW.date()), NOW.date())
        assert {(each["kind"], str(each["errors"])) for each in checked} == {(code, "[]")}


def test_two_requests_about_one_position_in_a_dry_run(seller):
    position = otc.register(seller)
    tried = seller.send_many(
        sheet(*({ID: position, "Price": n} for n in (60000, 60500))), dry_run=1
    )
    assert tried[1]["result"]["changes"] == [
        {"field": "Price", "before": "60000.00", "after": "60500.00"}
    ]


def test_a_mutilated_extract_does_no_harm(seller):
    seller.send(otc.transport(position := otc.register(seller)))
    otc.register(seller, 2)

    def errors(*titles, copy=False):
        book = extract(seller)
        book.put(position, "Price", 60000)
        if copy:
            book.sheet.append([each.value for each in book.rows_of(position)[-1]])
        for index in sorted((at(book.header) for at in titles), reverse=True):
            book.sheet.delete_cols(index + 1)
        return [
            [code for _, code in codes(each["errors"])]
            for each in seller.send_many(book.content, dry_run=1)
        ]

    def record(header):
        return header.index(RECORD)

    def diesel_discount(header):
        return header.index(REPORT.fields["DieselDiscount"].label, header.index("Условия поставки"))

    assert errors(copy=True) == [["otc.row.copied"]] * 2
    assert errors(record) == [["otc.row.copied"], ["otc.row.copied"], []]
    assert errors(record, lambda header: record(header) - 1) == [["field.required"]] * 3
    assert errors(diesel_discount) == [[]]


def test_an_empty_cell_that_clears_a_field_is_named(seller):
    position = otc.register(seller, DestinationState="KAZ")
    cleared = seller.send(sheet({ID: position, "Price": 60000, "DestinationState": ""}))
    assert codes(cleared["warnings"]) == [("DestinationState", "otc.row.clears")]


def test_a_row_with_no_number_is_not_a_repeat_once_its_position_has_moved_on(seller):
    position = otc.register(seller)
    first, second = (sheet({ID: position, "Price": each}) for each in (60000, 60500))
    assert [seller.send(each)["errors"] for each in (first, first, second)] == [[]] * 3
    assert seller.refusal(first) == [(None, "sheet.sent_before")]


def test_a_column_that_may_hold_positions_or_line_numbers(seller):
    position = otc.register(seller, ContractNumber="П-1")
    price = {"№ позиции": position, "№ договора": "П-1", "Стоимость транспортировки": 5}
    assert seller.send(sheet(price))["kind"] == "OTCTransportPriceReport"
    same, other = (otc.report(ContractNumber=each, ID=position) for each in ("П-1", "П-2"))
    assert seller.refusal(sheet(same)) == [(None, "otc.row.maybe_registered")]
    assert seller.send(sheet(other))["status"] == "executed"
