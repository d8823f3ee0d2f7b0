"""Appendix 1."""

import base64
import ssl
import zipfile
from contextlib import closing
from datetime import date
from http.client import HTTPSConnection
from io import BytesIO
from urllib.parse import quote

import pytest
import requests
import zeep
from django.test import Client
from lxml import etree

from portal.data_folder import DataFolder
from portal.parties import mandates
from portal.parties.models import Mandate
from tests.support import market, otc, proxy
from tests.support.signing import Signer
from tests.support.soap import envelope

PATH = "/se/ws/call_process/get_trade_report"
USUAL = {"section": "COMM", "report_type": "TR_TR_PART", "report_date": market.DAY}
IN_THE_DEMO = USUAL | {"report_type": "TR_BIDS", "report_date": "2026-02-27"}


def ask(client, **changes):
    response = client.post(PATH, envelope(**USUAL | changes), "text/xml")
    assert response.status_code == 200
    return etree.fromstring(response.content).find(".//{urn:mFlow}reply")


def content_of(reply):
    return base64.b64decode(reply.findtext("payload/report_file"))


def by_certificate(role, secret):
    return Client(
        headers={
            "X-Client-Certificate": quote(Signer.of(role).files["certificate"]),
            "X-Proxy-Secret": secret,
        }
    )


@pytest.fixture
def traded(staff):
    market.load(staff, market.tables({}, {"price": 1}, {"buyer": "buyer2"}))
    market.load(staff, market.tables({}, {}))


def test_the_reply_of_the_example(traded, buyer):
    reply = ask(buyer.api)
    assert [each.tag for each in reply.iterdescendants()] == [
        "login", "user", "correlationId", "instanceId", "status", "initiated", "started", "stopped",
        "failReason", "payload", "state", "report_file", "report_file_name", "error",
    ]  # fmt: skip
    assert (reply.findtext("status"), reply.findtext("payload/state")) == ("2", "OK")
    assert {reply.findtext("payload/report_file_name"): content_of(reply)} == market.files(
        buyer, "TR_TR_PART"
    )


def test_single_extracts_come_as_an_archive_of_the_current_ones(traded, buyer):
    archive = zipfile.ZipFile(BytesIO(content_of(ask(buyer.api, report_type="TR_TR_ONE"))))
    assert {name: archive.read(name) for name in archive.namelist()} == market.files(
        buyer, "TR_TR_ONE"
    )


@pytest.mark.parametrize(
    ("role", "changes", "says"),
    [
        ("buyer", {"section": "GAS"}, "по секции GAS за 2026-03-02 нет"),
        ("buyer2", {}, "за 2026-03-02 нет"),
        ("buyer", {"section": "X"}, "В section"),
        ("buyer", {"report_type": ""}, "В report_type"),
        ("buyer", {"report_date": "02.03.2026"}, "ГГГГ-ММ-ДД"),
        ("staff", {}, "элементе firm"),
        ("buyer3", {"firm": otc.party("buyer").code}, "за 2026-03-02 нет"),
    ],
)
def test_errors_are_ordinary_replies(traded, account, role, changes, says):
    reply = ask(account(role).api, **changes)
    assert (reply.findtext("payload/state"), content_of(reply)) == ("ERROR", b"")
    assert says in reply.findtext("payload/error")


def test_a_certificate_counts_only_from_the_proxy(traded, buyer, seller, settings):
    assert (
        content_of(ask(by_certificate("buyer", settings.PROXY_SECRET)))
        == content_of(ask(buyer.api))
        != b""
    )
    for secret in ("", "guess"):
        assert "Нужен зарегистрированный" in ask(by_certificate("buyer", secret)).findtext(
            "payload/error"
        )

    days = {"valid_from": date(2026, 1, 1), "valid_until": date(2026, 12, 31)}
    mandates.give(
        Mandate(
            organisation=seller.organisation, person=buyer.person, powers=["trades.receive"], **days
        )
    )
    both = by_certificate("buyer", settings.PROXY_SECRET)
    assert "элементе firm" in ask(both).findtext("payload/error")
    assert content_of(ask(both, firm=seller.organisation.code)) == content_of(ask(seller.api))

    buyer.person.certificates.update(status="withdrawn")
    assert "не зарегистрирован" in ask(both).findtext("payload/error")


def test_zeep_uses_the_description(demo):
    session = requests.Session()
    session.headers["Authorization"] = f"Bearer {demo.accounts['seller']['token']}"
    service = zeep.Client(
        f"{demo.url}{PATH}?wsdl", transport=zeep.Transport(session=session)
    ).service
    assert (
        etree.fromstring(service.get_trade_report(payload=IN_THE_DEMO).payload.report_file)[0].get(
            "code"
        )
        == "TR_BIDS"
    )


@pytest.fixture
def nginx(demo, tmp_path):
    with proxy.nginx(tmp_path, demo.port, "--data", demo.data) as port:
        yield port


def test_through_a_real_nginx(demo, nginx, tmp_path):
    keys = demo.data / "sandbox"

    def file_name(identity=None, **headers):
        context = ssl.create_default_context(cafile=tmp_path / "site.pem")
        if identity:
            context.load_cert_chain(*identity)
        with closing(HTTPSConnection("localhost", nginx, context=context)) as connection:
            connection.request("POST", PATH, envelope(**IN_THE_DEMO), headers)
            return etree.fromstring(connection.getresponse().read()).findtext(".//report_file_name")

    assert (
        file_name((keys / "seller.pem", keys / "seller.key"))
        == f"COMM_TR_BIDS_20260227_{otc.party('seller').code}.xml"
    )
    assert file_name((tmp_path / "site.pem",)) == ""
    secret = DataFolder(demo.data).settings()["CABINET_PROXY_SECRET"]
    forged = {
        "X-Client-Certificate": quote((keys / "seller.pem").read_bytes()),
        "X-Proxy-Secret": secret,
    }
    assert file_name(**forged) == ""
