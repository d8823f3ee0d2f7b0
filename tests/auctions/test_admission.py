"""Admission to auctions, and measures against participants."""

from auctions.models import Participant, Proposal
from portal.documents.models import Outgoing
from tests.support.auctions import (
    Auction,
    charged,
    move_to,
    proposal,
    sessions,
)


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
