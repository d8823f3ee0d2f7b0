from copy import copy
from datetime import timedelta

import pytest
from django.db import DatabaseError, connection, transaction

from otcregistry.handlers.position_requests import PositionRequestHandler
from otcregistry.models import Record
from portal.books import bulk
from portal.documents.models import Document, Outgoing
from portal.documents.processing import pipeline
from portal.workdays import clock
from tests.support import otc
from tests.support.accounts import NOW, codes

LATER = {"Prefer": "respond-async"}


def test_the_same_content_again_gets_the_first_notice(seller):
    fields = otc.report(Price="61000,5")
    first = seller.send(otc.xml(fields))
    respelt = dict(reversed((fields | {"Price": " 61000.50 "}).items()))
    again = seller.send(otc.xml(respelt, encoding="cp1251"))
    assert (again["status"], again["result"]) == ("executed", first["result"])
    assert seller.api.get(again["answer"]).content == seller.api.get(first["answer"]).content
    assert codes(again["warnings"]) == [(None, "document.repeat")]
    assert Record.objects.count() == Outgoing.objects.count() == 1


def test_a_repeat_within_one_batch(seller):
    content = otc.xml(otc.report())
    seller.post(content, LATER)
    assert seller.send(content)["result"] == {"position_id": Record.objects.get().position_id}


def test_a_repeat_is_not_judged_by_the_state_that_it_made(seller):
    termination = otc.revoke(otc.register(seller))
    assert [seller.send(termination)["status"] for _ in range(2)] == ["executed"] * 2


def test_a_number_is_unique_across_kinds_for_one_sender_only(seller, agent):
    position = otc.register(seller, ENumber="7")
    request = otc.request("OTCContractRevokeReport", position, ENumber="7")
    assert seller.refusal(request) == [("ENumber", "document.number_used")]
    assert otc.register(agent, ENumber="7") != position


def test_a_refusal_is_judged_afresh_and_keeps_its_number_free(seller):
    tomorrows = otc.xml(otc.report(EDate="03.03.2026"))
    assert seller.refusal(tomorrows) == [("EDate", "date.future")]
    clock.set_sandbox_time(NOW + timedelta(1))
    assert seller.send(tomorrows)["status"] == "executed"


def test_the_queue_is_found_by_its_index_after_a_sample_of_queued_documents(seller):
    seller.post(otc.xml(otc.report()), LATER)
    first = Document.objects.get()
    bulk.insert([copy(first) for _ in range(2000)])
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE documents_document")
    assert "document_queue" in pipeline.ready().filter(sender=first.sender).explain()


def test_a_document_is_judged_as_of_its_receipt(seller):
    seller.post(otc.xml(otc.report()), LATER)
    clock.set_sandbox_time(NOW + timedelta(30))
    pipeline.process_all()
    record = Record.objects.get()
    assert (record.received_at, record.missed_deadline) == (NOW, None)


def test_one_senders_documents_run_in_journal_order(seller, monkeypatch):
    monkeypatch.setattr(pipeline, "BATCH", 2)
    position = otc.register(seller)
    for make in (otc.revoke, otc.undo, otc.transport, otc.delete, otc.undo):
        seller.post(make(position), LATER)
    pipeline.process_all()
    assert set(Document.objects.values_list("status", flat=True)) == {"executed"}


@pytest.fixture
def poisoned(seller, monkeypatch):
    """Three documents, of which the second crashes its handler after its record was written."""
    answer = PositionRequestHandler.answer
    monkeypatch.setattr(pipeline, "RETRY_AFTER", timedelta(0))
    with monkeypatch.context() as patch:
        patch.setattr(
            PositionRequestHandler,
            "answer",
            lambda self, case: answer(self, case) if case.document.number != "яд" else 1 / 0,
        )
        for number in ("1", "яд", "3"):
            seller.post(otc.xml(otc.report(ENumber=number)), LATER)
        pipeline.process_all()
    return pipeline.parked().get()


def test_a_crashing_document_is_parked_and_blocks_nobody(poisoned, staff):
    statuses = Document.objects.order_by("id").values_list("status", flat=True)
    assert list(statuses) == ["executed", "queued", "executed"]
    assert (poisoned.attempts, Record.objects.count()) == (3, 2)
    assert "Сбои обработки" in staff.page("/")


@pytest.mark.parametrize(("button", "status"), [({}, "executed"), ({"refuse": ""}, "refused")])
def test_staff_decide_a_parked_document(poisoned, staff, button, status):
    staff.browser.post(f"/staff/queue/documents/{poisoned.pk}/", button)
    pipeline.process_all()
    assert Document.objects.get(pk=poisoned.pk).status == status


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE otcregistry_record SET price = 1",
        "DELETE FROM otcregistry_record",
        "TRUNCATE otcregistry_record",
        "TRUNCATE parties_organisation CASCADE",
        "DELETE FROM otcregistry_position",
        "UPDATE documents_submission SET content = ''",
        "UPDATE documents_outgoing SET content = ''",
        "DELETE FROM documents_document",
        "UPDATE documents_document SET status = 'refused'",
    ],
)
def test_the_database_refuses_to_change_history(seller, statement):
    otc.register(seller)
    connection.check_constraints()
    with pytest.raises(DatabaseError, match=r"only grows|Cannot update"), transaction.atomic():
        connection.cursor().execute(statement)
