"""Builds the wheel, installs it afresh, and runs a demo with it from outside the checkout."""

import subprocess
import sys
import tempfile
from pathlib import Path

import requests

CHECKOUT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(CHECKOUT))

from tests.support.running import Running  # noqa: E402


def install(folder):
    subprocess.run(
        [sys.executable, "-m", "build", "--outdir", folder, CHECKOUT],
        check=True,
        capture_output=True,
    )
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    (wheel,) = folder.glob("*.whl")
    pinned = ["--constraint", CHECKOUT / "constraints.txt"]
    subprocess.run([folder / "venv/bin/pip", "install", "--quiet", *pinned, wheel], check=True)
    return folder / "venv/bin/cabinet"


with (
    tempfile.TemporaryDirectory() as name,
    Running(Path(name), "--demo", command=install(Path(name))) as portal,
):
    browser = requests.Session()
    browser.get(f"{portal.url}/sign-in/")
    browser.post(
        f"{portal.url}/sandbox/sign-in/staff/",
        {"csrfmiddlewaretoken": browser.cookies["csrftoken"]},
    )
    assert browser.get(f"{portal.url}/static/portal.css").ok
    assert "Товарная позиция № 1" in browser.get(f"{portal.url}/otc/positions/1/").text
    assert browser.get(f"{portal.url}/documents/1/copy/").content.startswith(b"%PDF")
print("The wheel runs a demo from outside the checkout.")
