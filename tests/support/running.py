"""A whole portal, started the way a person starts it."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import psycopg
import requests

from portal.data_folder import DataFolder
from tests.support.programs import free_port

CABINET = str(Path(sys.executable).with_name("cabinet"))


def environment(**more):
    ours = ("CABINET_", "DJANGO_", "PYTHONDONTWRITEBYTECODE")
    return {name: value for name, value in os.environ.items() if not name.startswith(ours)} | more


def cabinet(*arguments, cwd=None, **env):
    command = [CABINET, *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, env=environment(**env), capture_output=True, text=True, timeout=120
    )


def eventually(test, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := test()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.1)
    return found


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


class Running:
    def __init__(self, folder, *flags, command=CABINET, **env):
        self.folder, self.data, self.port = folder, folder / "data", free_port()
        self.command = [command, "up", "--data", self.data, "--port", str(self.port), *flags]
        self.url, self.env = f"http://127.0.0.1:{self.port}", environment(**env)

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_):
        self.stop()

    @property
    def output(self):
        return (self.folder / "output").read_text()

    def start(self):
        with (self.folder / "output").open("w") as out:
            self.process = psutil.Popen(
                self.command, cwd=self.folder, env=self.env, stdout=out, stderr=out
            )
        eventually(lambda: "is ready at" in self.output or self.process.poll() is not None, 600)
        assert self.process.poll() is None, self.output

    def stop(self):
        if self.process.poll() is None:
            self.process.terminate()
        return self.process.wait(60)

    def children(self, word=""):
        found = []
        for child in self.process.children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                if word in " ".join(child.cmdline()):
                    found.append(child)
        return found

    @property
    def accounts(self):
        return json.loads((self.data / "sandbox" / "accounts.json").read_bytes())["accounts"]

    def call(self, role, method, path, headers=None, **options):
        headers = {"Authorization": f"Bearer {self.accounts[role]['token']}", **(headers or {})}
        return requests.request(
            method, f"{self.url}/api/v1/{path}", headers=headers, timeout=120, **options
        )

    def database(self):
        url = DataFolder(self.data).settings()["CABINET_DATABASE_URL"]
        return psycopg.connect(url, autocommit=True)

    def browser(self, role):
        """Signed in, and with the role's token too; with no role, a stranger's."""
        session, account = requests.Session(), self.accounts.get(role)
        if role is None:
            return session
        token = session.get(f"{self.url}/sign-in/").cookies["csrftoken"]
        form = {"username": role, "password": account["password"], "csrfmiddlewaretoken": token}
        session.post(f"{self.url}/sign-in/", form)
        session.headers["Authorization"] = f"Bearer {account['token']}"
        return session

    def send(self, role, content, **headers):
        return self.call(role, "POST", "submissions/", headers, data=content).json()["documents"][0]

    def decided(self, role, document):
        def outcome():
            found = self.call(role, "GET", f"documents/{document['id']}/").json()
            return found.get("status", "queued") != "queued" and found

        return eventually(outcome)
