"""Appendix 09."""

import base64
import re
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest
import zeep
from lxml import etree

from otcregistry import soap as service
from otcregistry.models import Record
from portal.crypto import cms
from portal.documents.models import Document, Submission
from portal.documents.processing import pipeline
from portal.parties import mandates
from portal.parties.models import Mandate
from tests.support import otc, signing, soap
from tests.support.sheets import archive
from tests.support.signing import Signer

START = (
    b'<soapenv:Envelope xmlns:soapenv="http://schemas.xmlsoap.org/soap/envelope/" '
    b'xmlns:urn="urn:mFlow"><soapenv:Header/>'
)


def send(content):
    return soap.call("send_otc_document", file_name="a.xml.p7s.enc", file_content=content)


def notice_in(response):
    signed = base64.b64decode(
        etree.fromstring(response.content).findtext(".//payload/file_content")
    )
    return etree.fromstring(cms.Message(signed).verify().content)


def result(uid):
    return soap.call("get_otc_document_process_result", request_uid=uid)


def test_a_reply_has_the_shape_of_the_example(db):
    response = send(signing.sealed(otc.xml(otc.report())))
    assert re.sub(b"(?<=<file_content>)[A-Za-z0-9+/=]+", b"", response.content) == START + (
        b"<soapenv:Body><urn:reply><payload><file_name>notice.xml.p7s</file_name>"
        b"<file_content></file_content></payload></urn:reply></soapenv:Body></soapenv:Envelope>"
    )
    assert (notice_in(response).tag, Submission.objects.get().channel) == (
        "OTCContractNotice",
        "soap",
    )


def test_a_refusal_is_an_ordinary_reply(db):
    response = send(signing.sealed(otc.xml(otc.report(Price="x"))))
    assert (response.status_code, notice_in(response).tag) == (200, "OTCContractRejectNotice")


def test_the_asynchronous_pair_and_a_repeated_uid(db):
    uid, content = str(uuid.uuid4()).upper(), otc.xml(otc.report(Price="x"))

    def queue(content):
        return soap.call(
            "send_otc_document_async",
            request_uid=uid,
            file_name="a",
            file_content=signing.sealed(content),
        )

    assert b"<result>UNKNOWN_UID</result>" in result(uid).content == result("?").content
    assert queue(content).content == START + b"<soapenv:Body/></soapenv:Envelope>"
    assert b"<payload><result>QUEUED</result></payload>" in result(uid).content
    pipeline.process_all()
    first = result(uid.lower())
    assert (b"<result>OK</result>" in first.content, notice_in(first).tag) == (
        True,
        "OTCContractRejectNotice",
    )
    assert queue(content).status_code == 200
    assert soap.fault(queue(otc.xml(otc.report()))) == "request.key_reused"
    assert (result(uid).content, Document.objects.count()) == (first.content, 1)


@pytest.mark.parametrize(("make", "code"), [
    (lambda xml: xml, "envelope.missing"),
    (lambda xml: Signer.of("seller").sign(xml), "envelope.missing"),
    (signing.encrypt, "envelope.unopened"),
    (lambda xml: signing.sealed(xml, "viewer"), "signature.no_mandate"),
    (lambda xml: signing.sealed(xml[:-9]), "xml.malformed"),
    (lambda xml: signing.sealed(archive({"a": xml, "b": xml})), "otc.soap.one_document"),
    (lambda xml: "не base64", "soap.base64"),
    (lambda xml: "", "soap.missing"),
])  # fmt: skip
def test_faults(db, make, code):
    assert soap.fault(send(make(otc.xml(otc.report())))) == code
    assert not Submission.objects.exists()


def test_every_answer_is_soap(db, client, monkeypatch):
    assert soap.fault(soap.post("send_otc_document", b"<a/>")) == "soap.envelope"
    assert soap.fault(soap.post("send_otc_document", b"<!DOCTYPE a><a/>")) == "xml.doctype"
    assert soap.fault(soap.post("no_such_operation", b"")) == "http.404"
    assert soap.fault(client.get("/se/ws/call_process/send_otc_document")) == "soap.method"
    monkeypatch.setattr(service, "_receive", lambda *_: 1 / 0)
    assert soap.fault(send(b"x")) == "http.500"


def test_a_signer_of_two_organisations_acts_for_the_right_one(seller, buyer):
    days = {"valid_from": date(2026, 1, 1), "valid_until": date(2026, 12, 31)}
    mandates.give(
        Mandate(
            organisation=buyer.organisation, person=seller.person, powers=["otc.report"], **days
        )
    )
    position = notice_in(send(signing.sealed(otc.xml(otc.report(seller="buyer"))))).findtext(
        "OTCContractID"
    )
    send(signing.sealed(otc.revoke(position)))
    assert [record.sender for record in Record.objects.all()] == [buyer.organisation] * 2


@pytest.fixture
def remote(demo):
    keys = demo.data / "sandbox"

    def seal(content):
        return signing.encrypt(
            Signer.of("seller", keys).sign(content), recipient=(keys / "portal.pem").read_bytes()
        )

    def operation(name):
        return getattr(zeep.Client(f"{demo.url}/se/ws/call_process/{name}?wsdl").service, name)

    return seal, operation


def test_zeep_uses_all_three_descriptions(remote):
    (seal, operation), uid = remote, str(uuid.uuid4())
    payload = {"file_name": "a", "file_content": seal(otc.xml(otc.report()))}
    assert operation("send_otc_document_async")(payload={"request_uid": uid, **payload}) is None
    at_once = operation("send_otc_document")(payload=payload)
    later = operation("get_otc_document_process_result")(payload={"request_uid": uid})
    assert (later.result, later.file_content) == ("OK", at_once.file_content)


def test_concurrent_callers_each_get_their_own_notice(remote):
    seal, operation = remote
    reports, call = [otc.report(Price=n or "x") for n in range(24)], operation("send_otc_document")
    with ThreadPoolExecutor(12) as pool:
        replies = pool.map(
            lambda content: call(payload={"file_content": content}),
            [seal(otc.xml(each)) for each in reports],
        )
        notices = [
            etree.fromstring(cms.Message(each.file_content).verify().content) for each in replies
        ]
    assert [each.findtext("InitialENumber") for each in notices] == [
        each["ENumber"] for each in reports
    ]
    assert len({each.findtext("OTCContractID") for each in notices[1:]} - {None}) == 23
