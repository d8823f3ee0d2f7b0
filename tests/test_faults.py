"""Under mixed load, each part is killed in turn. `make faults` sets KILLS to 100."""

import json
import os
import random
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import count, cycle, islice
from threading import Event

import psutil
import pytest
import requests

from tests.support import auctions, clearing, otc
from tests.support.accounts import NOW
from tests.support.running import Running, cabinet, eventually
from wheatfutures.demo import ACCOUNT

pytestmark = pytest.mark.drill

KILLS = int(os.environ.get("KILLS", "4"))
PARTS = ("celery", "granian", "redis-server", "bin/postgres")


class Load:
    """Each sender repeats one request until it is acknowledged, as a careful client would."""

    def __init__(self, portal, session):
        self.portal, self.session, self.stop = portal, session, Event()
        self.statuses, self.done = Counter(), {"report": [], "deposit": [], "bid": []}

    def request(self, kind, n):
        if kind == "bid":
            body = json.dumps({"price": "15000", "lots": 1})
            return "buyer", f"{self.session}bids/", {"Idempotency-Key": str(n)}, body
        later = {"Prefer": "respond-async"} if n % 2 else {}
        if kind == "report":
            return "seller", "submissions/", later, otc.xml(otc.report())
        inn = self.portal.accounts["buyer"]["organisation"]["inn"]
        line = {
            "Сумма": 1,
            "ПолучательСчет": ACCOUNT,
            "ПлательщикИНН": inn,
            "ДатаПоступило": "12.03.2026",
        }
        return "staff", "submissions/", later, clearing.statement([line], ACCOUNT)

    def run(self, kind):
        for n in count():
            role, path, headers, body = self.request(kind, n)
            reply = eventually(lambda: self.attempt(role, path, headers, body), 120)  # noqa: B023
            # A long outage voids the session, and its bids are refused from then on.
            self.done[kind].append(reply)
            if self.stop.wait(0.1):
                return

    def attempt(self, role, path, headers, body):
        with suppress(requests.RequestException):
            reply = self.portal.call(role, "POST", path, headers, data=body)
            self.statuses[reply.status_code] += 1
            if reply.status_code < 500:
                return reply.json()
        return None

    def progress(self):
        return min(map(len, self.done.values()))


def kill(portal, part):
    victims = eventually(lambda: portal.children(part))
    for process in [*victims, *(child for each in victims for child in each.children(True))]:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    return {each.pid for each in victims}


@pytest.fixture(scope="module")
def portal(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    with Running(folder, "--sandbox", "--clock", NOW.isoformat()) as running:
        yield running


@contextmanager
def no_room_for(portal, table):
    """The file of a table that is still empty becomes /dev/full, so the kernel says ENOSPC."""
    with portal.database() as database:
        query = "SELECT pg_relation_filepath(%s), pg_relation_size(%s)"
        name, size = database.execute(query, [table, table]).fetchone()
    assert size == 0
    file = portal.data / "postgres" / "data" / name
    kept = file.rename(portal.folder / table)
    file.symlink_to("/dev/full")
    reopen_files(portal)
    yield
    kept.replace(file)
    reopen_files(portal)


def reopen_files(portal):
    with portal.database() as database:
        database.execute(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
            "WHERE datname = current_database() AND pid <> pg_backend_pid()"
        )


def test_a_full_disk_gives_no_false_receipt(portal):
    content = otc.xml(otc.report())
    # With no room for the journal nothing is received; with none for the register, nothing is done.
    for table, received in (("documents_submission", 0), ("otcregistry_record", 1)):
        with no_room_for(portal, table), portal.database() as database:
            assert portal.call("seller", "POST", "submissions/", data=content).status_code == 503
            found = database.execute("SELECT status FROM documents_document").fetchall()
            assert found == [("queued",)] * received
    assert "No space left on device" in (portal.data / "logs" / "server.log").read_text()
    assert portal.send("seller", content)["status"] == "executed"
    with portal.database() as database:
        assert database.execute("SELECT count(*) FROM otcregistry_record").fetchone() == (1,)


def test_nothing_acknowledged_is_lost_or_doubled(portal):
    dice = random.Random(9)
    portal.call("customer", "POST", "submissions/", json=auctions.proposal(lots=999_999))
    (session,) = portal.call("buyer", "GET", "auctions/sessions/").json()["results"]
    portal.call("staff", "PUT", "sandbox/clock/", json={"now": session["starts_at"]})
    load = Load(portal, f"auctions/sessions/{session['id']}/")
    with ThreadPoolExecutor(len(load.done)) as pool:
        senders = [pool.submit(load.run, kind) for kind in load.done]
        try:
            for part in islice(cycle(PARTS), KILLS):
                time.sleep(dice.random())
                killed, before = kill(portal, part), load.progress()
                eventually(lambda: {each.pid for each in portal.children(part)} - killed)  # noqa: B023
                eventually(lambda: load.progress() > before + 2, 120)  # noqa: B023
        finally:
            load.stop.set()
        for each in senders:
            each.result()

    assert set(load.statuses) <= {201, 202, 422, 503}, load.statuses
    reports, deposits = (
        [portal.decided(role, each["documents"][0]) for each in load.done[kind]]
        for role, kind in (("seller", "report"), ("staff", "deposit"))
    )
    assert {each["status"] for each in reports + deposits} == {"executed"}
    positions = {each["result"]["position_id"] for each in reports}
    assert len(positions) == len(reports)
    assert portal.call("seller", "GET", f"otc/positions/{max(positions) + 1}/").status_code == 404
    assert portal.call("buyer", "GET", "futures/account/").json()["total"] == f"{len(deposits)}.00"
    book = portal.call("buyer", "GET", load.session).json()["book"]
    assert [each["id"] for each in book] == [
        each["id"] for each in load.done["bid"] if "id" in each
    ]
    audit = cabinet("audit", "--data", portal.data)
    assert audit.returncode == 0, audit.stdout
    print(f"{KILLS} kills;", {kind: len(each) for kind, each in load.done.items()}, load.statuses)
