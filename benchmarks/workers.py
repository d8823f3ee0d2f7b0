"""Draining a queue of four senders' reports with one worker, and with two."""

import subprocess
import sys
import time
from statistics import median

from benchmarks import clearing, volume
from portal.embedded import up
from tests.support import otc
from tests.support.running import environment, eventually

SENDERS, A_SENDER, ROUNDS = ("seller", "buyer", "buyer2", "buyer3"), 2000, 3
QUEUED = "SELECT FROM documents_document WHERE status = 'queued' LIMIT 1"


def _rate(portal, workers):
    """The clock runs from when the senders' locks are let go, with the workers already up."""
    command = [sys.executable, "-m", *up.worker_command(workers).split()]
    env = environment(CABINET_DATA=str(portal.data), PYTHONWARNINGS="ignore")
    with portal.database() as database:
        database.execute("SELECT pg_advisory_lock(2, id::int) FROM parties_organisation")
        with subprocess.Popen(command, env=env, stdout=subprocess.DEVNULL) as worker:
            for role in SENDERS:
                first = otc.report(seller=role, buyer="customer")
                sheet = volume.sheet(first | otc.header() for _ in range(A_SENDER))
                portal.send(role, sheet, Prefer="respond-async")
            time.sleep(5)
            database.execute("SELECT pg_advisory_unlock_all()")
            started = time.perf_counter()
            eventually(lambda: not database.execute(QUEUED).rowcount, 300)
            elapsed = time.perf_counter() - started
            worker.terminate()
        assert not database.execute(QUEUED.replace("queued", "refused")).rowcount
    return len(SENDERS) * A_SENDER / elapsed


def run():
    print("\nWorkers", flush=True)
    with clearing.sandbox() as portal:
        # Suspended, the supervisor cannot start its own worker again.
        portal.process.suspend()
        try:
            for each in portal.children("celery"):
                each.kill()
            pairs = [(_rate(portal, 1), _rate(portal, 2)) for _ in range(ROUNDS)]
        finally:
            portal.process.resume()
    ratios = sorted(two / one for one, two in pairs)
    print(
        f"  one does {median(one for one, _ in pairs):.0f} a second, two {median(ratios):.2f} "
        f"times that ({ratios[0]:.2f} to {ratios[-1]:.2f})"
    )
