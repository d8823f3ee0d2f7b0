"""The web form of a declared kind, with the OTC report as the example."""

import uuid

import pytest
from lxml import html

from otcregistry.models import Record
from portal.documents.models import Document, Draft
from tests.support import otc
from tests.support.accounts import text_of
from tests.support.web import fill, form_values, pdf_text, send_draft

NEW_REPORT = "/new/OTCContractReport/"


@pytest.mark.parametrize("product", [1, 2, 3, 4, 5, 6, 7, 8, 10, 11])
def test_every_product_goes_through_the_form(seller, product):
    receipt = send_draft(seller, fill(seller, NEW_REPORT, otc.report(product)))
    record = Record.objects.get()
    assert f"Номер товарной позиции: {record.position_id}" in text_of(receipt)
    assert (record.product_type, Document.objects.get().submission.channel) == (product, "web")
    assert not Draft.objects.exists()


def test_errors_are_linked_and_nothing_typed_is_lost(seller):
    typed = otc.report(Price="<дорого>", Basis="")
    page = fill(seller, NEW_REPORT, typed)
    links = html.fromstring(page.text).xpath("//div[@class='error-summary']//a/@href")
    assert links == ["#id_Basis", "#id_Price"]
    assert form_values(page).items() >= typed.items()
    assert not Document.objects.exists()


def test_only_the_chosen_products_fields_show_and_the_others_are_kept(seller):
    path = f"/drafts/OTCContractReport/{uuid.uuid4()}/"
    seller.browser.post(path, otc.report(7) | {"action": "autosave"})
    coal = form_values(seller.browser.post(path, {"ProductType": "6", "action": "variant"}))
    assert ("CoalMark" in coal, "LPGMark" in coal) == (True, False)
    assert (
        form_values(seller.browser.post(path, {"ProductType": "7", "action": "variant"}))["LPGMark"]
        == "ПБТ"
    )


def test_a_draft_is_its_authors_alone(seller, buyer):
    path = f"/drafts/OTCContractReport/{uuid.uuid4()}/"
    seller.browser.post(path, {"ContractNumber": "К-9", "action": "save"})
    assert [each.status_code for each in (buyer.browser.get(path), buyer.browser.post(path))] == [
        404,
        404,
    ]
    buyer.browser.post(f"{path}discard/")
    assert "К-9" in seller.page("/drafts/")
    seller.browser.post(f"{path}discard/")
    assert not Draft.objects.exists()


def test_pressing_send_twice_sends_once(seller):
    check = fill(seller, NEW_REPORT, otc.report())
    assert send_draft(seller, check).redirect_chain == send_draft(seller, check).redirect_chain
    assert Document.objects.count() == 1


def test_only_what_was_checked_is_sent(seller):
    check = fill(seller, NEW_REPORT, otc.report())
    seller.browser.post(check.request["PATH_INFO"].removesuffix("check/"), {"Price": "1"})
    assert "Черновик изменился после проверки" in text_of(send_draft(seller, check))
    assert not Document.objects.exists()


def test_a_refused_file_opens_as_a_form(seller, buyer):
    document = seller.send(otc.xml(otc.report(Price="x")))
    again = f"{NEW_REPORT}?again={document['id']}"
    assert buyer.browser.get(again).status_code == 404
    assert "Документ исполнен" in text_of(
        send_draft(seller, fill(seller, again, {"Price": "61 000,50"}))
    )


def test_the_pdf_copy_keeps_text_as_text(seller):
    product = '#panic("x") *Бензин* $1'
    document = seller.send(otc.xml(otc.report(Product=product)))
    pdf = seller.browser.get(f"/documents/{document['id']}/copy/").content
    text = pdf_text(pdf)
    assert product in text
    assert seller.notice(document).findtext("ENumber") in text
