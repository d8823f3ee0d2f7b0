"""Against a running portal, with its clock running."""

import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import pytest
import requests

from tests.support import crowd
from tests.support.auctions import proposal

BIDDERS = 50
# One day for all the sessions, so that the clock never passes the issue of fifty bidders' extracts.
NEAREST_DAY = "2026-03-06"
# In the first, so many that every registered bid wins.
LOTS = {"1": 100_000, "2": 10, "3": 10}


@pytest.fixture(scope="module")
def portal(new_sandbox):
    with new_sandbox() as running:
        for number, lots in LOTS.items():
            sent = proposal(number=number, date=NEAREST_DAY, lots=lots)
            running.call("customer", "POST", "submissions/", json=sent)
        yield running


def opened(portal, number):
    listed = portal.call("buyer", "GET", "auctions/sessions/").json()["results"]
    (session,) = (each for each in listed if each["proposal_number"] == number)
    assert portal.call("staff", "PUT", "sandbox/clock/", json={"now": session["starts_at"]}).ok
    return f"auctions/sessions/{session['id']}/", datetime.fromisoformat(session["ends_at"])


def test_every_acknowledged_bid_is_in_the_result_and_no_later_one(portal):
    tokens = crowd.enrol(portal, BIDDERS)
    path, ends_at = opened(portal, "1")

    def bid_until_refused(token):
        acknowledged, link = [], requests.Session()
        link.headers["Authorization"] = f"Bearer {token}"
        while True:
            reply = link.post(
                f"{portal.url}/api/v1/{path}bids/", json={"price": "15000", "lots": 1}
            )
            if reply.status_code != 201:
                assert [each["code"] for each in reply.json()["errors"]] == ["bid.closed"]
                return acknowledged
            acknowledged.append(reply.json()["id"])

    with ThreadPoolExecutor(BIDDERS) as pool:
        racing = pool.map(bid_until_refused, tokens)
        while len(portal.call("customer", "GET", path).json()["book"]) < BIDDERS:
            time.sleep(0.1)
        nearly = {"now": (ends_at - timedelta(seconds=2)).isoformat(), "running": True}
        assert portal.call("staff", "PUT", "sandbox/clock/", json=nearly).ok
        acknowledged = sorted(id for own in racing for id in own)

    result = portal.call("customer", "GET", path).json()
    assert result["status"] == "held"
    assert [each["bid"] for each in result["contracts"]] == acknowledged
    page, times = {"next": f"{portal.url}/api/v1/auctions/bids/"}, {}
    while page["next"]:
        page = portal.call("staff", "GET", page["next"].partition("/api/v1/")[2]).json()
        times |= {each["id"]: datetime.fromisoformat(each["at"]) for each in page["results"]}
    assert max(times[id] for id in acknowledged) < ends_at


def test_one_bidder_cannot_exceed_the_volume_by_racing_itself(portal):
    path, _ = opened(portal, "2")

    def bid(_):
        return portal.call("buyer", "POST", f"{path}bids/", json={"price": "15000", "lots": 3})

    with ThreadPoolExecutor(16) as pool:
        assert (
            sorted(each.status_code for each in pool.map(bid, range(16))) == [201] * 3 + [422] * 13
        )


def test_a_crash_keeps_the_bids_and_voids_the_session(portal):
    path, _ = opened(portal, "3")
    id = portal.call("buyer", "POST", f"{path}bids/", json={"price": "15000", "lots": 3}).json()[
        "id"
    ]
    for process in (portal.process, *portal.children()):
        process.kill()
    portal.process.wait()
    portal.start()
    seen = portal.call("buyer", "GET", path).json()
    assert (seen["status"], [each["id"] for each in seen["book"]]) == ("void", [id])
