from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import DatabaseError, connection, transaction

from auctions.models import Bid, RefusedBid, Session
from auctions.services import bidding, replay
from portal.formats.declaring.content import Content
from portal.workdays import clock
from tests.support.accounts import codes, text_of
from tests.support.auctions import IMPROVING, Auction, proposal, sessions, worked_example
from tests.support.web import form_values


def test_the_worked_example(customer, buyer, buyer2, buyer3):
    auction = worked_example(customer, buyer, buyer2, buyer3)
    auction.close()

    def won(account):
        return [
            tuple(each[key] for key in ("lots", "price", "value", "fee"))
            for each in auction.seen_by(account)["contracts"]
        ]

    assert won(buyer2) == [(5, "15200.00", "7600000.00", "7600.00")]
    assert won(buyer3) == [(4, "15100.00", "6040000.00", "6040.00")]
    assert won(buyer) == [(1, "15100.00", "1510000.00", "1510.00")]
    assert [each[3] for each in won(customer)] == ["7.60", "6.04", "1.51"]
    own = buyer.api.get("/api/v1/auctions/bids/").json()["results"]
    assert [each["status"] for each in own] == ["Аннулирована", "Исполнена частично"]
    counter = customer.api.get("/api/v1/auctions/bids/").json()["results"]
    assert [(each["lots"], each["status"]) for each in counter] == [
        (n, "Исполнена") for n in (5, 4, 1)
    ]
    assert list(replay.discrepancies(auction.session)) == []


def test_in_a_buyers_auction_the_lowest_prices_win(customer, buyer, buyer2):
    auction = Auction.opened(customer, direction="buy", **IMPROVING)
    assert auction.refusal(buyer, 1, 15050) == (422, ("price", "bid.start_price"))
    auction.at(6)
    auction.bid(buyer, 8, 15200)
    auction.bid(buyer2, 3, 14000)
    assert [(each.lots, each.price) for each in auction.close()] == [(3, 14000), (7, 15200)]


def test_the_start_price_improves_until_the_volume_is_covered(customer, buyer, buyer2):
    auction = Auction.opened(customer, **IMPROVING)
    prices = []
    for minutes, seconds in ((4, 59), (5, 0), (6, 30), (7, 0), (15, 0)):
        auction.at(minutes, seconds)
        prices.append(Decimal(auction.seen_by(buyer)["start_price"]))
        if minutes in (5, 6):
            auction.bid(buyer if minutes == 5 else buyer2, 5, prices[-1])
    assert prices == [15000, 14900, 14800, 14800, 14800]


def test_the_quorum_counts_organisations(customer, buyer):
    alone, enough = Auction.opened(customer), None
    alone.bid(buyer, 2, 15000)
    alone.bid(buyer, 2, 15050)
    assert (alone.close(), alone.seen_by(buyer)["status"]) == ([], "failed")
    enough = Auction.opened(customer, number="2", date="2026-03-20", min_participants=1)
    enough.bid(buyer, 2, 15000)
    assert [each.lots for each in enough.close()] == [2]


def test_refused_bids_are_kept_outside_the_register(customer, buyer, buyer2, viewer, agent, staff):
    customer.send(proposal())
    auction = Auction(sessions()[0])
    assert auction.refusal(buyer, 1, 15000) == (422, (None, "bid.not_open"))
    auction.at(0)
    own, rivals = auction.bid(buyer, 4, 15100), auction.bid(buyer2, 1, 15100)
    for bid, field, code in (
        ((1, 14950), "price", "bid.start_price"),
        ((1, 15120), "price", "bid.price_step"),
        ((7, 15100), "lots", "bid.lots"),
        ((3, 15300, own), "lots", "bid.no_improvement"),
        ((5, 15050, own), "price", "bid.no_improvement"),
        ((4, 15100, own), "price", "bid.no_improvement"),
        ((4, 15300, rivals), "replaces", "bid.replaces"),
        ((0, 15100), "lots", "number.zero"),
        ((1.5, 15100), "lots", "number.spelling"),
        ((1, "1e9\0"), "price", "number.spelling"),
    ):
        assert auction.refusal(buyer, *bid) == (422, (field, code))
    assert auction.refusal(customer, 1, 15100) == (403, (None, "bid.own_auction"))
    for each in (viewer, agent, staff):
        assert auction.refusal(each, 1, 15100) == (403, (None, "auction.no_power"))
    assert codes(auction.post(buyer, "[1").json()["errors"])[0] == (None, "bid.format")
    misspelt = auction.post(buyer, {"price": "15100", "lots": 5, "replace": own})
    assert codes(misspelt.json()["errors"]) == [(None, "bid.unknown_field")]
    auction.bid(buyer, 10, 15100, own)
    assert auction.refusal(buyer, 10, 15200, own) == (422, ("replaces", "bid.replaces"))
    assert (Bid.objects.count(), RefusedBid.objects.count()) == (3, 18)
    assert "ниже действующей стартовой цены" in buyer.page("/auctions/bids/refused/")
    assert "Отказов не было" in buyer2.page("/auctions/bids/refused/")


