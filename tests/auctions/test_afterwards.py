import email
from datetime import date
from io import BytesIO

import docx
import openpyxl
import pytest

from auctions.models import Charge, Participant, Petition, Proposal
from auctions.services import fees
from portal.crypto import cms
from portal.documents.models import Outgoing
from portal.mail.models import Letter
from tests.support.accounts import codes, text_of
from tests.support.auctions import (
    DAY,
    Auction,
    document,
    due,
    move_to,
    proposal,
    sessions,
    worked_example,
)
from tests.support.web import fill, refused_by, send_draft


@pytest.fixture
def contracts(customer, buyer, buyer2, buyer3):
    return worked_example(customer, buyer, buyer2, buyer3).close()


def charged(account, type="fee"):
    return [
        str(each.amount)
        for each in Charge.objects.filter(participant=account.organisation.pk, type=type).order_by(
            "id"
        )
    ]


def delivery(contract, /, **fields):
    return document(
        "delivery", **{"contract": contract.pk, "delivered": True, "date": DAY} | fields
    )


def extracts(account):
    found = account.api.get("/api/v1/reports/", {"date": DAY}).json()["results"]
    return {
        (each["kind"], each["filename"][-4:]): each
        for each in found
        if each["kind"] != "ExchangeNotice"
    }


def test_extracts_come_fifteen_minutes_after_the_last_session(
    customer, buyer, buyer2, buyer3, seller, settings
):
    customer.send(proposal(number="0"))
    customer.send(proposal())
    move_to("12T10:00")
    Auction(sessions()[0]).bid(buyer, 1, 15000)
    worked_example(customer, buyer, buyer2, buyer3)
    move_to("12T10:59:59")
    assert not extracts(buyer)
    move_to("12T11:00")
    own = extracts(buyer)
    assert (len(own), len(extracts(customer)), extracts(seller)) == (4, 4, {})
    files = {key: buyer.api.get(each["download"]).content for key, each in own.items()}
    for key, each in own.items():
        assert cms.Message(buyer.api.get(each["signature"]).content).verify(files[key]).signers
    failed, held = docx.Document(BytesIO(files["auction.bids", "docx"])).tables
    assert "меньше, чем нужно" in failed.cell(1, 11).text
    assert [cell.text for cell in held.rows[2].cells][5:9] == [
        "500",
        "400",
        "7\xa0550\xa0000,00",
        "Исполнена частично",
    ]
    rows = list(openpyxl.load_workbook(BytesIO(files["auction.contracts", "xlsx"])).active.values)
    line = next(row for row in rows if row[3] == "Покупка")
    assert line[4:] == (
        100,
        15100,
        1510000,
        1510,
        customer.organisation.name,
        customer.organisation.inn,
    )
    assert buyer2.organisation.name not in str(rows)
    letter = Letter.objects.get(recipient="buyer@sandbox.example")
    message = email.message_from_bytes(
        (settings.DATA_FOLDER / f"mail/{letter.pk:08}.eml").read_bytes()
    )
    assert len([each for each in message.walk() if each.get_filename()]) == 8
    move_to("13T00:00")
    assert len(Outgoing.objects.filter(kind="auction.bids", recipient=buyer.organisation)) == 2


def test_the_registers_hold_only_ones_own_lines(contracts, buyer, staff):
    def rows(account, name):
        content = b"".join(account.browser.get(f"/auctions/{name}/?export=1").streaming_content)
        return list(openpyxl.load_workbook(BytesIO(content)).active.values)[2:]

    assert [len(rows(each, name)) for each in (buyer, staff) for name in ("bids", "contracts")] == [
        2,
        1,
        7,
        6,
    ]


