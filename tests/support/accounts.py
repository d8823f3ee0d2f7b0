"""A sandbox account, as a program and as a browser, inside the test's own process."""

import json
import re
from datetime import datetime
from functools import cached_property

from django.db import connection
from django.test import Client
from lxml import etree, html

from portal.audit import triggers
from portal.audit.models import StaffAction
from portal.crypto import cms
from portal.parties.actors import actors_of
from portal.parties.models import Organisation, Person
from portal.sandbox import seeding
from portal.workdays import clock

NOW = datetime.fromisoformat("2026-03-02T10:00:00+03:00")


def listing():
    return json.loads((seeding.folder() / "accounts.json").read_bytes())["accounts"]


def codes(problems):
    return [(each["field"], each["code"]) for each in problems]


def text_of(response):
    return " ".join(
        html.fromstring(response.content.decode()).find(".//main").text_content().split()
    )


class StaffClient(Client):
    """Fails whichever test sends a staff request that writes and leaves no entry in the journal."""

    def request(self, **request):
        written, tables = set(), {model._meta.db_table for model in triggers.watched()}

        def watch(execute, sql, params, many, context):
            result = execute(sql, params, many, context)
            found = re.match(r'(?:INSERT INTO|UPDATE|DELETE FROM) "?(\w+)', str(sql).lstrip())
            if found and found[1] in tables and context["cursor"].rowcount > 0:
                written.add(found[1])
            return result

        before = StaffAction.objects.count()
        with connection.execute_wrapper(watch):
            response = super().request(**request)
        # A form that is refused takes back what it wrote, and the clock's work is the portal's own.
        if written and response.status_code in (201, 302):
            assert StaffAction.objects.count() > before, (request["PATH_INFO"], written)
        return response


class Account:
    def __init__(self, role):
        self.role, self.details = role, listing()[role]
        self._client = StaffClient if role == "staff" else Client
        self.api = self._client(headers={"Authorization": f"Bearer {self.details['token']}"})

    @cached_property
    def person(self):
        return Person.objects.get(username=self.role)

    @cached_property
    def organisation(self):
        return Organisation.objects.get(code=self.details["organisation"]["code"])

    @property
    def actor(self):
        return actors_of(self.person, clock.today())[0]

    @cached_property
    def browser(self):
        client = self._client()
        client.force_login(self.person)
        return client

    def page(self, path, **query):
        response = self.browser.get(path, query or None, follow=True)
        assert response.status_code == 200, (path, response.status_code)
        return text_of(response)

    def post(self, content, headers=None, **query):
        if isinstance(content, dict):
            content = json.dumps(content).encode()
        return self.api.post(
            "/api/v1/submissions/",
            content,
            "application/octet-stream",
            headers=headers,
            query_params=query,
        )

    def send_many(self, content, **query):
        response = self.post(content, **query)
        assert response.status_code == (200 if query.get("dry_run") else 201), response.content
        return response.json()["documents"]

    def send(self, content, **query):
        (document,) = self.send_many(content, **query)
        return document

    def refusal(self, content):
        """The field and the rule of each error."""
        document = self.send(content)
        assert document["status"] == "refused"
        return codes(document["errors"])

    def notice(self, document):
        return etree.fromstring(
            cms.Message(self.api.get(document["answer"]).content).verify().content
        )