def test_the_closing_instant_is_too_late_even_if_the_job_is_late(customer, buyer, buyer2):
    auction = Auction.opened(customer)
    ends_at = auction.session.ends_at
    auction.bid(buyer, 1, 15000)
    clock.set_sandbox_time(ends_at - timedelta(microseconds=1))
    auction.bid(buyer2, 1, 15000)
    clock.set_sandbox_time(ends_at)
    assert auction.refusal(buyer2, 1, 16000) == (422, (None, "bid.closed"))
    assert auction.seen_by(buyer)["status"] == "held"
    assert len(auction.close()) == 2


def test_a_key_makes_a_repeat_harmless(customer, buyer, buyer2):
    auction, key = Auction.opened(customer), {"Idempotency-Key": "k"}
    first = auction.post(buyer, {"price": "15000", "lots": 1}, **key).json()
    other = auction.post(buyer, {"price": "15000", "lots": 2}, **key).json()
    assert codes(other["errors"]) == [(None, "bid.key_reused")]
    assert auction.post(buyer2, {"price": "15000", "lots": 1}, **key).json() != first
    auction.close()
    assert auction.post(buyer, {"price": 15000.0, "lots": 1}, **key).json() == first


def test_bids_that_share_a_transaction_see_one_another(customer, buyer, buyer2):
    def attempt(account, lots, key=""):
        return bidding.Attempt(account.actor, Content({"price": "15000", "lots": lots}, True), key)

    auction = Auction.opened(customer)
    sent = [(buyer, "4", "k"), (buyer2, "1"), (buyer, "4", "k"), (buyer, "4"), (buyer, "4")]
    attempts = [attempt(*each) for each in sent]
    bidding._register_group(auction.id, lambda: attempts)
    first, second, third = Bid.objects.order_by("chain_number").values_list("id", flat=True)
    assert [each.id for each in attempts] == [first, second, first, third, None]
    assert codes(RefusedBid.objects.get().errors) == [("lots", "bid.lots")]
    assert list(replay.discrepancies(auction.session)) == []


def test_only_the_customer_sees_who_bid(customer, buyer, buyer2, buyer3, viewer, staff, client):
    auction = worked_example(customer, buyer, buyer2, buyer3)
    rival, room = buyer2.organisation, f"/auctions/{auction.id}/"
    for _ in range(2):
        for account in (buyer, viewer, staff, customer):
            seen = (
                str(auction.seen_by(account))
                + account.page(room)
                + account.browser.get(f"{room}live/").text
            )
            assert (rival.name in seen, rival.code in seen) == (account is customer,) * 2
        contract = auction.close()[0]
    book = auction.seen_by(viewer)["book"]
    assert [(each["winning_lots"], each["mine"]) for each in book] == [
        (5, False),
        (4, False),
        (1, True),
    ]
    assert buyer.browser.get(f"/auctions/contracts/{contract.pk}/").status_code == 404
    assert client.get(f"{room}live/", headers={"Room-Ticket": "1:x:y"}).status_code == 401


def test_a_watcher_with_a_ticket_costs_no_query(
    customer, buyer, client, django_assert_num_queries, monkeypatch
):
    monkeypatch.setattr("auctions.services.snapshots.FRESH_SECONDS", 60)
    auction = Auction.opened(customer)
    id, path = auction.bid(buyer, 3, 15000), f"/auctions/{auction.id}/live/"
    ticket = buyer.browser.get(path).json()["ticket"]
    with django_assert_num_queries(0):
        assert client.get(path, headers={"Room-Ticket": ticket}).json()["mine"] == [id]


def test_the_room_takes_a_bid_without_scripts_and_only_once(customer, buyer):
    auction = Auction.opened(customer)
    path = f"/auctions/{auction.id}/"
    assert "15 100 и 15 150" in text_of(buyer.browser.post(path, {"price": "15 120", "lots": "2"}))
    check = buyer.browser.post(path, {"price": "151 000", "lots": "2"})
    assert "Отозвать заявку нельзя" in text_of(check)
    assert "Нет ли опечатки" in text_of(check)
    buyer.browser.post(path, form_values(check) | {"edit": "1"})
    assert not Bid.objects.exists()
    refused = RefusedBid.objects.get()
    assert (refused.sent["price"], codes(refused.errors)) == (
        "15 120",
        [("price", "bid.price_step")],
    )
    for _ in range(2):
        page = text_of(buyer.browser.post(path, form_values(check), follow=True))
    assert Bid.objects.get().price == 151000
    assert "Сейчас вы выигрываете 2 лота" in page


def test_history_cannot_be_changed_and_a_forced_change_shows(
    customer, buyer, buyer2, buyer3, staff
):
    auction = worked_example(customer, buyer, buyer2, buyer3)
    with pytest.raises(DatabaseError, match="Cannot update"), transaction.atomic():
        Session.objects.update(ends_at=clock.now())
    auction.close()
    with pytest.raises(DatabaseError, match="Cannot update"), transaction.atomic():
        Session.objects.update(state="void")
    with pytest.raises(DatabaseError, match="only grows"), transaction.atomic():
        Bid.objects.update(price=1)
    journal = f"/staff/auctions/sessions/{auction.id}/journal/"
    assert "итог совпадает" in staff.page(journal)
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute("UPDATE auctions_bid SET price = 15300 WHERE chain_number = 3")
    assert "Запись № 3 журнала изменена" in staff.page(journal)
    assert "Договоры не совпадают" in staff.page(journal)
