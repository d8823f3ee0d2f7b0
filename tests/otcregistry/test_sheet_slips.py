"""Slips in a sheet about registered positions, which must not pass in silence."""

from datetime import date

import pytest

from otcregistry.documents.requests import CORRECTION, REQUESTS
from otcregistry.models import Position
from otcregistry.rules.lifecycle import Operation
from tests.otcregistry.test_sheets import ID, changed, extract, fields, sheet, worksheet
from tests.support import otc, sheets
from tests.support.accounts import codes

IN_DOUBT = "sheet.kind_in_doubt"

pytestmark = pytest.mark.slow


def test_an_old_sheet_keeps_the_later_transport_price(seller):
    seller.send(otc.transport(position := otc.register(seller), "1500", "02.03.2026"))
    book = worksheet(seller, Operation.TRANSPORT)
    seller.send(otc.transport(position, "1700", "02.03.2026"))
    before = fields(seller, position)
    book.put(position, "TransportPriceDate", date(2026, 3, 1))
    assert seller.send(book.content)["errors"] == []
    assert changed(before, fields(seller, position)) == {"TransportPriceDate": "2026-03-01"}


def test_a_sheet_that_is_used_again_says_what_it_leaves_as_it_is(seller):
    position = otc.register(seller, Price="61000")
    book = worksheet(seller, CORRECTION.code)
    for price in (62000, 63000):
        book.put(position, "Price", price)
        assert seller.send(book.content)["errors"] == []
    book.put(position, "Price", 62000)
    assert seller.refusal(book.content) == [(None, "sheet.sent_before")]
    book.put(position, "Price", 61000)
    book.put(position, "Basis", "Иной")
    assert codes(seller.send(book.content)["warnings"]) == [(None, "otc.record.moved_on")]


def test_a_termination_is_no_repeat_after_its_undoing(seller):
    position, content = otc.register(seller), worksheet(seller, Operation.REVOKE).content
    seller.send(content)
    seller.send(otc.undo(position))
    assert seller.refusal(content) == [(None, "sheet.sent_before")]


def test_two_rows_that_give_one_field_different_values(seller):
    seller.send(otc.transport(position := otc.register(seller)))
    book = extract(seller)
    book.put(position, "Price", 62000, 0)
    book.put(position, "Price", 63000, 1)
    listed = sheet(*({ID: position, "TransportPrice": each} for each in (100, 200)))
    for content, name in ((book.content, "Price"), (listed, "TransportPrice")):
        last = seller.send_many(content, dry_run=1)[1]
        assert (name, "otc.row.overrides") in codes(last["warnings"])


@pytest.mark.parametrize(
    ("name", "was", "saved"),
    [
        ("ContractNumber", "0017", 17),
        ("ContractNumber", "12.10", "12,1"),
        ("ContractNumber", "1/2", date(2026, 2, 1)),
        ("Basis", "FCA Gdańsk", "FCA Gda?sk"),
    ],
)
def test_what_a_spreadsheet_did_to_a_text_is_no_correction(seller, name, was, saved):
    position = otc.register(seller, **{name: was})
    (book := worksheet(seller, CORRECTION.code)).put(position, name, saved)
    assert seller.refusal(book.content) == [(name, "otc.row.mangled")]


def test_a_caption_beside_a_position_s_number_is_not_taken_for_a_correction(seller):
    position = otc.register(seller, ContractNumber="П-1")
    for caption in ({"Покупатель": "Трейдер"}, {"Номер договора": "П-1"}):
        assert seller.refusal(sheet({ID: position} | caption)) == [(None, IN_DOUBT)]
    mistyped = seller.send(sheet({ID: position, "Номер договора": "П-2", "Цена": 61001}), dry_run=1)
    assert codes(mistyped["warnings"]) == [("ContractNumber", "otc.row.renames")]
    meant = seller.send(sheet({ID: position, "Покупатель": "Иной", "Request": "корректировка"}))
    assert (meant["errors"], meant["warnings"]) == ([], [])


@pytest.mark.parametrize("word", ["Исправление", "Корректировка реализации", "расторгнут"])
def test_a_row_that_says_it_is_no_new_deal_makes_no_position(seller, word):
    refusal = seller.refusal(sheet(otc.report() | {"Вид документа": word}))
    assert refusal == [(None, "otc.row.not_new")]
    assert seller.send(sheet(otc.report() | {"Вид документа": "Реализация"}))["errors"] == []


@pytest.mark.parametrize(
    "title", ["Номер товарной позиции (ID)", "Реестровый номер", "Код позиции"]
)
def test_other_titles_for_a_position_s_number(seller, title):
    position = otc.register(seller, ContractNumber="П-1")
    seller.send(sheet(otc.report(ContractNumber="П-1", Price="60000") | {title: position}))
    assert Position.objects.count() == 1


@pytest.mark.parametrize(
    ("title", "marks", "code"),
    [
        ("Вид документа", ("удаление", None), IN_DOUBT),
        ("Удалить", ("да", "нет"), "otc.row.unmarked"),
        ("Отметка", ("+", None), "otc.row.unmarked"),
    ],
)
def test_marking_one_row_ends_no_other_position(seller, title, marks, code):
    otc.register(seller)
    otc.register(seller, 6)
    book = worksheet(seller, Operation.DELETE)
    book.add_column(title, lambda row: marks[row - book.top - 1])
    found = [codes(each["errors"]) for each in seller.send_many(book.content)]
    assert found == [[], [(None, code)]]


def test_a_second_title_in_a_sheet_refuses_it(seller):
    first, second = otc.register(seller), otc.register(seller, 6)
    ending, deleting = ([REQUESTS[each].title] for each in (Operation.REVOKE, Operation.DELETE))
    content = sheets.xlsx([ending, [ID], [first], [], deleting, [ID], [second]])
    assert seller.refusal(content) == [(None, "sheet.second_title")]


def test_a_whole_contract_is_one_buyer_s_however_its_number_is_spelt(seller):
    spelt = [otc.register(seller, ContractNumber=each) for each in ("12/1а", "№ 12/1А")]
    other = otc.party("buyer2")
    otc.register(seller, ContractNumber="12/1а", PurchaserName=other.name, PurchaserINN=other.inn)
    otc.register(seller, ContractNumber="1а/12", ParentOTCContractID=spelt[0])
    check = seller.browser.post(f"/otc/positions/{spelt[0]}/terminate-contract/").url
    response = seller.browser.get(check)
    assert [each.result["position_id"] for each in response.context["checked"].documents] == spelt
    assert otc.party("buyer").name in response.text.partition("Как прочитаны")[2]


def test_an_inn_that_lost_its_leading_zero_is_no_edit(seller):
    position = otc.register(seller, PurchaserINN="0000000018")
    (book := worksheet(seller, CORRECTION.code)).put(position, "PurchaserINN", "000000018")
    assert seller.refusal(book.content) == [(None, "sheet.no_edits")]


def test_a_price_of_transport_under_the_title_of_a_price(seller):
    position = otc.register(seller, Price="61000")
    content = sheets.xlsx([["Перевозки за март"], [ID, "Цена, руб./т"], [position, 2150]])
    assert codes(seller.send(content)["warnings"]) == [("Price", "otc.row.price_leap")]
