"""Every rule has a test, and `--all-rules` fails a run in which one does not."""

import subprocess
import sys
from pathlib import Path

import pytest

from portal.formats.problems import Rule
from tests.support import rule_coverage
from tests.support.running import environment

ROOT = Path(__file__).parents[1]
SHOP = {
    "shop/__init__.py": "",
    "shop/rules.py": f"""
from {Rule.__module__} import Rule

CLOSED, EMPTY = Rule("shop.closed", "-"), Rule("shop.empty", "-")

def enter():
    return CLOSED()

def buy():
    return EMPTY()
""",
    "tests/test_entering.py": """
from shop import rules

def test():
    assert rules.enter().code == "shop.closed"
""",
}
TRIGGERS = 'assert rules.buy().code == "shop.empty"'
IN_A_CHILD = """import multiprocessing
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(rules.buy).code == "shop.empty"
"""


def test_every_code_is_named_in_a_test():
    named = set().union(*map(rule_coverage.named_codes, ROOT.glob("tests/**/test_*.py")))
    assert sorted(rule_coverage.declared_codes(ROOT) - named) == []


def run_shop(folder, test_body, *options, files=None):
    """The exit status of a small project's tests, and the codes that the run lists."""
    test = {"tests/test_buying.py": f"from shop import rules\n\ndef test():\n    {test_body}\n"}
    for name, text in (SHOP | test | {"pytest.ini": "[pytest]"} | (files or {})).items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    plugins = ("-p", "xdist.plugin", "-p", rule_coverage.__name__)
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *plugins, *options],
        cwd=folder,
        env=environment(PYTHONPATH=str(ROOT), PYTEST_DISABLE_PLUGIN_AUTOLOAD="1"),
        capture_output=True,
        text=True,
    )
    assert "2 passed" in done.stdout, done.stdout + done.stderr
    return done.returncode, [each for each in done.stdout.splitlines() if each.startswith("shop.")]


@pytest.mark.parametrize(
    ("test_body", "outcome"),
    [
        pytest.param(TRIGGERS, (0, []), id="triggered"),
        pytest.param(IN_A_CHILD, (0, []), id="in a forked child"),
        pytest.param('assert "shop.empty"', (1, ["shop.empty"]), id="only named"),
        pytest.param("assert rules.buy()", (1, ["shop.empty"]), id="fired in passing"),
        pytest.param(TRIGGERS.replace("buy", "EMPTY"), (1, ["shop.empty"]), id="called directly"),
    ],
)
def test_a_rule_counts_only_if_a_test_names_it_and_the_product_reports_it(
    tmp_path, test_body, outcome
):
    assert run_shop(tmp_path, test_body, "--all-rules") == outcome


def test_a_run_without_the_option_is_not_judged(tmp_path):
    assert run_shop(tmp_path, "assert rules") == (0, [])


def test_workers_are_merged_and_a_rule_that_nothing_imports_is_missed(tmp_path):
    unused = 'from shop.rules import Rule\nLATE = Rule("shop.late", "-")'
    options = ("--all-rules", "--numprocesses=2", "--dist=loadfile")
    found = run_shop(tmp_path, TRIGGERS, *options, files={"shop/late.py": unused})
    assert found == (1, ["shop.late"])


def test_a_rule_that_fires_on_import_does_not_count(tmp_path):
    constants = {"shop/constants.py": "from shop.rules import EMPTY\nSAMPLE = EMPTY()"}
    body = 'from shop.constants import SAMPLE; assert SAMPLE.code == "shop.empty"'
    assert run_shop(tmp_path, body, "--all-rules", files=constants) == (1, ["shop.empty"])
