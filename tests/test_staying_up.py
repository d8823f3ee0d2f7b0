"""Whole installations under what real use brings: bursts, poolers, TLS, and work that kills."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import psycopg
import pytest
import requests

from portal import broker
from portal.data_folder import DataFolder
from tests.portal.mail.test_mail import letter
from tests.support import otc, servers, sheets
from tests.support.accounts import NOW
from tests.support.running import Running, cabinet, eventually

pytestmark = pytest.mark.drill

FLAGS = ("--sandbox", "--clock", NOW.isoformat())
LATER = {"Prefer": "respond-async"}
ROOT = str(Path(__file__).parents[1])


def burst(portal, path="reports/", count=40):
    with ThreadPoolExecutor(20) as callers:
        return list(
            callers.map(lambda _: portal.call("seller", "GET", path).status_code, range(count))
        )


def test_connections_stay_within_the_pool_while_threads_come_and_go(new_sandbox):
    with new_sandbox(CABINET_DATABASE_POOL="3") as portal, portal.database() as database:
        ours = (
            "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
        )
        for _ in range(3):
            assert set(burst(portal)) == {200}
            # Four web processes at most, as many workers, and the scheduler.
            processes = len(portal.children("granian")) - 1
            assert database.execute(f"SELECT {ours}").rowcount <= processes * (3 + 1) + 1
            database.execute(f"SELECT pg_terminate_backend(pid, 5000) {ours}")


def test_the_rate_limit_is_counted_in_the_embedded_redis(new_sandbox):
    with new_sandbox(CABINET_REQUESTS_A_MINUTE="1000") as portal:
        burst(portal, count=10)
        redis = broker.client(DataFolder(portal.data).settings()["CABINET_REDIS_URL"])
        assert sum(int(redis.get(key)) for key in redis.keys("rate:*:caller:*")) == 10


def test_what_kills_its_process_is_parked_and_the_rest_goes_on(new_sandbox):
    killing = {"DJANGO_SETTINGS_MODULE": "tests.support.killing_settings", "PYTHONPATH": ROOT}
    with new_sandbox(**killing) as portal, portal.database() as database:
        rows = [otc.report(ENumber=number) for number in ("1", "2", "яд", "4")]
        portal.send("seller", sheets.xlsx(sheets.lines(rows)), **LATER)
        for key in ("яд", "after"):
            database.execute(
                "INSERT INTO workdays_job (name, key, due_at, done, attempts, failure) "
                "VALUES ('trial', %s, %s, false, 0, '')",
                [key, NOW],
            )
            database.execute(
                "INSERT INTO mail_received (digest, message, too_large, sender, subject, "
                "received_at, state, files) "
                "VALUES (%s, %s, false, 'a@a.example', %s, %s, 'new', '[]')",
                [key, bytes(letter(Subject=key)), key, NOW],
            )

        def outcomes():
            queries = (
                "status || attempts FROM documents_document",
                "done::text || attempts FROM workdays_job WHERE name = 'trial'",
                "state FROM mail_received",
            )
            return [
                [row[0] for row in database.execute(f"SELECT {each} ORDER BY id")]
                for each in queries
            ]

        documents = ["executed0", "executed0", "queued3", "executed0"]
        eventually(
            lambda: outcomes() == [documents, ["false3", "true0"], ["failed", "answered"]], 120
        )
        metrics = portal.browser("staff").get(f"{portal.url}/metrics").text
        for sort in ("documents", "jobs", "letters"):
            assert f"cabinet_parked_{sort} 1" in metrics


def test_health_shows_a_duty_that_has_stalled(new_sandbox):
    with new_sandbox(CABINET_STALL_SECONDS="2") as portal:

        def health(query=""):
            reply = requests.get(f"{portal.url}/healthz{query}", timeout=10)
            return reply.status_code, reply.text

        for each in (frozen := portal.children("celery") + portal.children("scheduler")):
            each.suspend()
        portal.send("seller", otc.xml(otc.report()), **LATER)
        eventually(lambda: health()[0] == 503 and "documents" in health()[1], 20)
        assert health("?web") == (200, "ok")
        for each in frozen:
            each.resume()
        eventually(lambda: health() == (200, "ok"))


def test_the_portal_works_through_a_transaction_pooler(tmp_path):
    with ExitStack() as stack:
        postgres = servers.debians_postgres(stack)
        url = {"CABINET_DATABASE_URL": postgres.url(port=servers.pgbouncer(stack, postgres))}
        portal = stack.enter_context(Running(tmp_path, *FLAGS, **url))
        content = sheets.xlsx(sheets.lines([otc.report() for _ in range(300)]))
        portal.decided(
            "seller",
            portal.call("seller", "POST", "submissions/", data=content).json()["documents"][-1],
        )
        refused = cabinet("backup", tmp_path / "backup.tar", "--data", portal.data, **url)
        assert "names a transaction pooler" in refused.stderr
        assert set(burst(portal, "otc/extract.xlsx", 8)) == {200}
        for ending in ("notices", "marked"):
            assert portal.browser("seller").get(f"{portal.url}/documents/files/1/{ending}/").ok
        assert portal.call(
            "staff", "PUT", "sandbox/clock/", json={"now": "2026-03-03T10:00+03:00"}
        ).ok
        assert cabinet("audit", "--data", portal.data, **url).returncode == 0
        with psycopg.connect(postgres.url()) as database:
            assert database.execute("SELECT sum(attempts) FROM workdays_job").fetchone() == (0,)


def test_a_backup_moves_to_an_administrators_postgresql_and_back_over_tls(new_sandbox, tmp_path):
    with new_sandbox() as portal, ExitStack() as stack:
        portal.send("seller", otc.xml(otc.report(ContractNumber="ПЕРЕЕЗД-1")))
        (database,) = DataFolder(portal.data).read("secrets").keys() & {"CABINET_DATABASE_URL"}
        source = {database: portal.env[database]}
        assert cabinet("backup", tmp_path / "0.tar", "--data", portal.data, **source).stderr == ""
        postgres = servers.debians_postgres(stack)
        postgres.run("CREATE USER tenant")
        modes = ("require", f"verify-full&sslrootcert={postgres.certificate}")
        for number, (schema, mode) in enumerate(zip(("public", "extensions"), modes, strict=True)):
            postgres.run(f"CREATE DATABASE {(name := f'copy{number}')} OWNER tenant")
            postgres.run(
                f"CREATE SCHEMA IF NOT EXISTS {schema}; GRANT USAGE ON SCHEMA {schema} TO tenant",
                f"CREATE EXTENSION pg_trgm SCHEMA {schema}; CREATE EXTENSION pg_buffercache",
                database=name,
            )
            url = {database: f"{postgres.url(name, 'tenant')}?sslmode={mode}"}
            for command, file in (("restore", number), ("backup", number + 1)):
                done = cabinet(command, tmp_path / f"{file}.tar", "--data", tmp_path / name, **url)
                assert (done.returncode, done.stderr) == (0, "")
        assert cabinet("restore", tmp_path / "2.tar", "--data", tmp_path / "data").stderr == ""
    with Running(tmp_path, *FLAGS) as portal:
        found = portal.browser("seller").get(f"{portal.url}/otc/positions/?q=переезд")
        assert "ПЕРЕЕЗД-1" in found.text
        assert cabinet("audit", "--data", portal.data).returncode == 0
