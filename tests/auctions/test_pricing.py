"""Appendix 1, item 16: a rule in place of the start price."""

from decimal import Decimal

from auctions.documents.proposals import PROPOSAL
from auctions.models import Proposal
from auctions.services.assistants import values_of
from portal.formats import schemas
from portal.workdays import clock
from tests.support.accounts import codes, text_of
from tests.support.auctions import DAY, IMPROVING, Auction, change, due, move_to, proposal, sessions
from tests.support.web import refused_by

RULE = "Индекс пшеницы за прошлый день плюс 200 руб."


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
    assert "Стартовая ценане определена" in buyer.page(f"/auctions/{auction.id}/")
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
