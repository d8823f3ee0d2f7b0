"""Fifty bidders outbidding one another in one session, while two hundred people watch."""

import asyncio
import json
import re
import time
from itertools import count
from statistics import median, quantiles

from benchmarks import clearing, filing
from portal.data_folder import DataFolder
from tests.support import crowd
from tests.support.auctions import DAY, proposal

BIDDERS, WATCHERS, SECONDS, ROUNDS = 50, 200, 10, 3
# As in the room's script.
POLL_SECONDS = 0.4


class Connection:
    """One kept-alive connection. `http.client` in 250 threads would take a core for itself."""

    def __init__(self, port):
        self.port, self.streams = port, None

    async def call(self, method, path, headers, body=b""):
        self.streams = self.streams or await asyncio.open_connection("127.0.0.1", self.port)
        reader, writer = self.streams
        headers = {"Host": "127.0.0.1", "Content-Length": len(body), **headers}
        lines = [f"{method} {path} HTTP/1.1", *(f"{k}: {v}" for k, v in headers.items()), "", ""]
        writer.write("\r\n".join(lines).encode() + body)
        head = await reader.readuntil(b"\r\n\r\n")
        content = await reader.readexactly(int(re.search(rb"(?i)content-length: (\d+)", head)[1]))
        assert head[9:11] == b"20", (head, content[:500])
        return content


class Round:
    def __init__(self, portal, id, cookie, active_bids, prices):
        self.portal, self.id, self.cookie = portal, id, cookie
        self.active_bids, self.prices = active_bids, prices
        self.waits, self.acknowledged, self.seen = [], {}, []

    async def bid(self, token):
        connection = Connection(self.portal.port)
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        while time.perf_counter() < self.until:
            bid = {
                "price": str(next(self.prices)),
                "lots": 1,
                "replaces": self.active_bids.get(token),
            }
            started = time.perf_counter()
            path = f"/api/v1/auctions/sessions/{self.id}/bids/"
            reply = await connection.call("POST", path, headers, json.dumps(bid).encode())
            self.active_bids[token] = json.loads(reply)["id"]
            self.acknowledged[self.active_bids[token]] = time.perf_counter()
            self.waits.append(time.perf_counter() - started)

    async def watch(self, number):
        connection, path = Connection(self.portal.port), f"/auctions/{self.id}/live/"
        await asyncio.sleep(number / WATCHERS * 3)
        headers = {
            "Room-Ticket": json.loads(await connection.call("GET", path, self.cookie))["ticket"]
        }
        seen = []
        self.seen.append(seen)
        while time.perf_counter() < self.until:
            reply = await connection.call("GET", path, headers)
            if number % 20 == 0:
                newest = max(map(int, re.findall(rb'data-bid=\\"(\d+)', reply)), default=0)
                seen.append((time.perf_counter(), newest))
            await asyncio.sleep(POLL_SECONDS)

    async def run(self, tokens):
        self.until = time.perf_counter() + 4 + SECONDS
        watching = asyncio.gather(*map(self.watch, range(WATCHERS)))
        await asyncio.sleep(4)
        started = time.perf_counter()
        await asyncio.gather(*map(self.bid, tokens))
        self.rate = len(self.waits) / (time.perf_counter() - started)
        await watching
        return self

    def lags(self):
        """From a bid's acknowledgement until a watcher's book is at least that new."""
        for seen in filter(None, self.seen):
            for id, at in self.acknowledged.items():
                if shown := next((when for when, newest in seen if newest >= id), None):
                    yield max(0, shown - at)


def _spread(seconds):
    cuts = quantiles(seconds, n=100)
    return f"p50 {cuts[49] * 1000:.0f} ms, p99 {cuts[98] * 1000:.0f} ms"


def run():
    print("\nAn auction", flush=True)
    with clearing.sandbox() as portal:
        tokens = crowd.enrol(portal, BIDDERS)
        cookie = {"Cookie": f"sessionid={portal.browser('viewer').cookies['sessionid']}"}
        portal.call("customer", "POST", "submissions/", json=proposal())
        (session,) = portal.call("buyer", "GET", f"auctions/sessions/?date={DAY}").json()["results"]
        portal.call(
            "staff", "PUT", "sandbox/clock/", json={"now": session["starts_at"], "running": True}
        )
        state, rounds = (session["id"], cookie, {}, count(15000, 50)), []
        with filing.baseline_server(
            DataFolder(portal.data).settings()["CABINET_DATABASE_URL"]
        ) as port:
            filing.baseline(port, filing.WARM_UP)
            for _ in range(ROUNDS):
                baseline = filing.baseline(port, filing.REQUESTS)
                rounds.append((baseline, asyncio.run(Round(portal, *state).run(tokens))))
    ratios = sorted(ours.rate / baseline for baseline, ours in rounds)
    print(
        f"  bids     {median(ours.rate for _, ours in rounds):.0f} a second, "
        f"{median(ratios):.2f} of the baseline ({ratios[0]:.2f} to {ratios[-1]:.2f})"
    )
    print(f"  acknowledged in {_spread([each for _, ours in rounds for each in ours.waits])}")
    print(f"  shown to watchers in {_spread([each for _, ours in rounds for each in ours.lags()])}")
