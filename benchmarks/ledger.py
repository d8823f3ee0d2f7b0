"""The ledger, in a process that is connected to a running sandbox's database."""

import statistics
import time
from decimal import Decimal
from itertools import count

import django
from django.db import connection

django.setup()

from portal.ledger import posting  # noqa: E402
from portal.ledger.models import Account, Entry  # noqa: E402
from portal.parties.models import Organisation  # noqa: E402

BOOK, BATCH, ROUNDS = "benchmark", 200, 5
BASELINE = """
CREATE TABLE plain_account (id int PRIMARY KEY, balance numeric NOT NULL);
CREATE TABLE plain_entry (id bigserial PRIMARY KEY, account int, amount numeric, balance numeric);
INSERT INTO plain_account VALUES (1, 0), (2, 0);
CREATE FUNCTION plain_transfer(source int, target int, sum numeric) RETURNS void AS $$
    WITH changed AS (
        UPDATE plain_account SET balance = balance + CASE id WHEN source THEN -sum ELSE sum END
        WHERE id IN (source, target) RETURNING *
    )
    INSERT INTO plain_entry (account, amount, balance)
    SELECT id, CASE id WHEN source THEN -sum ELSE sum END, balance FROM changed
$$ LANGUAGE sql;
"""
first, second = Organisation.objects.values_list("id", flat=True)[:2]
BANK = posting.AccountKey(first, "bank", "RUR", is_outside=True)
keys = count()


def post(holder, batches, size=BATCH):
    legs = posting.move(BANK, posting.AccountKey(second, holder, "RUR"), Decimal("1.01"))
    for _ in range(batches):
        posting.post(BOOK, [posting.Transfer(f"k{next(keys)}", "", legs) for _ in range(size)])


def seconds(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def plain():
    with connection.cursor() as cursor:
        for _ in range(2000):
            cursor.execute("SELECT plain_transfer(1, 2, 1.01)")


def balance_time():
    def read():
        return Account.objects.get(book=BOOK, holder="one", asset="RUR").free

    return statistics.median(seconds(read) for _ in range(3000))


post("one", 1, 500)
assert Entry.objects.count() == 1000
small = balance_time()

connection.cursor().execute(BASELINE)
pairs = [(seconds(plain), seconds(lambda: post("one", 2000 // BATCH))) for _ in range(ROUNDS)]
ratios = sorted(theirs / ours for theirs, ours in pairs)
print(
    f"  posting  {2000 / statistics.median(ours for _, ours in pairs):.0f} a second, "
    f"{statistics.median(ratios):.2f} of the SQL function's rate ({ratios[0]:.2f} to "
    f"{ratios[-1]:.2f})",
    flush=True,
)

post("one", (1_000_000 - Entry.objects.count()) // 4000 + 1, 2000)
large = balance_time()
print(
    f"  balance  {large * 1000:.2f} ms at {Entry.objects.count()} entries, "
    f"{large / small:.2f} of its time at 1000"
)
