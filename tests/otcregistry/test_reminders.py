from datetime import date

import pytest
from django.template.loader import render_to_string

from otcregistry import reminders
from otcregistry.models import InformationRequest
from portal.documents.models import Document, Draft
from portal.documents.processing import pipeline
from portal.formats.declaring.content import Content
from portal.wiring.registry import registry
from portal.workdays import clock
from tests.support import otc


def due(account):
    return [(each.url, each.due) for each in reminders.for_actor(account.actor) if each.due]


def test_a_refused_report_is_due_until_it_is_mended(seller, buyer, agent):
    wrong = otc.report(Price="дорого")
    *_, last = (seller.send(otc.xml(wrong)) for _ in range(2))
    overdue = dict.fromkeys(("ContractDate", "PriceDate"), "02.02.2026")
    seller.send(otc.xml(otc.report(Price="дорого", **overdue)))
    assert due(seller) == [(f"/documents/{last['id']}/", date(2026, 3, 5))]
    assert due(buyer) == due(agent) == []
    seller.send(otc.xml(wrong | {"Price": "61000"}))
    assert due(seller) == []


def test_drafts_are_due_by_the_dates_typed_in_them(seller, buyer):
    def draft(kind, **texts):
        made = Draft.objects.create(
            organisation=seller.organisation,
            person=seller.person,
            kind=kind,
            packed=Content(texts, typed=True).pack(),
            saved_at=clock.now(),
        )
        return f"/drafts/{kind}/{made.pk}/"

    price = draft("OTCTransportPriceReport", TransportPriceDate="2.3.26")
    report = draft("OTCContractReport", ContractDate="02.02.2026", PriceDate="19.02.2026")
    draft("OTCContractReport", PriceDate="вчера")
    assert due(seller) == [(report, date(2026, 2, 25)), (price, date(2026, 3, 5))]
    assert due(buyer) == []


def test_both_sides_know_when_an_extract_is_due(seller, buyer, staff):
    seller.send({"kind": "OTCExtractRequest", "fields": {**otc.header(), "Reason": "Аудит"}})
    page = f"/otc/requests/{InformationRequest.objects.get().pk}/"
    assert due(seller) == due(staff) == [(page, date(2026, 3, 10))]
    assert due(buyer) == []
    staff.browser.post(f"/staff{page}disclose/")
    assert due(seller) == due(staff) == []


def test_staff_have_a_working_day_to_answer_a_parked_document(seller, staff):
    seller.post(otc.xml(otc.report()), headers={"Prefer": "respond-async"})
    assert due(staff) == []
    Document.objects.update(attempts=pipeline.ATTEMPTS)
    assert due(staff) == [("/staff/queue/", date(2026, 3, 3))]


@pytest.mark.parametrize(
    ("code", "day", "said"),
    [
        ("OTCContractReport", "02.03.2026", "не позднее 05.03.2026"),
        ("OTCContractReport", "19.02.2026", "истек 25.02.2026"),
        ("OTCContractRevokeReport", "", "следующего рабочего дня"),
        ("OTCContractReport", "31.12.9999", None),
        ("OTCContractCorrectReport", "02.03.2026", None),
    ],
)
def test_the_form_says_by_when_to_send_it(seller, code, day, said):
    kind = registry.kinds[code]
    sentences = kind.form_hooks.deadlines(seller.actor, kind, Content({"PriceDate": day}, True))
    assert [said in each for each in sentences] == ([True] if said else [])


@pytest.mark.parametrize("role", ["clerk", "agent"])
def test_a_guide_links_to_pages_that_exist(role):
    assert 'href="/new/OTCContractReport/"' in render_to_string(f"help/{role}.html")
