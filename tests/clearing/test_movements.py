"""A register's page: its filters, and a cost that does not grow with the register's history."""

from decimal import Decimal

import pytest
from django.db import connection

from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.ledger import posting
from portal.ledger.models import Entry
from tests.support import stories as to
from tests.support.clearing import TRN

HISTORY = 3000

pytestmark = pytest.mark.slow


def page(house, name="A", **query):
    path = f"/clearing/registers/{house.register('buyer', name)}/"
    return house.account("buyer").browser.get(path, query).context["page"]


def entries_read():
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables "
            "WHERE relname = 'ledger_entry'"
        )
        return cursor.fetchone()[0]


def test_entries_are_filtered_by_contract_asset_and_operational_day(house):
    to.admitted(house)
    house.go("02 18:00")
    house.guarantee("buyer", 9)
    house.go("03 10:00")
    house.pay("buyer", "A", 7)
    for query, amounts in (
        ({}, [7, 9, 0, 500_000]),
        ({"q": "bgr"}, [9]),
        ({"q": f"№ {TRN}"}, [0]),
        ({"q": "5"}, []),
        ({"until": "02.03.2026"}, [0, 500_000]),
        ({"until": "01.03.2026"}, []),
        ({"since": "03.03.2026", "until": "03.03.2026", "q": "RUR"}, [7]),
        ({"since": "04.03.2026"}, []),
        ({"since": "вчера?"}, []),
    ):
        assert [each.amount for each in page(house, **query)] == amounts, query


def test_a_page_reads_only_its_own_entries_however_deep_it_is(house):
    house.pay("buyer", "K", 1)
    house.guarantee("buyer", 1)
    work = ClearingUnitOfWork(dry=True)
    legs = posting.move(
        work.house("other"), work.register(house.register("buyer", "A")).account_key(), Decimal(1)
    )
    posting.post("clearing", [posting.Transfer(str(n), "Взнос", legs) for n in range(HISTORY)])
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE ledger_entry, ledger_account, ledger_posting")
    deep = Entry.objects.get(account__holder=house.register("buyer", "A"), total=61).pk

    before = entries_read()
    first, second = page(house), page(house, after=deep)
    last = page(house, after=second.next)
    assert [each.total for each in first] == list(range(HISTORY, HISTORY - 50, -1))
    assert [each.total for each in (*second, *last)] == [*range(60, 0, -1), 1]
    assert (last.rows[-1].account.asset, last.next) == ("BGR", None)
    assert len(page(house, "K").rows) == len(page(house, q="BGR").rows) == 1
    assert not page(house, q=TRN)
    assert not page(house, until="01.03.2026")
    assert house.balance("buyer", "A") == (HISTORY, HISTORY)
    assert "Сходится" in house.staff.page("/staff/clearing/")
    assert entries_read() - before < HISTORY / 5
