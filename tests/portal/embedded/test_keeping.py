"""Data survives a backup and an upgrade."""

import json
import shutil
import stat
import subprocess
from pathlib import Path

import pytest

from portal.crypto import cms
from tests.support import auctions, clearing, futures, otc
from tests.support.accounts import NOW
from tests.support.running import Running, cabinet
from wheatfutures import demo

pytestmark = pytest.mark.drill

# The commit before clearing, auctions and futures, and the one before search and approvals.
FIRST, SECOND = "0f9d0ae", "8d39dbc"
RELEASES = ["1a8b308"]
BOOKS = ("clearing/registers/", "auctions/sessions/", "futures/account/")
FLAGS = ("--sandbox", "--clock", NOW.isoformat())


def position_of(portal, document):
    return portal.call(
        "seller", "GET", f"otc/positions/{document['result']['position_id']}/"
    ).json()


def signer_of(portal, document):
    answer = portal.call("seller", "GET", f"documents/{document['id']}/answer/").content
    return cms.Message(answer).verify().signers[0].der


def test_a_backup_comes_back_with_its_keys(tmp_path):
    (old := tmp_path / "old").mkdir()
    (new := tmp_path / "new").mkdir()
    with Running(old, *FLAGS) as portal:
        first = portal.send("seller", otc.xml(otc.report()))
        portal.call("staff", "PUT", "sandbox/clock/", json={"now": "2026-03-03T10:00:00+03:00"})
        before, signer = position_of(portal, first), signer_of(portal, first)
        assert cabinet("backup", tmp_path / "live.tar", "--data", portal.data).returncode == 0
    assert cabinet("backup", tmp_path / "stopped.tar", "--data", portal.data).returncode == 0
    wrong = cabinet("backup", tmp_path / "x.tar", "--data", portal.data, CABINET_KEY_PASSWORD="x")
    assert "does not open the portal's key" in wrong.stderr
    assert stat.S_IMODE((tmp_path / "live.tar").stat().st_mode) == 0o600
    assert "is not empty" in cabinet("restore", tmp_path / "live.tar", "--data", portal.data).stderr
    (tmp_path / "cut.tar").write_bytes((tmp_path / "live.tar").read_bytes()[:20_000])
    assert (
        "cannot be read" in cabinet("restore", tmp_path / "cut.tar", "--data", new / "data").stderr
    )
    done = cabinet("restore", tmp_path / "live.tar", "--data", new / "data")
    assert done.returncode == 0, done.stderr
    with Running(new, *FLAGS) as portal:
        assert position_of(portal, first) == before
        assert signer_of(portal, portal.send("seller", otc.xml(otc.report()))) == signer
        assert "Signed digests checked: 2" in cabinet("audit", "--data", portal.data).stdout


def source_of(commit, folder):
    folder.mkdir()
    checkout = Path(__file__).parents[3]
    tree = subprocess.run(["git", "archive", commit], cwd=checkout, check=True, capture_output=True)
    subprocess.run(["tar", "x"], input=tree.stdout, cwd=folder, check=True)
    # They list this app, which holds only static files and is no longer installed.
    (folder / "drf_spectacular_sidecar").mkdir()
    return str(folder)


def test_data_of_earlier_commits_opens_whole(tmp_path):
    with Running(tmp_path, *FLAGS, PYTHONPATH=source_of(FIRST, tmp_path / FIRST)) as portal:
        assert portal.call("buyer", "GET", "auctions/sessions/").status_code == 404
        content = otc.xml(
            otc.report(ContractNumber="СТАРЫЙ-1", TransportPrice="", TransportPriceDate="")
        )
        first = portal.send("seller", content)
        priced = portal.send(
            "seller", otc.xml(otc.report(TransportPrice="", TransportPriceDate=""))
        )
        portal.send("agent", otc.transport(priced["result"]["position_id"]))
        before, signer = position_of(portal, first), signer_of(portal, first)

    with Running(tmp_path, *FLAGS, PYTHONPATH=source_of(SECOND, tmp_path / SECOND)) as portal:
        buyer = portal.accounts["buyer"]["organisation"]
        register = f"A001{buyer['code']}"
        paid = {"Сумма": 1000, "ПлательщикИНН": buyer["inn"], "ДатаПоступило": "02.03.2026"}
        deposit = {
            "ПолучательСчет": clearing.CLEARING_ACCOUNT,
            "НазначениеПлатежа": clearing.PURPOSES["A"].format(register),
        }
        for role, document in (
            ("customer", json.dumps(auctions.proposal())),
            ("staff", json.dumps(futures.listing())),
            ("staff", clearing.statement([paid | deposit])),
            ("staff", clearing.statement([paid | {"ПолучательСчет": demo.ACCOUNT}], demo.ACCOUNT)),
        ):
            assert portal.send(role, document)["status"] == "executed"
        debit = clearing.tag("DebitOrder", Amount=700, Account=register)
        waiting = portal.send("buyer", clearing.order("П-02", buyer["code"], debit))
        books = [portal.call("buyer", "GET", each).json() for each in BOOKS]

    with Running(tmp_path, *FLAGS) as portal:
        assert (position_of(portal, first), signer_of(portal, first)) == (before, signer)
        assert portal.send("seller", content)["result"] == first["result"]
        found = portal.browser("seller").get(
            f"{portal.url}/otc/positions/?q=старый&mark=no-transport"
        )
        assert "СТАРЫЙ-1" in found.text
        for path, earlier in zip(BOOKS, books, strict=True):
            assert holds(portal.call("buyer", "GET", path).json(), earlier), path
        portal.call("staff", "PUT", "sandbox/clock/", json={"now": "2026-03-02T16:00:00+03:00"})
        assert portal.decided("buyer", waiting)["status"] == "executed"
        assert cabinet("audit", "--data", portal.data).returncode == 0


@pytest.mark.parametrize("release", RELEASES)
def test_a_releases_demo_and_its_backup_open_whole_in_all_five_apps(tmp_path, release):
    paths = ("reports/", "clearing/contracts/", "auctions/contracts/", "futures/sales/", *BOOKS)
    paths += ("otc/positions/1/", "reports/?kind=TR_TR_PART")
    flags, old = ("--demo", "--clock", "2026-04-15T12:00"), source_of(release, tmp_path / release)

    def seen(portal):
        replies = (portal.call(role, "GET", each) for role in ("seller", "buyer") for each in paths)
        return [json.loads(each.text.replace(portal.url, "")) for each in replies]

    with Running(tmp_path, *flags, PYTHONPATH=old) as portal:
        before = seen(portal)
        assert all(each.get("results", True) for each in before[len(paths) :])
        made = cabinet("backup", tmp_path / "old.tar", "--data", portal.data, PYTHONPATH=old)
        assert made.returncode == 0
    shutil.rmtree(portal.data)
    assert cabinet("restore", tmp_path / "old.tar", "--data", portal.data).stderr == ""
    with Running(tmp_path, *flags) as portal:
        assert holds(seen(portal), before)
        portal.call("staff", "PUT", "sandbox/clock/", json={"now": "2026-04-17T12:00:00+03:00"})
        assert "cabinet_parked_jobs 0" in portal.browser("staff").get(f"{portal.url}/metrics").text
        assert cabinet("audit", "--data", portal.data).returncode == 0


def holds(later, earlier):
    """A later release may add keys."""
    if isinstance(earlier, dict):
        return all(holds(later[key], each) for key, each in earlier.items())
    if isinstance(earlier, list):
        return all(holds(*pair) for pair in zip(later, earlier, strict=True))
    return later == earlier
