"""The commands of docker-compose.yml as processes, on Debian's PostgreSQL, Redis and nginx."""

import json
import os
import shlex
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

import psycopg
import pytest
import requests
import yaml

from tests.support import otc, proxy
from tests.support.programs import free_port, require
from tests.support.running import CABINET, cabinet, environment, eventually
from tests.support.servers import debians_postgres, start

SERVICES = yaml.safe_load((Path(__file__).parents[1] / "docker-compose.yml").read_bytes())[
    "services"
]


def is_healthy(service, env):
    form, *words = service["healthcheck"]["test"]
    words = [each.replace("$$", "$").replace(":8000", f":{env['GRANIAN_PORT']}") for each in words]
    return subprocess.run(words, env=env, shell=form == "CMD-SHELL").returncode == 0


@pytest.mark.drill
@pytest.mark.filterwarnings("ignore:Unverified HTTPS request")
def test_two_web_servers_three_workers_and_two_schedulers(tmp_path):
    with ExitStack() as stack:
        socket, port = (
            Path(stack.enter_context(tempfile.TemporaryDirectory()), "redis"),
            free_port(),
        )
        redis = require("redis-server", "redis-server")
        start(stack, [redis, "--port", "0", "--save", "", "--unixsocket", socket], cwd=tmp_path)
        settings = {
            "CABINET_DATABASE_URL": debians_postgres(stack).url(),
            "CABINET_REDIS_URL": f"unix://{socket}",
            "CABINET_DATA": str(tmp_path),
            "CABINET_MODE": "sandbox",
            "GRANIAN_PORT": str(port),
            **{
                f"CABINET_{name}": name * 5
                for name in ("SECRET_KEY", "KEY_PASSWORD", "PROXY_SECRET")
            },
        }
        env = environment(**settings, PATH=f"{Path(CABINET).parent}:{os.defpath}")
        subprocess.run(
            shlex.split(SERVICES["install"]["command"]), env=env, cwd=tmp_path, check=True
        )
        containers = [
            (SERVICES[name], env | {"CABINET_HEARTBEAT_FILE": str(tmp_path / f"{name}{replica}")})
            for name in ("web", "worker", "scheduler")
            for replica in range(SERVICES[name]["deploy"]["replicas"])
        ]
        assert not any(is_healthy(*each) for each in containers[2:])
        processes = [
            start(stack, shlex.split(service["command"]), env=own, cwd=tmp_path)
            for service, own in containers
        ]
        front = stack.enter_context(proxy.nginx(tmp_path, port, **settings))
        accounts = json.loads((tmp_path / "sandbox/accounts.json").read_bytes())["accounts"]

        def call(role, method, path, headers=None, **options):
            headers = {"Authorization": f"Bearer {accounts[role]['token']}", **(headers or {})}
            url = f"https://localhost:{front}/api/v1/{path}"
            return requests.request(
                method, url, headers=headers, verify=False, timeout=60, **options
            )

        def is_up():
            with suppress(requests.RequestException):
                return call("staff", "GET", "reports/").ok

        def send_later(role):
            reply = call(
                role,
                "POST",
                "submissions/",
                {"Prefer": "respond-async"},
                data=otc.xml(otc.report()),
            )
            path = f"documents/{reply.json()['documents'][0]['id']}/"
            return eventually(lambda: call(role, "GET", path).json()["result"])["position_id"]

        eventually(is_up)
        with ThreadPoolExecutor(8) as pool:
            assert sorted(pool.map(send_later, ["seller", "agent"] * 20)) == list(range(1, 41))
        with psycopg.connect(settings["CABINET_DATABASE_URL"], autocommit=True) as database:
            database.execute("UPDATE workdays_sandboxclock SET shows = shows + interval '3 days'")
            overdue = (
                "SELECT FROM workdays_job, workdays_sandboxclock WHERE due_at < shows AND NOT done"
            )
            eventually(lambda: not database.execute(overdue).rowcount, 120)
            # A digest issued twice would have failed on its unique day.
            assert database.execute("SELECT sum(attempts) FROM workdays_job").fetchone() == (0,)
            assert database.execute("SELECT FROM audit_digest").rowcount >= 2
        assert all(is_healthy(*each) for each in containers)
        assert [each.poll() for each in processes] == [None] * 7
        assert cabinet("audit", **settings).returncode == 0
