"""Loading a trading day and issuing its reports, at two sizes and against stock signxml."""

import json
import os
import subprocess
import sys
import time
from datetime import date

import psutil
from django.dispatch import Signal

from benchmarks.memory import peak_megabytes
from tests.support.running import environment

SMALL, LARGE, INSTRUMENTS = 1_500, 15_000, 400
# Small days on both sides of the large one even out a machine whose speed drifts.
RUNS = ((SMALL, date(2026, 2, 24)), (LARGE, date(2026, 2, 25)), (SMALL, date(2026, 2, 26)))


def run(portal):
    # Suspended, the scheduler cannot hand the day to a worker instead of the measured process.
    (scheduler,) = portal.children("portal scheduler")
    scheduler.suspend()
    try:
        before, large, after = (in_a_process(portal, *each) for each in RUNS)
    finally:
        scheduler.resume()
    growth = {
        part: large[part] / LARGE / ((before[part] + after[part]) / 2 / SMALL)
        for part in ("load", "issue")
    }
    ratio = large["issue"] / large["signxml"]
    print(f"  a day of {LARGE} trades: {large['load']:.0f} s in {large['megabytes']:.0f} MB")
    print(f"    time a trade, against a day of {SMALL}: {growth['load']:.2f}")
    print(f"    the same for issuing alone: {growth['issue']:.2f}")
    print(f"    issuing {large['files']} files: {ratio:.2f} of signxml's time")
    print(f"    the same by processor time: {large['issue_cpu'] / large['signxml_cpu']:.2f}")


def in_a_process(portal, trades, day):
    env = environment(CABINET_DATA=str(portal.data), DJANGO_SETTINGS_MODULE="portal.settings")
    command = [sys.executable, "-m", __name__, str(trades), str(day)]
    return json.loads(subprocess.run(command, env=env, check=True, stdout=subprocess.PIPE).stdout)


def day_file(trades, day):
    from tests.support import market

    buyers, instruments = (
        ("buyer", "buyer2", "buyer3"),
        [market.instrument(f"I{n}") for n in range(INSTRUMENTS)],
    )
    deals = (
        {"buyer": buyers[n % 3], "icode": f"I{n % INSTRUMENTS}", "price": 61000 + n % 997}
        for n in range(trades)
    )
    return market.zipped(market.tables(*deals, date=day, instruments=instruments))


def processor_time():
    """Counts this process and its PostgreSQL backend. Other work on the cores moves it little."""
    from django.db import connection

    backend = psutil.Process(connection.connection.info.backend_pid).cpu_times()
    return time.process_time() + backend.user + backend.system


def measure(trades, day):
    from portal.documents.intake.items import File
    from portal.market import quotes
    from portal.sandbox import history, seeding
    from tradereports.services import issuing

    found = {"issue": 0, "issue_cpu": 0}

    def timed(**arguments):
        started, spent = time.perf_counter(), processor_time()
        issuing.on_day_loaded(**arguments)
        found["issue"] += time.perf_counter() - started
        found["issue_cpu"] += processor_time() - spent

    # Clearing, which also listens, has a benchmark of its own.
    quotes.day_loaded = Signal()
    quotes.day_loaded.connect(timed)
    file, staff = File("day.zip", day_file(trades, day)), seeding.actors()["staff"]
    started = time.perf_counter()
    assert history.send_file(staff, file).result["trades"] == trades
    found["load"] = time.perf_counter() - started
    found["megabytes"] = peak_megabytes(os.getpid())
    return found | (sign_with_signxml(day) if trades == LARGE else {})


def sign_with_signxml(day):
    """Only its signing is timed, with an RSA key that is already loaded."""
    import signxml
    from cryptography.hazmat.primitives.serialization import load_pem_private_key
    from lxml import etree

    from portal.crypto import issuing
    from portal.documents.models import Outgoing
    from portal.sandbox import seeding

    identity = issuing.issue("Биржа", "rsa", seeding.VALIDITY)
    key, chain = load_pem_private_key(identity.key.to_pem(), None), [identity.certificate.parsed]
    signer = signxml.XMLSigner(c14n_algorithm="http://www.w3.org/2001/10/xml-exc-c14n#")
    found = {"signxml": 0, "signxml_cpu": 0, "files": 0}
    for content in Outgoing.objects.filter(date=day).values_list("content", flat=True).iterator():
        root = etree.fromstring(content)
        del root[-1]
        started, spent = time.perf_counter(), time.process_time()
        signer.sign(root, key=key, cert=chain)
        found["signxml_cpu"] += time.process_time() - spent
        found["signxml"] += time.perf_counter() - started
        found["files"] += 1
    return found


if __name__ == "__main__":
    import django

    django.setup()
    print(json.dumps(measure(int(sys.argv[1]), sys.argv[2])))
