"""Data survives a backup and an upgrade."""

import stat
import subprocess
from pathlib import Path

from portal.crypto import cms
from tests.support import auctions, futures, otc
from tests.support.accounts import NOW
from tests.support.running import Running, cabinet

# The commit before clearing, auctions and futures.
EARLIER = "0f9d0ae"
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


def test_data_of_an_earlier_commit_opens_whole(tmp_path):
    checkout, earlier = Path(__file__).parents[3], tmp_path / "earlier"
    earlier.mkdir()
    tree = subprocess.run(
        ["git", "archive", EARLIER], cwd=checkout, check=True, capture_output=True
    )
    subprocess.run(["tar", "x"], input=tree.stdout, cwd=earlier, check=True)
    with Running(tmp_path, *FLAGS, PYTHONPATH=str(earlier)) as portal:
        assert portal.call("buyer", "GET", "auctions/sessions/").status_code == 404
        content = otc.xml(otc.report())
        first = portal.send("seller", content)
        portal.send("agent", otc.transport(first["result"]["position_id"]))
        before, signer = position_of(portal, first), signer_of(portal, first)
    with Running(tmp_path, *FLAGS) as portal:
        assert (position_of(portal, first), signer_of(portal, first)) == (before, signer)
        assert portal.send("seller", content)["result"] == first["result"]
        for role, document in (("customer", auctions.proposal()), ("staff", futures.listing())):
            sent = portal.call(role, "POST", "submissions/", json=document).json()["documents"]
            assert sent[0]["status"] == "executed"
        assert cabinet("audit", "--data", portal.data).returncode == 0
