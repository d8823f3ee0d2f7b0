"""Refusals and warnings about positions, extracts and the web service."""

import uuid
from datetime import timedelta

import pytest

from otcregistry import soap as service
from otcregistry.handlers.position_requests import PositionRequestHandler
from otcregistry.models import Disclosure, InformationRequest, Record
from portal.documents.models import Document
from portal.documents.processing import pipeline
from portal.parties.models import Mandate
from tests.support import otc, sheets, signing, soap
from tests.support.accounts import codes, text_of
from tests.support.rule_messages import has_message_of


def extract_request():
    return {"kind": "OTCExtractRequest", "fields": otc.header() | {"Reason": "Аудит"}}


def sheet(row):
    return sheets.text_table(sheets.lines([otc.header() | row]))


@pytest.mark.parametrize("ending", [otc.revoke, otc.delete])
@pytest.mark.parametrize(
    ("request_for", "code"),
    [
        (otc.transport, "otc.transport.not_active"),
        (otc.correction, "otc.correct.not_active"),
        (otc.revoke, "otc.revoke.not_active"),
        (otc.delete, "otc.delete.not_active"),
    ],
)
def test_a_position_that_has_ended_takes_no_change(seller, ending, request_for, code):
    position = otc.register(seller)
    seller.send(ending(position))
    assert seller.refusal(request_for(position)) == [("OTCContractID", code)]
    assert Record.objects.count() == 2


@pytest.mark.parametrize(
    ("name", "day", "code"),
    [
        ("ContractDate", "02.03.1926", "otc.date.old"),
        ("SupplyDate", "01.04.2062", "otc.date.distant"),
        ("SupplyDate", "01.04.2025", "otc.date.before_contract"),
    ],
)
def test_an_implausible_date_is_registered_with_a_warning(seller, name, day, code):
    sent = seller.send(otc.xml(otc.report(**{name: day})))
    assert (sent["status"], codes(sent["warnings"])) == ("executed", [(name, code)])


def test_a_late_transport_price_is_registered_with_a_warning(seller):
    dates = dict.fromkeys(("ContractDate", "PriceDate"), "16.02.2026")
    sent = seller.send(otc.transport(otc.register(seller, **dates), date="17.02.2026"))
    assert (sent["status"], codes(sent["warnings"])) == (
        "executed",
        [("TransportPriceDate", "otc.late_transport")],
    )


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"Price": otc.report()["Price"]}, (None, "otc.row.no_change")),
        (
            {"ContractNumber": "99/26", "Price": "60000", "Amount": "777"},
            ("ContractNumber", "otc.row.another_deal"),
        ),
    ],
)
def test_a_doubtful_correction_in_a_sheet(seller, changes, warning):
    sent = seller.send(sheet({"OTCContractID": otc.register(seller)} | changes))
    assert (sent["status"], codes(sent["warnings"])) == ("executed", [warning])


def test_an_edited_extract_names_a_record_of_its_position(seller):
    otc.register(seller)
    book = sheets.first_sheet(seller.api.get("/api/v1/otc/extract.xlsx").getvalue())
    rows = [list(row) for row in book.values]
    titles = next(row for row in rows if "Порядковый номер записи в Реестре" in row)
    record = rows[rows.index(titles) + 1]
    record[titles.index("Порядковый номер записи в Реестре")] = 999_999
    assert seller.refusal(sheets.xlsx([titles, record])) == [(None, "otc.record.unknown")]


def test_an_agent_does_not_ask_for_an_extract_in_its_own_name(agent, seller):
    own = Mandate.objects.filter(person=agent.person)
    own.filter(principal=agent.organisation).delete()
    own.update(powers=seller.person.mandates.get().powers)
    assert agent.refusal(extract_request()) == [(None, "otc.extract.not_own")]


def test_a_request_for_an_extract_is_answered_once(seller, staff):
    seller.send(extract_request())
    path = f"/staff/otc/requests/{InformationRequest.objects.get().pk}/disclose/"
    staff.browser.post(path, follow=True)
    assert has_message_of("otc.extract.answered", text_of(staff.browser.post(path, follow=True)))
    assert Disclosure.objects.count() == 1


def test_a_request_uid_is_a_guid(db):
    content = signing.sealed(otc.xml(otc.report()))
    reply = soap.call("send_otc_document_async", request_uid="17", file_content=content)
    assert (soap.fault(reply), Document.objects.count()) == ("otc.soap.uid", 0)


@pytest.fixture
def crashing(monkeypatch):
    monkeypatch.setattr(pipeline, "RETRY_AFTER", timedelta(0))
    monkeypatch.setattr(PositionRequestHandler, "answer", lambda self, case: 1 / 0)


def test_a_caller_is_told_that_its_document_is_still_queued(db, crashing, monkeypatch):
    monkeypatch.setattr(service, "WAIT_SECONDS", 0)
    reply = soap.call("send_otc_document", file_content=signing.sealed(otc.xml(otc.report())))
    assert (soap.fault(reply), Document.objects.get().status) == ("otc.soap.queued", "queued")


def test_a_document_that_staff_give_up_is_refused_without_a_notice(crashing, seller, staff):
    uid, content = str(uuid.uuid4()), signing.sealed(otc.xml(otc.report()))
    soap.call("send_otc_document_async", request_uid=uid, file_content=content)
    pipeline.process_all()
    id = Document.objects.get().pk
    staff.browser.post(f"/staff/queue/documents/{id}/", {"refuse": ""})
    errors = seller.api.get(f"/api/v1/documents/{id}/").json()["errors"]
    assert (codes(errors), Record.objects.count()) == ([(None, "document.not_processed")], 0)
    result = soap.call("get_otc_document_process_result", request_uid=uid)
    assert soap.fault(result) == "otc.soap.no_notice"
