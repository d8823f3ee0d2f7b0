"""Bulk work starves nobody."""

from threading import BoundedSemaphore

import pytest

from portal.documents.models import Document
from portal.documents.processing import pipeline
from tests.support import auctions, otc, sheets

LATER = {"Prefer": "respond-async"}

pytestmark = pytest.mark.slow


@pytest.fixture
def backlog(monkeypatch, seller):
    """Ten batches of the seller's."""
    monkeypatch.setattr(pipeline, "BATCH", 2)
    for _ in range(20):
        seller.post(otc.xml(otc.report()), LATER)
    return Document.objects.queued().filter(sender=seller.organisation)


def test_a_worker_takes_each_sender_in_turn(backlog, agent):
    pipeline.process_batch()
    (single,) = agent.post(otc.xml(otc.report()), LATER).json()["documents"]
    pipeline.process_batch()
    assert (Document.objects.get(pk=single["id"]).status, backlog.count()) == ("executed", 18)


def test_a_caller_who_waits_and_a_bidder_need_no_worker(customer, buyer, request):
    auction = auctions.Auction.opened(customer)
    backlog = request.getfixturevalue("backlog")
    assert buyer.send(otc.xml(otc.report(seller="buyer", buyer="seller")))["status"] == "executed"
    assert auction.bid(buyer, 1, 15000)
    assert backlog.count() == 20


def test_past_its_share_of_threads_a_long_wait_is_answered_as_queued(seller, monkeypatch):
    monkeypatch.setattr(pipeline, "_SHORT_WAIT_SECONDS", 0)
    monkeypatch.setattr(pipeline, "_long_waits", BoundedSemaphore(0))
    reply = seller.post(sheets.text_table(sheets.lines([otc.report() for _ in range(201)])))
    assert reply.status_code == 202
    pipeline.process_all()
    assert Document.objects.filter(status="executed", sender=seller.organisation).count() == 201


def test_one_transaction_takes_the_locks_of_one_regulation(seller, backlog, monkeypatch):
    monkeypatch.setattr(pipeline, "BATCH", 500)
    seller.post({"kind": "futures.withdrawal", "fields": {"number": "1", "amount": 1}}, LATER)
    pipeline.process_batch()
    assert [each.regulation for each in backlog] == ["futures"]