def test_fees_follow_the_latest_delivery_report(contracts, customer, buyer2, buyer3):
    first, second, _ = contracts
    assert charged(buyer2) == []
    assert customer.refusal(delivery(first, date="2026-03-11")) == [
        ("date", "auction.delivery.date")
    ]
    assert customer.refusal(delivery(first, contract=10**15)) == [
        ("contract", "auction.contract.unknown")
    ]
    assert customer.refusal(delivery(first, delivered=False)) == [
        ("fault", "field.needed_when"),
        ("reason", "field.needed_when"),
    ]
    failure = {"delivered": False, "fault": "winner", "reason": "Нет вагонов"}
    for each in (delivery(first), delivery(first), delivery(second, **failure)):
        assert customer.send(each)["warnings"] == []
    assert (charged(buyer2), charged(buyer3), charged(customer)) == (["7600.00"], [], ["7.60"])
    assert "7 900,00" in buyer2.page("/auctions/account/")
    assert "Договоры с аукционов без отчета о поставке: 1" in due(customer)
    assert codes(customer.send(delivery(first, **failure))["warnings"]) == [
        (None, "auction.delivery.replaces")
    ]
    assert charged(buyer2) == ["7600.00", "-7600.00"]


def test_the_fixed_part_is_charged_once_a_year_at_the_dated_rate(buyer, staff):
    staff.browser.post(
        "/staff/market/rates/",
        {"name": "auctions.yearly", "valid_from": "01.01.2027", "value": "1 500"},
    )
    for day in (date(2026, 12, 31), date(2027, 1, 1), date(2027, 1, 2)):
        fees.charge_yearly(day)
    assert charged(buyer, "yearly") == ["300.00", "1500.00"]
    staff.browser.post(
        f"/staff/auctions/participants/{buyer.organisation.pk}/payment/",
        {"amount": "1 800", "memo": "№ 5"},
    )
    assert "К оплате 0,00" in buyer.page("/auctions/account/")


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


def test_measures_against_a_participant(customer, buyer, staff):
    def take(account, **fields):
        path = f"/staff/auctions/participants/{account.organisation.pk}/measure/"
        assert staff.browser.post(path, {"reason": "Нарушение"} | fields).status_code == 302

    auction = Auction.opened(customer)
    take(buyer, type="warning")
    take(buyer, type="fine", facts="2")
    assert charged(buyer, "fine") == ["6000.00"]
    auction.bid(buyer, 1, 15000)
    take(buyer, type="suspension")
    assert auction.refusal(buyer, 1, 15000) == (403, (None, "auction.barred"))
    staff.browser.post(f"/staff/auctions/participants/{buyer.organisation.pk}/restore/")
    auction.bid(buyer, 1, 15000)
    assert Outgoing.objects.filter(kind="ExchangeNotice", recipient=buyer.organisation).count() == 4
    take(customer, type="suspension", until="13.03.2026")
    later = proposal(number="2", date="2026-03-25")
    assert customer.refusal(later) == [(None, "auction.barred")]
    move_to("13T00:00")
    assert customer.send(later)["status"] == "executed"


def test_barring_a_customer_calls_off_its_auctions_until_it_returns(customer, staff):
    path = f"/staff/auctions/participants/{customer.organisation.pk}/"
    running = Auction.opened(customer, series=True)
    for number, day in (("2", "2026-03-19"), ("3", "2026-03-20"), ("4", "2026-03-21")):
        customer.send(proposal(number=number, date=day))
    bar = {"type": "suspension", "reason": "Нарушение", "until": "20.03.2026"}
    staff.browser.post(f"{path}measure/", bar)
    assert [each.day.day for each in sessions()] == [12, 20]
    assert running.seen_by(staff)["status"] == "open"
    staff.browser.post(f"{path}edit/", {"email": "a@b.example"})
    assert sessions() == [running.session]
    assert {each.state for each in Proposal.objects.all()} == {"declined"}


def test_a_mandate_is_not_enough_without_admission(customer, buyer, agent, staff):
    auction = Auction.opened(customer)
    staff.browser.post(
        f"/staff/auctions/participants/{buyer.organisation.pk}/edit/", {"email": "a@b.example"}
    )
    assert auction.refusal(buyer, 1, 15000) == (403, (None, "auction.not_admitted"))
    fields = {"organisation": agent.organisation.pk, "is_bidder": "on", "email": "a@b.example"}
    staff.browser.post("/staff/auctions/participants/new/", fields)
    assert (
        Participant.objects.get(pk=agent.organisation.pk).is_bidder,
        charged(agent, "yearly"),
    ) == (True, ["300.00"])
