"""Filling a sandbox: 10,000 register records and ledger entries, or a million of each."""

import csv
import subprocess
import sys
from decimal import Decimal
from io import StringIO

from portal.ledger import posting
from portal.parties.models import Organisation
from tests.support import otc
from tests.support.running import environment

BASE, PURCHASERS = 10_000, 200
# Every twentieth position later gets its transport price, so it has two records.
POSITIONS = BASE * 20 // 21 + 1

# What a copy changes. `n` is its number, and its dates are that many days later.
_SHIFTED = "{} + n * %d" % (10 * BASE)  # noqa: UP031
_LATER = "{} + n * interval '1 day'"
_COPIES = {
    "documents_submission": {"content": "''"},
    "documents_outgoing": {
        "number": "upper(gen_random_uuid()::text)",
        "date": "{} + n",
        "issued_at": _LATER,
        "content": "''",
    },
    "documents_document": {
        "submission_id": _SHIFTED,
        "answer_id": _SHIFTED,
        "number": "n || '/' || {}",
        "received_at": _LATER,
    },
    "otcregistry_position": {},
    "otcregistry_record": {
        **dict.fromkeys(("position_id", "document_id", "chain_number"), _SHIFTED),
        "contract_number": f"'П-' || ({_SHIFTED.format('position_id')}) || '/26'",
        "contract_date": "{} + n",
    },
}


def sheet(rows):
    rows, out = list(rows), StringIO()
    table = csv.DictWriter(out, rows[0])
    table.writeheader()
    table.writerows(rows)
    return out.getvalue().encode()


def _reports(seller, numbers):
    first = otc.report(seller=seller, PurchaserResidence="0", TransportPriceDate="")
    for n in numbers:
        yield (
            first
            | otc.header()
            | {
                "ContractNumber": f"П-{n}/26",
                "PurchaserName": f"ТОО «Покупатель {n % PURCHASERS:03}»",
                "PurchaserINN": f"7700{n % PURCHASERS:03}55",
                "TransportPrice": "1500" if n % 20 else "",
            }
        )


def _file(portal, role, content):
    reply = portal.call(role, "POST", "submissions/", data=content).json()["documents"]
    assert portal.call("staff", "PUT", "sandbox/clock/", json={}).ok
    assert "refused" not in {each["status"] for each in reply}, reply[0]


def fill(portal, size):
    """The first 10,000 records go through the pipeline, and SQL copies them for the rest."""
    for role, seller, numbers in (
        ("buyer2", "buyer2", range(1, 101)),
        ("agent", "seller", range(101, 1001)),
        ("seller", "seller", range(1001, POSITIONS + 1)),
    ):
        _file(portal, role, sheet(_reports(seller, numbers)))
    for position in range(1020, POSITIONS, 20):
        portal.send("seller", otc.transport(position), Prefer="respond-async")
    _file(portal, "seller", otc.xml(otc.report(ContractNumber="Последний")))
    with portal.database() as database:
        # Foreign keys go unchecked, which halves the time.
        database.execute("SET session_replication_role = replica")
        for table, changes in _COPIES.items():
            _copy(database, table, {"id": _SHIFTED, **changes}, size // BASE - 1)
        script = f"from benchmarks import volume; volume.post({size})"
        command = [sys.executable, "-m", "portal", "shell", "-v0", "-c", script]
        subprocess.run(command, env=environment(CABINET_DATA=str(portal.data)), check=True)
        database.execute("VACUUM ANALYZE")


def _copy(database, table, changes, copies):
    found = database.execute(
        "SELECT column_name FROM information_schema.columns "
        "WHERE table_name = %s AND is_generated = 'NEVER'",
        [table],
    )
    columns = [name for (name,) in found]
    values = ", ".join(changes.get(name, "{}").format(f'"{name}"') for name in columns)
    names = ", ".join(f'"{name}"' for name in columns)
    for n in range(1, copies + 1):
        database.execute(
            f"INSERT INTO {table} ({names}) SELECT {values} FROM {table}, "
            f"(SELECT {n} AS n) AS copy "
            f"WHERE id < {10 * BASE} ORDER BY id"
        )
    database.execute(
        f"SELECT setval(pg_get_serial_sequence('{table}', 'id'), max(id)) FROM {table}"
    )


def post(entries):
    """All on one register, which is the worst case for its page."""
    buyer = Organisation.objects.get(code=otc.party("buyer").code)
    bank = posting.AccountKey(buyer.pk, "benchmark", "RUR", is_outside=True)
    legs = posting.move(
        bank, posting.AccountKey(buyer.pk, f"A001{buyer.code}", "RUR"), Decimal("0.01")
    )
    for first in range(0, entries // 2, 1000):
        transfers = (posting.Transfer(f"k{first + n}", "Взнос", legs) for n in range(1000))
        posting.post("clearing", list(transfers))
