"""`cabinet up --dev`, on a copy of the code that the test may edit."""

import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
import requests
from django.conf import settings

from tests.support.running import cabinet, environment, eventually

ROOT = Path(__file__).parents[3]
BROKEN_VIEW = """
from django.urls import path
urlpatterns.append(path("broken/", lambda request: 1 / 0))
"""


def test_edits_show_without_a_restart_and_a_crash_has_a_debug_page(new_sandbox, tmp_path):
    for name in ("portal", *settings.REGULATIONS, "templates", "fixtures"):
        shutil.copytree(ROOT / name, tmp_path / name)
    portal = new_sandbox(PYTHONPATH=str(tmp_path))
    portal.command.append("--dev")

    def get(path):
        return requests.get(portal.url + path, timeout=60)

    def crashes():
        with suppress(requests.ConnectionError):
            return get("/broken/").status_code == 500

    with portal:
        assert "Content-Security-Policy" in get("/sign-in/").headers
        base = tmp_path / "templates/base.html"
        base.write_text(base.read_text().replace("<footer>", "<footer>Правка"))
        assert "Правка" in get("/sign-in/").text

        assert get("/broken/").status_code == 404
        with (tmp_path / "portal/urls.py").open("a") as urls:
            urls.write(BROKEN_VIEW)
        eventually(crashes)
        page = get("/broken/")
        assert "ZeroDivisionError" in page.text
        assert "Content-Security-Policy" not in page.headers


def test_a_real_installation_refuses_the_flag(tmp_path):
    done = cabinet("up", "--dev", "--data", tmp_path)
    assert (done.returncode, "--dev needs --sandbox or --demo" in done.stderr) == (2, True)


@pytest.mark.parametrize(("mode", "debug"), [("real", "False"), ("sandbox", "True")])
def test_only_a_sandbox_heeds_the_variable(tmp_path, mode, debug):
    env = environment(CABINET_DATA=str(tmp_path), CABINET_MODE=mode, CABINET_DEBUG="1")
    command = [sys.executable, "-c", "from portal import settings; print(settings.DEBUG)"]
    assert subprocess.check_output(command, env=env, text=True).strip() == debug
