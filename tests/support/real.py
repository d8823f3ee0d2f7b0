"""An empty real installation behind nginx, and people who use it only from outside."""

import json
import re
import time
from base64 import b32decode
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import urljoin

import requests
from django_otp.oath import totp
from lxml import html

from portal.crypto import issuing
from portal.sandbox import seeding
from tests.support import proxy, signing
from tests.support.programs import free_port
from tests.support.running import Running, cabinet, eventually

PASSWORD = "Длинный-вымышленный-пароль"


class Installation(ExitStack):
    """Its machine's clock runs, and is only ever set forward, as if the days had passed."""

    def __init__(self, folder):
        super().__init__()
        signing.require_suite("gost")
        self.folder, self._port = folder, free_port()
        self.url = f"https://localhost:{self._port}"
        self.authority = issuing.issue("Вымышленный УЦ", "gost", seeding.VALIDITY, authority=True)
        self.env = {
            "CABINET_PUBLIC_URL": self.url,
            "DJANGO_SETTINGS_MODULE": "tests.support.shifted_settings",
            "PYTHONPATH": str(Path(__file__).parents[2]),
            "SHIFT_FILE": str(folder / "shift"),
        }

    def start(self, name):
        """On the data folder `name/data`."""
        (home := self.folder / name).mkdir(exist_ok=True)
        self.portal = self.enter_context(Running(home, "--suite", "gost", **self.env))
        data = ("--data", self.portal.data)
        self.enter_context(proxy.nginx(home, self.portal.port, *data, port=self._port, **self.env))

    def command(self, *words, data=None, **env):
        done = cabinet(*words, "--data", data or self.portal.data, **self.env, **env)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def set_clock(self, moment):
        moment = (
            moment if isinstance(moment, datetime) else datetime.fromisoformat(f"{moment}+03:00")
        )
        (draft := self.folder / "shift.new").write_text(
            str((moment - datetime.now(UTC)).total_seconds())
        )
        draft.replace(self.folder / "shift")

    def issue(self, name):
        return issuing.issue(name, "gost", seeding.VALIDITY, self.authority)

    def opened(self, signed):
        """The content of what the exchange signed, as the `openssl` program verifies it."""
        command = "cms -verify -cades -inform DER -CAfile ca -purpose any"
        return signing.openssl(command, signed, ca=self.authority.certificate.pem)


class Page:
    def __init__(self, response):
        assert response.status_code == 200, (
            response.url,
            response.status_code,
            response.text[-900:],
        )
        self.url, self.tree = response.url, html.fromstring(response.text)
        self.text = " ".join(self.tree.find(".//main").text_content().split())

    def link(self, text):
        found = (each for each in self.tree.iterfind(".//main//a") if text in each.text_content())
        return urljoin(self.url, next(found).get("href"))

    def first(self, path):
        return self.tree.xpath(path)[0]


class Visitor:
    def __init__(self, site, login):
        self.site, self.login, self._session = site, login, requests.Session()
        self._secret = self._token = self.signer = None
        self._step = 0

    def request(self, method, address, **options):
        url = urljoin(self.site.url, address)
        return self._session.request(method, url, verify=False, timeout=90, **options)

    def open(self, address):
        page = Page(self.request("GET", address))
        if "/sign-in/?next" in page.url:
            self._with_code(self.submit(page, "Войти", username=self.login, password=PASSWORD))
            return self.open(address)
        return page

    def submit(self, page, button, **fields):
        """Presses a button of a page, or of an address. Bytes are a file."""
        page = page if isinstance(page, Page) else self.open(page)
        pressed = page.first(f"//main//form//button[contains(., '{button}')]")
        form = next(pressed.iterancestors("form"))
        assert set(fields) <= set(form.inputs.keys()), set(form.inputs.keys())
        # A browser sends empty inputs too, and lxml leaves them out.
        empty = dict.fromkeys(form.xpath(".//input[@type='text']/@name"), "")
        values = empty | dict(form.form_values()) | fields
        if name := pressed.get("name"):
            values[name] = pressed.get("value", "")
        files = {key: (key, each) for key, each in values.items() if isinstance(each, bytes)}
        data = {key: each for key, each in values.items() if key not in files}
        target, origin = urljoin(page.url, form.action or ""), {"Origin": self.site.url}
        after = Page(self.request("POST", target, data=data, files=files, headers=origin))
        assert not after.tree.find_class("error-summary") + after.tree.find_class("error"), (
            after.text
        )
        return after

    def _with_code(self, page):
        if "/sign-in/code/" not in page.url:
            return
        is_new = self._secret is None
        self._secret = self._secret or b32decode(page.first("//main//code").text)
        # Each code works once, and the next one is accepted a step early.
        eventually(lambda: time.time() // 30 + 1 > self._step, 40)
        self._step = max(self._step + 1, time.time() // 30)
        code = totp(self._secret, drift=int(self._step - time.time() // 30))
        self.submit(page, "Включить" if is_new else "Войти", code=f"{code:06}")

    def accept(self, invitation):
        link = invitation.first("//code[@class='secret']").text
        fields = dict.fromkeys(("new_password1", "new_password2"), PASSWORD)
        self._with_code(self.submit(link, "", **fields))

    def api(self, method, path, **options):
        if self._token is None:
            scopes = ["read", "send", "bid"]
            page = self.submit("/account/tokens/", "Выпустить", name="Учет", scopes=scopes)
            self._token = page.first("//code[@class='secret']").text
        headers = {"Authorization": f"Bearer {self._token}"}
        reply = self.request(method, urljoin("/api/v1/", path), headers=headers, **options)
        assert reply.ok, reply.text
        return reply

    def rows(self, path, **query):
        return self.api("GET", path, params=query).json()["results"]

    def send(self, content, status="executed"):
        """Signed, if this person has a certificate."""
        content = json.dumps(content).encode() if isinstance(content, dict) else content
        data = self.signer.sign(content) if self.signer else content
        (document,) = self.api("POST", "submissions/", data=data).json()["documents"]
        assert document["status"] == status, document
        return document

    def upload(self, content):
        """By the page. Returns the text of its dry run."""
        check = self.submit("/upload/", "", file=content)
        assert "Документ исполнен" in self.submit(check, "Отправить на биржу").text
        return check.text


def number_in(address):
    return int(re.findall(r"/([0-9]+)/", address)[-1])
