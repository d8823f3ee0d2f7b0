"""Tampering as the database's owner, who can switch every trigger off."""

from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from otcregistry.models import Record
from portal.audit import digests
from portal.audit.models import Digest
from portal.books import chains
from portal.books.models import ChainHead
from portal.workdays import clock
from tests.support import auctions, futures, otc

pytestmark = pytest.mark.slow


def audit(*files):
    try:
        call_command("audit", *files, stdout=(out := StringIO()))
    except CommandError:
        return out.getvalue()
    assert "clean" in out.getvalue()
    return ""


def as_owner(statements):
    with connection.cursor() as cursor:
        cursor.execute(
            "SET CONSTRAINTS ALL IMMEDIATE; "
            f"SET LOCAL session_replication_role = replica; {statements}"
        )


@pytest.fixture
def books(seller, buyer):
    market = futures.Market()
    for _ in range(3):
        otc.register(seller)
    market.deposit(buyer, 1_000_000)
    market.file(market.staff, futures.listing(first_day="2026-03-02"))
    market.file(market.staff, market.day("2026-03-02", 15010, market.trade(buyer, seller)))
    assert audit() == ""


@pytest.mark.parametrize(
    ("statement", "finding"),
    [
        ("UPDATE otcregistry_record SET price = 1 WHERE chain_number = 2", "entry 2 was changed"),
        (
            "DELETE FROM otcregistry_record WHERE chain_number = 3",
            "has no record in the OTC register",
        ),
        ("DELETE FROM books_chainhead", "was changed or removed"),
        ("UPDATE otcregistry_position SET state = 'deleted'", "does not follow from its records"),
        ("UPDATE ledger_account SET total = total + 1", "is derived"),
        ("UPDATE ledger_entry SET amount = amount + 1 WHERE leg = 1", "does not balance"),
        ("UPDATE ledger_posting SET memo = 'x'", "Chain ledger:futures"),
        ("UPDATE ledger_reservation SET amount = 1", "does not follow from its entries"),
        ("UPDATE wheatfutures_position SET quantity = 9", "differs from its trades"),
        ("UPDATE documents_document SET status = 'refused'", "refused for no reason"),
        (
            "DELETE FROM documents_document WHERE kind = 'futures.listing'",
            "had 1 documents and has 0",
        ),
        (
            "UPDATE documents_outgoing SET content = content || 'x' WHERE signature <> ''",
            "its signature",
        ),
    ],
)
def test_tampering_shows(books, statement, finding):
    as_owner(statement)
    assert finding in audit()


def test_a_changed_auction_shows(customer, buyer, buyer2, buyer3):
    auctions.worked_example(customer, buyer, buyer2, buyer3).close()
    assert audit() == ""
    as_owner("UPDATE auctions_contract SET lots = 2")
    assert "Договоры не совпадают" in audit()


def test_a_history_computed_anew_shows_against_a_kept_digest(books, tmp_path):
    digests.issue(clock.today())
    (kept := tmp_path / "kept.p7s").write_bytes(Digest.objects.get().content)
    assert audit(kept) == ""
    as_owner("UPDATE otcregistry_record SET price = 1")
    head = ChainHead.objects.get(book="otc")
    head.length, head.digest = 0, b""
    for record in Record.objects.order_by("chain_number"):
        chains.extend(head, record)
        record.save()
    head.save()
    assert "differs from a signed digest at entry 3" in audit()
    as_owner("DELETE FROM audit_digest")
    assert audit() == ""
    assert "differs from a signed digest" in audit(kept)
    as_owner(
        "DELETE FROM otcregistry_record; DELETE FROM books_chainhead; "
        "DELETE FROM documents_outgoing"
    )
    assert "was in a signed digest and is gone" in audit(kept)
    assert "The outgoing journal had" in audit(kept)
    kept.write_bytes(kept.read_bytes().replace(b"2026-03-02", b"2026-03-03"))
    assert "not an intact signed digest" in audit(kept)


def test_reads_and_exports_are_logged(seller, staff):
    position = otc.register(seller)
    seller.page(f"/otc/positions/{position}/")
    seller.api.get("/api/v1/otc/extract.xlsx")
    logged = staff.browser.get("/staff/visits/", {"person": "seller"}).context["page"]
    assert [(each.path, each.is_export) for each in logged] == [
        ("/api/v1/otc/extract.xlsx", True),
        (f"/otc/positions/{position}/", False),
    ]


def test_metrics(seller, staff):
    seller.post(otc.xml(otc.report()), {"Prefer": "respond-async"})
    clock.set_sandbox_time(clock.now().replace(minute=5))
    assert seller.api.get("/metrics").status_code == 403
    lines = staff.api.get("/metrics").text.splitlines()
    assert {"cabinet_queue_depth 1.0", "cabinet_oldest_document_age_seconds 300.0"} <= set(lines)
