"""`make soak`: bursts and silences on loopback. It fails on a 5xx, or if a resource grows on."""

import argparse
import os
import random
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import django
import psutil
import requests

os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
django.setup()

from tests.support import clearing, der, otc, sheets, signing, soap  # noqa: E402
from tests.support.running import Running  # noqa: E402

CALLERS, LEAST_MINUTES = 20, 6
# Granian retires a thread that has been idle for 30 seconds, so most silences are longer.
SILENCES, BURSTS = (2, 10, 35, 35, 45), (40, 40, 150, 400)
PAGES = ("", "otc/positions/", "documents/", "clearing/registers/", "auctions/", "search/?q=учеб")
# How far the last third may pass the middle one.
ALLOWED = {"connections": 1.1, "memory, MB": 1.1, "descriptors": 1.1, "threads": 1.15}


class Traffic:
    """Each method prepares one request, so that a burst spends no time on signing."""

    def __init__(self, portal, chance):
        self.portal, self.chance, keys = portal, chance, portal.data / "sandbox"
        self.signer, self.exchange = (
            signing.Signer.of("seller", keys),
            (keys / "portal.pem").read_bytes(),
        )
        self.cookies = portal.browser("seller").cookies
        self.weights = {
            self.page: 30, self.listing: 30, self.report: 20, self.by_soap: 10,
            self.broken_envelope: 3, self.statement: 3, self.batch: 1, self.extract: 1,
        }  # fmt: skip

    def burst(self):
        size = self.chance.choice(BURSTS)
        return [
            each() for each in self.chance.choices([*self.weights], self.weights.values(), k=size)
        ]

    def _rest(self, *call, **options):
        return lambda: self.portal.call(*call, **options)

    def _sealed(self):
        return signing.encrypt(self.signer.sign(otc.xml(otc.report())), "-gost89", self.exchange)

    def page(self):
        url = f"{self.portal.url}/{self.chance.choice(PAGES)}"
        return lambda: requests.get(url, cookies=self.cookies, timeout=120)

    def listing(self):
        return self._rest("buyer", "GET", self.chance.choice(("reports/", "clearing/registers/")))

    def report(self):
        return self._rest("agent", "POST", "submissions/", data=otc.xml(otc.report()))

    def by_soap(self):
        body = soap.envelope(file_content=self._sealed())
        url = f"{self.portal.url}/se/ws/call_process/send_otc_document"
        return lambda: requests.post(url, body, timeout=180)

    def broken_envelope(self):
        return self._rest(
            "buyer", "POST", "submissions/", data=der.mutated(self._sealed(), self.chance)
        )

    def statement(self):
        party, today = otc.party("buyer"), time.strftime("%d.%m.%Y")
        payment = {
            "Сумма": 100,
            "ПлательщикИНН": party.inn,
            "ПолучательСчет": clearing.CLEARING_ACCOUNT,
            "ДатаПоступило": today,
            "НазначениеПлатежа": clearing.PURPOSES["A"].format(f"A001{party.code}"),
        }
        return self._rest("staff", "POST", "submissions/", data=clearing.statement([payment]))

    def batch(self):
        content = sheets.xlsx(sheets.lines([otc.report(seller="buyer2") for _ in range(50)]))
        return self._rest(
            "buyer2", "POST", "submissions/", {"Prefer": "respond-async"}, data=content
        )

    def extract(self):
        return self._rest("seller", "GET", "otc/extract.xlsx")


def resources(portal, database):
    """Memory, descriptors and threads are those of the portal's processes, PostgreSQL's apart."""
    clients = "SELECT FROM pg_stat_activity WHERE backend_type = 'client backend'"
    used = Counter({"connections": database.execute(clients).rowcount - 1})
    for each in portal.children():
        with suppress(psutil.Error):
            if "postgres" not in each.name():
                used["memory, MB"] += each.memory_full_info().pss / 1e6
                used["descriptors"] += each.num_fds()
                used["threads"] += each.num_threads()
    return used


def run(portal, minutes):
    chance, statuses, peaks = random.Random(1), Counter(), [Counter() for _ in range(3)]
    traffic, started = Traffic(portal, chance), time.monotonic()
    with portal.database() as database:
        while (third := int((time.monotonic() - started) / 60 / minutes * 3)) < 3:
            with ThreadPoolExecutor(CALLERS) as callers:
                statuses.update(callers.map(lambda send: send().status_code, traffic.burst()))
            peaks[third] |= resources(portal, database)
            time.sleep(chance.choice(SILENCES))
    return statuses, peaks


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.soak", description=__doc__)
    parser.add_argument("--minutes", type=float, default=30)
    if (minutes := parser.parse_args().minutes) < LEAST_MINUTES:
        parser.error(f"each third needs several bursts: give {LEAST_MINUTES} minutes or more")
    flags, limited = ("--sandbox", "--suite", "gost"), {"CABINET_REQUESTS_A_MINUTE": "3000"}
    with (
        tempfile.TemporaryDirectory() as folder,
        Running(Path(folder), *flags, **limited) as portal,
    ):
        statuses, peaks = run(portal, minutes)
        restarts = portal.output.count("was started again")
    print(f"{statuses.total()} requests: {dict(sorted(statuses.items()))}; restarts: {restarts}")
    print("The most at the end of a burst, in each third of the run:")
    for name in ALLOWED:
        print(f"  {name:<14}", *(f"{each[name]:>7.0f}" for each in peaks))
    growing = [name for name, ratio in ALLOWED.items() if peaks[2][name] > peaks[1][name] * ratio]
    if growing or restarts or max(statuses) >= 500:
        sys.exit(f"The soak failed. Still growing: {', '.join(growing) or 'nothing'}.")


main()
