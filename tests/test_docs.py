"""The docs' examples run, and what the docs point to exists."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from portal.formats.problems import RULES
from portal.wiring.manifests import Manifest
from portal.wiring.registry import registry
from tests.support.programs import require
from tests.support.running import CABINET, environment

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"^```(\w+)\n(.*?)^```$", (ROOT / "docs" / page).read_text(), re.M | re.S)


def test_adding_a_kind(seller):
    names = {}
    try:
        exec("".join(code for _, code in examples("adding-a-kind.md")), names)
        registry.add(Manifest(kinds=[names["KIND"]], samples=[names["SAMPLE"]]))
        names["test_a_question_reaches_the_registry_once"](seller)
    finally:
        del (
            registry.kinds["OTCQuestion"],
            registry.samples["OTCQuestion"],
            RULES["otc.question.past"],
        )


def test_the_integration_examples(demo, tmp_path):
    require("curl", "curl")
    shutil.copytree(demo.data / "sandbox", tmp_path, dirs_exist_ok=True)
    env = environment(URL=demo.url, TOKEN=demo.accounts["seller"]["token"])
    env["PATH"] = f"{Path(CABINET).parent}:{env['PATH']}"
    printed = ""
    for language, code in examples("integration.md"):
        if language == "text":
            assert [line for line in code.splitlines() if line.strip("…") not in printed] == []
        else:
            program = {"sh": ["bash", "-eo", "pipefail"], "python": [sys.executable]}[language]
            done = subprocess.run(
                [*program, "-c", code], cwd=tmp_path, env=env, capture_output=True, text=True
            )
            assert done.returncode == 0, done.stderr
            printed = done.stdout + done.stderr
    assert printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_files_exist(page):
    text = page.read_text()
    for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", text):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in titles
            ]
    folders = (
        "portal",
        "otcregistry",
        "tradereports",
        "clearing",
        "auctions",
        "wheatfutures",
        "tests",
        "benchmarks",
    )
    sources = [
        f"/{path.relative_to(ROOT)}" for each in folders for path in (ROOT / each).rglob("*.py")
    ]
    for name in re.findall(r"`([\w/]+\.py)`", text):
        assert any(each.endswith(f"/{name}") for each in sources), name
