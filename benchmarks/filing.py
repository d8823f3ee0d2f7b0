"""Filing reports by workbook and by SOAP, against the baseline and the floor."""

import base64
import itertools
import json
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from io import BytesIO
from statistics import median

import openpyxl
import psycopg

from benchmarks import load
from otcregistry.documents.requests import REPORT
from portal.crypto import armour, certificates, cms
from portal.embedded import up
from portal.formats.declaring.content import Content
from tests.support import otc
from tests.support.accounts import NOW
from tests.support.programs import free_port
from tests.support.running import environment, eventually
from tests.support.soap import envelope

ROWS, REQUESTS, WARM_UP, ROUNDS, FLOOR_BATCH = 10_000, 1_000, 160, 3, 200


def values():
    return REPORT.read(Content(otc.report()), NOW.date()).values


_deals = itertools.count()


def reports(count):
    """Each is a deal of its own, also in a later round, and so brings no warning of a duplicate."""
    first = otc.report()
    return [first | otc.header() | {"ContractNumber": f"П-{next(_deals)}"} for _ in range(count)]


def identity(portal):
    folder = portal.data / "sandbox"
    certificate = certificates.load(armour.blocks((folder / "seller.pem").read_bytes())[0])
    key = certificates.PrivateKey.from_pem((folder / "seller.key").read_bytes())
    return certificates.Identity(certificate, key)


@contextmanager
def baseline_server(database):
    env, port = environment(DATABASE_URL=database), free_port()
    subprocess.run([sys.executable, "-m", "benchmarks.baseline"], env=env, check=True)
    options = f"--interface wsgi --port {port} --workers {up.PROCESSES} "
    options += f"--blocking-threads {up.WEB_THREADS}"
    command = [sys.executable, "-m", "granian", "benchmarks.baseline:application", *options.split()]
    with subprocess.Popen(
        [*command, "--workers-kill-timeout", "3"], env=env, stdout=subprocess.DEVNULL
    ) as server:
        try:
            eventually(lambda: listening(port))
            yield port
        finally:
            server.terminate()


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def baseline(port, count):
    bodies = [json.dumps(REPORT.dump(values())).encode()] * count
    return load.rate(port, "/reports/", "application/json", bodies, lambda status, _: status == 201)


def floor(portal, database):
    """Signing a notice and storing it with its report, in batches, with no Django."""
    signer, report, notice = identity(portal), otc.xml(otc.report()), b"x" * 450
    with psycopg.connect(database, autocommit=True) as connection:
        connection.execute(
            "CREATE TABLE IF NOT EXISTS floor "
            "(id bigserial PRIMARY KEY, report bytea, notice bytea)"
        )
        started = time.perf_counter()
        for _ in range(ROWS // FLOOR_BATCH):
            with connection.cursor().copy("COPY floor (report, notice) FROM STDIN") as copy:
                for _ in range(FLOOR_BATCH):
                    copy.write_row((report, cms.sign(notice, signer)))
    return ROWS / (time.perf_counter() - started)


def bulk(portal):
    book, typed = openpyxl.Workbook(write_only=True), values()
    sheet = book.create_sheet()
    sheet.append(list(typed))
    for each in reports(ROWS):
        sheet.append(
            list((typed | {name: each[name] for name in ("ENumber", "ContractNumber")}).values())
        )
    book.save(out := BytesIO())
    started = time.perf_counter()
    documents = portal.call("seller", "POST", "submissions/", data=out.getvalue()).json()[
        "documents"
    ]
    elapsed = time.perf_counter() - started
    assert all(each["answer"] for each in documents)
    assert len({each["result"]["position_id"] for each in documents}) == ROWS
    return ROWS / elapsed


def soap(portal, count):
    signer = identity(portal)
    recipient = certificates.load(
        armour.blocks((portal.data / "sandbox/portal.pem").read_bytes())[0]
    )
    sealed = (cms.encrypt(cms.sign(otc.xml(each), signer), recipient) for each in reports(count))
    bodies = [envelope(file_name="report.xml.p7s.enc", file_content=each) for each in sealed]

    def is_good(status, content):
        notice = re.search(b"<file_content>(.*)</file_content>", content)
        return status == 200 and b"<OTCContractNotice>" in base64.b64decode(notice[1])

    return load.rate(
        portal.port, "/se/ws/call_process/send_otc_document", "text/xml", bodies, is_good
    )


def run(portal, database, parts):
    measures = {"bulk": lambda: bulk(portal), "soap": lambda: soap(portal, REQUESTS)}
    measures = {name: measure for name, measure in measures.items() if name in parts}
    if not measures:
        return
    with baseline_server(database) as port:
        baseline(port, WARM_UP)
        soap(portal, WARM_UP)
        measures = {
            "baseline": lambda: baseline(port, REQUESTS),
            **measures,
            "floor": lambda: floor(portal, database),
        }
        rounds = [{name: measure() for name, measure in measures.items()} for _ in range(ROUNDS)]
    for name in measures:
        ratios = sorted(each[name] / each["baseline"] for each in rounds)
        print(
            f"  {name:<9}{median(each[name] for each in rounds):7.0f} a second, "
            f"{median(ratios):5.2f} of the baseline ({ratios[0]:.2f} to {ratios[-1]:.2f})",
            flush=True,
        )
