"""Sections 3 to 5, and clause 6.2."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from lxml import etree

from otcregistry.models import Record
from portal.books.chains import first_break
from portal.books.models import ChainHead
from portal.documents.processing import pipeline
from portal.parties.models import Mandate
from tests.support import otc
from tests.support.accounts import codes


def fields(account, position):
    return otc.position(account, position)["records"][-1]["fields"]


def test_all_twelve_notices_validate_against_the_published_schemas(seller, client):
    position = otc.register(seller)
    steps = [
        (otc.xml(otc.report()), "OTCContractNotice"),
        (otc.xml({"ENumber": "я" * 99}), "OTCContractRejectNotice"),
        (otc.undo(position), "OTCContractUndoRejectNotice"),
        (otc.transport(position), "OTCTransportPriceNotice"),
        (otc.correction(position), "OTCContractCorrectNotice"),
        (otc.revoke(position), "OTCContractRevokeNotice"),
        (otc.correction(position), "OTCContractCorrectRejectNotice"),
        (otc.delete(position), "OTCContractDeleteRejectNotice"),
        (otc.undo(position), "OTCContractUndoNotice"),
        (otc.delete(position), "OTCContractDeleteNotice"),
        (otc.revoke(position), "OTCContractRevokeRejectNotice"),
        (otc.transport(position), "OTCTransportPriceRejectNotice"),
    ]
    for content, expected in steps:
        notice = seller.notice(seller.send(content))
        assert notice.tag == expected
        etree.XMLSchema(
            etree.fromstring(client.get(f"/formats/{expected}.xsd").content)
        ).assertValid(notice)
        assert notice.findtext("ContractorINN") == seller.organisation.inn


@pytest.mark.parametrize("product", [1, 2, 3, 4, 5, 6, 7, 8, 10, 11])
def test_the_reports_schema_agrees_with_the_portal(client, product):
    schema = etree.XMLSchema(etree.fromstring(client.get("/formats/OTCContractReport.xsd").content))
    schema.assertValid(etree.fromstring(otc.xml(otc.report(product))))
    assert not schema.validate(etree.fromstring(otc.xml(otc.report(product, Price="1.005"))))


def test_a_refusal_names_every_wrong_field_with_its_line_and_clause(seller):
    document = seller.send(otc.xml(otc.report(EDate="завтра", Price="x", ContractorINN="1")))
    named = [
        part.partition(":")[0]
        for part in seller.notice(document).findtext("ErrorMessage").split("; ")
    ]
    assert named == ["EDate", "ContractorINN", "Price"]
    assert document["errors"][0] == {
        "code": "date.spelling",
        "field": "EDate",
        "location": "строка 4",
        "message": "Указано «завтра», а нужна дата в виде ДД.ММ.ГГГГ.",
        "clause": "приложение № 02, таблица 1",
    }


def test_a_correction_keeps_what_it_may_not_change(seller):
    position = otc.register(seller, 6, TransportPrice="10,5")
    seller.send(otc.correction(position, 6, CoalMark="Т", TransportPrice="1", ProductType="1"))
    found = fields(seller, position)
    assert (found["CoalMark"], found["TransportPrice"], found["ProductType"]) == ("Т", "10.50", 6)


def test_a_correction_is_read_as_its_positions_product(seller):
    wrong = seller.refusal(otc.correction(otc.register(seller, 7), 1))
    assert {field[:3] for field, _ in wrong} == {"LPG"}


def test_an_empty_transport_price_is_a_warning(seller):
    position = otc.register(seller, TransportPrice="10")
    assert codes(seller.send(otc.transport(position, "", "02.03.2026"))["warnings"]) == [
        ("TransportPrice", "otc.transport.empty")
    ]
    assert (
        fields(seller, position)["TransportPrice"]
        is fields(seller, position)["TransportPriceDate"]
        is None
    )


def test_an_amendment_needs_the_same_contractors_active_parent(seller, buyer):
    def amend(parent):
        return otc.xml(otc.report(ParentOTCContractID=parent))

    parent, foreign = otc.register(seller), otc.register(buyer, seller="buyer")
    child = seller.send(amend(parent))["result"]["position_id"]
    assert fields(seller, child)["ParentOTCContractID"] == parent != child
    assert seller.refusal(amend(foreign)) == [("ParentOTCContractID", "otc.parent.unknown")]
    ring = otc.correction(parent, ParentOTCContractID=child)
    assert seller.refusal(ring) == [("ParentOTCContractID", "otc.parent.not_earlier")]
    seller.send(otc.revoke(parent))
    assert seller.refusal(amend(parent)) == [("ParentOTCContractID", "otc.parent.not_active")]
    assert seller.send(otc.correction(child, ParentOTCContractID=parent))["status"] == "executed"


@pytest.mark.parametrize(("product", "changes", "warnings"), [
    (1, {"PurchaserINN": "9900000020"}, [("PurchaserINN", "inn.checksum")]),
    (1, {"PurchaserINN": "190000001", "PurchaserResidence": "0"}, []),
    (1, {"Amount": "60"}, []), (1, {"Amount": "59,9999"}, [("Amount", "otc.below_threshold")]),
    (7, {"Amount": "30"}, []), (8, {"Amount": "999"}, [("Amount", "otc.below_threshold")]),
    (10, {"Amount": "9999"}, [("Amount", "otc.below_threshold")]),
    (1, {"ContractDate": "01.01.2020", "PriceDate": "25.02.2026"}, []),
    (1, {"ContractDate": "01.01.2020", "PriceDate": "24.02.2026"}, [("PriceDate", "otc.late")]),
    (1, {"PriceDate": "31.12.9999"}, [("PriceDate", "otc.date.future")]),
])  # fmt: skip
def test_warnings_do_not_refuse(seller, product, changes, warnings):
    document = seller.send(otc.xml(otc.report(product, **changes)))
    assert (document["status"], codes(document["warnings"])) == ("executed", warnings)


def test_an_agent_sees_only_the_records_of_its_own_documents(seller, agent):
    position = otc.register(agent)
    seller.send(otc.correction(position, Product="Тайна продавца"))
    numbers = [
        [each["number"] for each in otc.position(who, position)["records"]]
        for who in (seller, agent)
    ]
    assert numbers == [[1, 2], [1]]
    for path in (
        "/otc/positions/",
        f"/otc/positions/{position}/",
        f"/new/OTCContractCorrectReport/?position={position}",
    ):
        assert "Тайна продавца" in seller.browser.get(path).text
        assert "Тайна продавца" not in agent.browser.get(path).text
    assert "Ничего не найдено" in agent.page("/otc/positions/", q="Тайна")


@pytest.mark.parametrize("role", ["buyer", "agent"])
def test_anothers_position_answers_as_one_that_does_not_exist(seller, account, role):
    position, stranger = otc.register(seller), account(role)
    for id in (position, 10**15):
        document = stranger.send(otc.delete(id))
        assert codes(document["errors"]) == [("OTCContractID", "otc.position.unknown")]
        assert stranger.notice(document).findtext("ContractorINN") == stranger.organisation.inn
        assert stranger.api.get(f"/api/v1/otc/positions/{id}/").status_code == 404


def test_the_contractor_gets_the_notices_of_its_agents_documents(seller, agent):
    document = agent.send(otc.xml(otc.report()))
    assert seller.notice(document).findtext("ContractorINN") == seller.organisation.inn


def test_saving_reports_costs_a_fixed_number_of_queries(seller):
    def queries(count, product):
        for _ in range(count):
            seller.post(otc.xml(otc.report(product)), {"Prefer": "respond-async"})
        with CaptureQueriesContext(connection) as captured:
            pipeline.process_batch()
        return len(captured)

    otc.register(seller)
    assert queries(1, 8) == queries(30, 6) <= 20


def test_the_chain_shows_a_changed_or_missing_record(seller):
    for product in (2, 6, 10):
        seller.send(otc.transport(otc.register(seller, product)))
    head, records = ChainHead.objects.get(), list(Record.objects.order_by("chain_number"))
    assert first_break(head, records) is None
    assert first_break(head, records[:-1]) == 6
    records[2].details["CoalMark"] = "А"
    assert first_break(head, records) == 3


def test_documents_close_with_the_power_that_sent_them(seller):
    documents = [seller.send(otc.xml(otc.report(Price=price))) for price in ("1", "x")]
    Mandate.objects.filter(person=seller.person).update(powers=["otc.extract"])
    assert [seller.api.get(each["answer"]).status_code for each in documents] == [404, 404]


def test_an_agent_is_warned_before_it_overwrites_what_it_cannot_see(seller, agent):
    position = otc.register(agent)
    assert agent.send(otc.correction(position), dry_run=1)["warnings"] == []
    seller.send(otc.transport(position))
    warnings = agent.send(otc.correction(position), dry_run=1)["warnings"]
    assert codes(warnings) == [("OTCContractID", "otc.position.changed")]
    assert "не указана стоимость" not in agent.page("/")
