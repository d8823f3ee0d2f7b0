"""Requests to void a contract, and notices of conflict."""

from datetime import date

from auctions.models import Petition
from portal.mail.models import Letter
from tests.support.accounts import text_of
from tests.support.auctions import (
    charged,
    delivery,
    document,
    due,
    move_to,
)
from tests.support.web import fill, refused_by, send_draft


def test_a_contract_is_voided_on_a_timely_request(contracts, customer, buyer, buyer2, staff):
    def request(contract):
        return document("void_request", contract=contract.pk, circumstances="Сбой связи")

    first, _, third = contracts
    customer.send(delivery(first))
    assert buyer.refusal(request(first)) == [("contract", "auction.contract.unknown")]
    move_to("19T23:59")
    sent, again = buyer2.send(request(first)), buyer2.send(request(first))
    assert (sent["status"], sent["result"]["due_on"], again["result"]) == (
        "accepted",
        "2026-03-26",
        sent["result"],
    )
    move_to("20T00:00")
    assert buyer.refusal(request(third)) == [("contract", "auction.void.late")]
    path, verdict = (
        f"/staff/auctions/petitions/{Petition.objects.get().pk}/",
        {"verdict": "yes", "answer": "Сбой подтвержден."},
    )
    staff.browser.post(path, verdict)
    assert refused_by(staff.browser.post(path, verdict)) == ["auction.petition.decided"]
    assert buyer2.api.get(f"/api/v1/documents/{again['id']}/").json()["status"] == "executed"
    assert (charged(buyer2), charged(customer)) == (["7600.00", "-7600.00"], ["7.60", "-7.60"])
    told = Letter.objects.filter(subject__contains="незаключенным").values_list(
        "recipient", flat=True
    )
    assert sorted(told) == ["buyer2@sandbox.example", "customer@sandbox.example"]
    assert customer.refusal(delivery(first)) == [("contract", "auction.contract.void")]


def test_a_conflict_is_answered_within_ten_working_days(buyer, buyer2, staff):
    fields = {
        "date": "20.02.2026",
        "circumstances": "Не пришла выписка",
        "position": "Трейдер",
        "phone": "1",
    }
    check = fill(buyer, "/new/auction.conflict/", fields)
    assert "Срок уведомления истек 26.02.2026" in text_of(check)
    send_draft(buyer, check)
    assert due(staff) == {"Уведомление о конфликтной ситуации: принять решение": date(2026, 3, 17)}
    id = Petition.objects.get().pk
    staff.browser.post(
        f"/staff/auctions/petitions/{id}/", {"verdict": "no", "answer": "Выписка отправлена."}
    )
    assert "Выписка отправлена" in buyer.page(f"/auctions/petitions/{id}/")
    assert buyer2.browser.get(f"/auctions/petitions/{id}/").status_code == 404
