import uuid
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from random import Random

import psycopg
import pytest
from django.db import DatabaseError, connection, transaction

from portal.books import chains
from portal.books.models import ChainHead
from portal.ledger import posting, reading
from portal.ledger.models import Account, Entry, Posting, Reservation
from portal.ledger.posting import AccountKey, Insufficient, KeyReused, Transfer, block, move

BOOK = "test"


@pytest.fixture
def account_keys(seller, buyer, staff):
    owners = (("bank", staff), ("one", seller), ("two", buyer))
    return [
        AccountKey(owner.organisation.pk, name, "RUR", name == "bank") for name, owner in owners
    ]


def post(*legs, key=None, book=BOOK):
    return posting.post(book, [Transfer(key or uuid.uuid4().hex, "", legs, "ref")])[0]


def held(holder, book=BOOK):
    return Account.objects.values_list("total", "blocked").get(book=book, holder=holder)


def test_a_reservation_pays_only_for_its_own_purpose(account_keys):
    bank, one, two = account_keys
    post(*move(bank, one, Decimal("100.01")))
    post(block(one, "deal", Decimal(60)))
    for legs in (
        move(one, two, Decimal("40.02")),
        move(one, two, Decimal(1), out_of="other"),
        [block(one, "deal", Decimal(-61))],
    ):
        with pytest.raises(Insufficient):
            post(*legs)
    post(*move(one, two, Decimal(50), out_of="deal"))
    assert (held("one"), Reservation.objects.get(account__book=BOOK).amount) == (
        (Decimal("50.01"), 10),
        10,
    )
    assert [(each["inside"], each["difference"]) for each in reading.trial_balance(BOOK)] == [
        (Decimal("100.01"), 0)
    ]


def test_a_key_posts_once_and_only_one_thing(account_keys):
    bank, one, _ = account_keys
    assert post(*move(bank, one, Decimal(5)), key="k") == post(
        *move(bank, one, Decimal("5.00")), key="k"
    )
    with pytest.raises(KeyReused):
        post(*move(bank, one, Decimal(6)), key="k")
    assert held("one") == (5, 0)


def test_a_batch_is_posted_whole_or_not_at_all(account_keys):
    bank, one, two = account_keys
    transfers = [
        Transfer("a", "", move(bank, one, Decimal(5))),
        Transfer("b", "", move(one, two, Decimal(6))),
    ]
    with pytest.raises(Insufficient):
        posting.post(BOOK, transfers)
    assert not Account.objects.filter(book=BOOK).exists()


def test_entries_are_chained_for_each_organisation(account_keys):
    bank, one, _ = account_keys
    for amount in ("1", "2.5"):
        post(*move(bank, one, Decimal(amount)))
    head = ChainHead.objects.get(book=f"ledger:{BOOK}", organisation=one.organisation_id)
    entries = list(Entry.objects.filter(account__holder="one", account__book=BOOK).order_by("id"))
    assert chains.first_break(head, entries) is None
    entries[1].amount += 1
    assert chains.first_break(head, entries) == 2


def raw(*legs, count=None):
    """Each leg is a holder, its change, its balance after, and the same for what is blocked."""
    made = Posting.objects.create(
        key=uuid.uuid4().hex, at="2026-03-02T10:00Z", legs=count or len(legs)
    )
    Entry.objects.bulk_create(
        Entry(
            posting=made,
            leg=n,
            account=Account.objects.get(book=BOOK, holder=holder),
            amount=amount,
            total=total,
            held=blocked,
            blocked=blocked,
            chain_number=0,
        )
        for n, (holder, amount, total, blocked) in enumerate(legs, 1)
    )


def sql(statement):
    return lambda: connection.cursor().execute(statement)


@pytest.mark.parametrize(
    ("write", "refusal"),
    [
        (lambda: raw(("one", 5, 15, 0)), "balance in each asset"),
        (lambda: raw(("one", 5, 15, 0), ("bank", -5, -15, 0), count=4), "must be whole"),
        (lambda: raw(("one", -11, -1, 0), ("bank", 11, 1, 0)), "free balance"),
        (lambda: raw(("one", 0, 10, 11)), "free balance"),
        (lambda: raw(("one", 5, 99, 0), ("bank", -5, -15, 0)), "running balance"),
        (sql("UPDATE ledger_entry SET amount = 0"), "only grows"),
        (sql("DELETE FROM ledger_posting"), "only grows"),
        (sql("TRUNCATE ledger_entry"), "only grows"),
        (sql("UPDATE ledger_account SET total = 99"), "entries alone"),
        (sql("UPDATE ledger_reservation SET amount = 0"), "entries alone"),
        (
            lambda: Account.objects.create(book=BOOK, holder="x", organisation_id=1, total=5),
            "Cannot insert",
        ),
    ],
)
def test_postgresql_itself_refuses(account_keys, write, refusal):
    post(*move(account_keys[0], account_keys[1], Decimal(10)))
    raw(("one", 0, 10, 0))
    connection.check_constraints()
    with pytest.raises(DatabaseError, match=refusal), transaction.atomic():
        write()


@pytest.fixture
def committed_book(db):
    """Other threads commit in it, so it is removed afterwards, past the triggers."""
    yield (book := uuid.uuid4().hex[:20])
    with psycopg.connect(**connection.get_connection_params()) as owner:
        owner.execute("SET session_replication_role = replica")
        for table in ("ledger_entry", "ledger_posting", "ledger_account"):
            owner.execute(f"DELETE FROM {table}")
        owner.execute("DELETE FROM books_chainhead WHERE book = %s", [f"ledger:{book}"])


@pytest.mark.parametrize("locking", [True, False], ids=["locked", "control"])
def test_opposing_transfers_from_many_connections(
    account_keys, committed_book, monkeypatch, locking
):
    """These commit, in a book of their own. Without the locks, only PostgreSQL's guard is left."""
    (bank, one, two), book, failures = account_keys, committed_book, []
    if not locking:
        monkeypatch.setattr(chains, "_LOCKED", chains._LOCKED.removesuffix(" FOR UPDATE"))

    def work(transfers):
        try:
            for legs in transfers:
                try:
                    post(*legs, book=book)
                except Insufficient:
                    failures.append("insufficient")
                except DatabaseError:
                    failures.append("database")
        finally:
            connection.close()

    def transfers(random):
        return [
            move(*random.sample([one, two], 2), Decimal(random.randint(1, 90))) for _ in range(25)
        ]

    with ThreadPoolExecutor(8) as pool:
        pool.submit(work, [move(bank, one, Decimal(50)), move(bank, two, Decimal(50))]).result()
        list(pool.map(work, [transfers(Random(seed)) for seed in range(8)]))
    assert ("database" in failures) is not locking
    assert "insufficient" in failures
    assert held("one", book)[0] + held("two", book)[0] == 100
    assert not Entry.objects.filter(
        account__book=book, account__is_outside=False, total__lt=0
    ).exists()
