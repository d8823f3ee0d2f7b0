"""Refusals and warnings about proposals, sessions and what follows an auction."""

from auctions.models import Petition
from portal.parties.models import Mandate
from portal.workdays import clock
from tests.support.accounts import codes
from tests.support.auctions import (
    DAY,
    WITHDRAWAL,
    Auction,
    document,
    move_to,
    proposal,
    sessions,
)
from tests.support.web import refused_by

DESK = f"/staff/auctions/days/{DAY}"


def test_a_proposal_under_another_name_is_taken_with_a_warning(customer):
    sent = customer.send(proposal(participant_name="ООО «Иное»"))
    assert (sent["status"], codes(sent["warnings"])) == (
        "executed",
        [("participant_name", "auction.other_name")],
    )


def test_a_late_withdrawal_of_a_series_spares_its_first_auction(customer):
    customer.send(proposal(series=True))
    move_to("12T09:00")
    assert codes(customer.send(WITHDRAWAL)["warnings"]) == [(None, "auction.series.from")]
    assert [str(each.day) for each in sessions()] == [DAY]


def test_an_open_session_is_not_moved(customer, staff):
    auction = Auction.opened(customer)
    start, path = auction.session.starts_at, f"/staff/auctions/sessions/{auction.id}/move/"
    assert refused_by(staff.browser.post(path, {"time": "12:00", "reason": "-"})) == [
        "auction.started"
    ]
    assert auction.session.starts_at == start


def test_only_suspended_sessions_are_resumed(customer, staff):
    customer.send(proposal())
    assert refused_by(staff.browser.post(f"{DESK}/resume/", {"time": "12:00"})) == [
        "auction.nothing_suspended"
    ]


def test_a_session_whose_time_is_up_is_not_suspended_before_it_is_closed(customer, buyer, staff):
    auction = Auction.opened(customer, min_participants=1)
    auction.bid(buyer, 4, 15100)
    # The clock moves on, but the job that closes the session has not run yet.
    clock.set_sandbox_time(auction.session.ends_at)
    reply = staff.browser.post(f"{DESK}/suspend/", {"sessions": auction.id, "cause": "Сбой"})
    assert refused_by(reply) == ["auction.nothing_left"]
    assert len(auction.close()) == 1


def test_only_the_customer_reports_a_delivery(customer, buyer):
    Mandate.objects.filter(person=buyer.person).update(
        powers=buyer.person.mandates.get().powers + customer.person.mandates.get().powers
    )
    auction = Auction.opened(customer, min_participants=1)
    auction.bid(buyer, 4, 15100)
    (contract,) = auction.close()
    report = document("delivery", contract=contract.pk, delivered=True, date=DAY)
    assert buyer.refusal(report) == [("contract", "auction.delivery.sender")]


def test_a_late_notice_of_a_conflict_is_taken_once(buyer):
    contact = {"contact": "Иванов", "position": "Трейдер", "phone": "1", "email": "a@b.example"}
    notice = document("conflict", date="2026-02-20", circumstances="Не пришла выписка", **contact)
    assert codes(buyer.send(notice)["warnings"]) == [("date", "auction.conflict.late")]
    assert codes(buyer.send(notice)["warnings"]) == [(None, "auction.petition.repeat")]
    assert Petition.objects.count() == 1
