"""Start prices: a rule in place of one (Appendix 1, item 16), and those of a series (3.1.3)."""

from decimal import Decimal

import pytest

from auctions.documents.proposals import PROPOSAL
from auctions.models import Petition, Proposal, Schedule
from auctions.services.proposals import values_of
from portal.documents.models import Outgoing
from portal.formats.interchange import schemas
from portal.workdays import clock
from tests.support.accounts import codes, text_of
from tests.support.auctions import (
    DAY,
    IMPROVING,
    Auction,
    change,
    document,
    due,
    move_to,
    proposal,
    sessions,
    worked_example,
)
from tests.support.web import refused_by

RULE = "Индекс пшеницы за прошлый день плюс 200 руб."

pytestmark = pytest.mark.slow


def set_price(staff, price):
    path = f"/staff/auctions/proposals/{Proposal.objects.get().pk}/price/"
    return staff.browser.post(path, {"price": price})


def prices():
    return {each.terms.price_rule or each.terms.start_price for each in sessions()}


def test_staff_find_the_price_and_the_schedule_shows_both(customer, buyer, staff, client):
    sent = customer.send(proposal(start_price=RULE, series=True, **IMPROVING))
    assert codes(sent["warnings"]) == [("start_price", "auction.price_rule")]
    assert RULE.encode() in schemas.write_valid(PROPOSAL, values_of(Proposal.objects.get()))
    move_to("11T18:00")
    auction = Auction(first := sessions()[0])
    assert auction.seen_by(buyer)["start_price"] is None
    assert "Стартовая цена не определена" in buyer.page(f"/auctions/{auction.id}/")
    assert due(staff) == {f"{first}: установить стартовую цену": first.starts_at}
    assert refused_by(set_price(staff, "500")) == ["auction.improvement.to_nothing"]
    set_price(staff, "15 400")
    assert (prices(), due(staff)) == ({15400}, {})
    page = text_of(client.get(f"/auctions/schedule/{DAY}/"))
    assert (RULE in page, "15 400,00" in page) == (True, True)
    auction.at(0)
    assert auction.refusal(buyer, 1, 15350) == (422, ("price", "bid.start_price"))
    auction.bid(buyer, 1, 15400)
    assert refused_by(set_price(staff, "16 000")) == ["auction.decided"]


def test_a_change_replaces_the_rule_and_what_was_found_by_it(customer, staff):
    customer.send(proposal(start_price=RULE))
    set_price(staff, "15 400")
    assert customer.send(change(start_price=RULE, lots=3))["warnings"] == []
    assert prices() == {15400}
    customer.send(change(start_price="По цене прошлого аукциона"))
    assert prices() == {"По цене прошлого аукциона"}
    customer.send(change(start_price="16000"))
    assert prices() == {Decimal(16000)}
    assert refused_by(set_price(staff, "15 400")) == ["auction.decided"]


def test_with_no_price_at_the_opening_it_is_void(customer, buyer):
    customer.send(proposal(start_price=RULE))
    auction = Auction(sessions()[0])
    clock.set_sandbox_time(auction.session.starts_at)
    assert auction.refusal(buyer, 1, 50) == (422, (None, "bid.no_start_price"))
    auction.at(0)
    assert auction.seen_by(buyer)["status"] == "void"


@pytest.fixture
def contracts(customer, buyer, buyer2, buyer3):
    """Of a series' first auction, on 12.03: at 15,200, 15,100 and 15,100."""
    return worked_example(customer, buyer, buyer2, buyer3, series=True).close()


def void(customer, staff, contract):
    customer.send(document("void_request", contract=contract.pk, circumstances="Сбой"))
    path = f"/staff/auctions/petitions/{Petition.objects.latest('id').pk}/"
    staff.browser.post(path, {"verdict": "yes", "answer": "Сбой подтвержден."})


def reset(staff, price, reason="Ошибка в цене."):
    path = f"/staff/auctions/proposals/{Proposal.objects.get().pk}/next-price/"
    return staff.browser.post(path, {"price": price, "reason": reason})


def published(day):
    version = Schedule.objects.filter(day=f"2026-03-{day}").latest("version")
    return Decimal(version.rows[0]["terms"]["start_price"])


def last_notice(customer):
    own = Outgoing.objects.filter(recipient=customer.organisation)
    return customer.page(f"/inbox/{own.latest('id').pk}/")


def test_a_voided_contract_sets_no_price(contracts, customer, staff):
    assert published(13) == 15200
    void(customer, staff, contracts[0])
    assert published(13) == 15100
    assert "15 100,00" in last_notice(customer)
    for each in contracts[1:]:
        void(customer, staff, each)
    assert (published(13), prices()) == (15000, {15000})


def test_voiding_reaches_past_failed_auctions_and_spares_an_open_one(contracts, customer, staff):
    move_to("16T10:05")
    void(customer, staff, contracts[0])
    assert [each.terms.start_price for each in sessions()[1:4]] == [15200, 15200, 15100]
    move_to("16T11:00")
    assert published(17) == 15100


def test_a_later_contract_outlives_the_voiding(contracts, customer, buyer, buyer2, staff):
    second = Auction(sessions()[1])
    second.at(0)
    for each in (buyer, buyer2):
        second.bid(each, 1, 15300)
    second.close()
    void(customer, staff, contracts[0])
    assert published(16) == 15300


def test_staff_set_a_series_next_price(contracts, customer, buyer, buyer2, staff, client):
    page = f"/auctions/proposals/{Proposal.objects.get().pk}/"
    assert "Изменить стартовую цену" in staff.page(page)
    assert refused_by(reset(staff, "14 000", "")) == ["required"]
    reset(staff, "14 000")
    assert published(13) == 14000
    assert "установлена биржей" in text_of(client.get("/auctions/schedule/2026-03-13/"))
    for text in (last_notice(customer), customer.page(page)):
        assert ("14 000,00" in text, "Ошибка в цене." in text) == (True, True)
    void(customer, staff, contracts[0])
    third = Auction(sessions()[2])
    third.at(0)
    assert published(16) == 14000
    for each in (buyer, buyer2):
        third.bid(each, 1, 14050)
    third.close()
    assert published(17) == 14050


def test_the_first_price_is_the_customers_and_a_set_one_must_suit_the_terms(customer, staff):
    customer.send(proposal(series=True, **IMPROVING))
    assert refused_by(reset(staff, "14 000")) == ["auction.no_next_auction"]
    move_to("12T10:05")
    assert refused_by(reset(staff, "500")) == ["auction.improvement.to_nothing"]
    reset(staff, "14 000")
    assert (published(12), published(13)) == (15000, 14000)
