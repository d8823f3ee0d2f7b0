"""The reference of error codes has every rule, whichever module declares it."""

import subprocess
import sys
from pathlib import Path

from tests.support import rule_coverage
from tests.support.running import environment

ROOT = Path(__file__).parents[3]
# It loads what a web process loads, and nothing that only the tests import.
LIST_CODES = """
import django
from django.urls import resolve

django.setup()
resolve("/help/errors/")

from portal.help import errors

print(*(entry.code for entry in errors.entries()))
"""


def test_a_fresh_process_lists_every_rule_of_the_project():
    settings = {
        "DJANGO_SETTINGS_MODULE": "portal.settings",
        "CABINET_DATABASE_URL": "sqlite://:memory:",
    }
    done = subprocess.run(
        [sys.executable, "-c", LIST_CODES],
        cwd=ROOT,
        env=environment(**settings),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert sorted(rule_coverage.declared_codes(ROOT) - set(done.stdout.split())) == []
