"""The manifests are all the wiring there is, and the system checks find their mistakes."""

import subprocess
import sys
from dataclasses import replace

import pytest
from django.core import checks
from django.core.exceptions import ImproperlyConfigured
from django.urls import get_resolver, path

from auctions import kinds as auction_kinds
from portal.background.jobs import JobType
from portal.documents.samples import Sample
from portal.parties.powers import Power
from portal.web.menu import STAFF, Entry, Guide
from portal.web.roles import for_role
from portal.wiring.manifests import Manifest
from portal.wiring.registry import Registry, registry
from tests.support.running import environment

KIND = auction_kinds.KINDS[0]


def findings():
    return [each.id for each in checks.run_checks(tags=["wiring"])]


def test_the_checks_find_nothing_in_the_project():
    assert findings() == []


@pytest.mark.parametrize(
    "second",
    [
        Manifest(kinds=[replace(KIND)]),
        Manifest(jobs=[JobType("job", repr)]),
        Manifest(powers=[Power("power", "Другое")]),
    ],
)
def test_a_code_that_is_declared_twice_stops_the_start(second):
    own = Registry()
    own.add(Manifest(kinds=[KIND], jobs=[JobType("job", print)], powers=[Power("power", "Одно")]))
    with pytest.raises(ImproperlyConfigured, match="is declared twice"):
        own.add(second)
    assert own.kinds == {KIND.code: KIND}


@pytest.mark.parametrize("forgotten", [replace(KIND), [replace(KIND)], Sample(KIND.format, print)])
def test_what_no_manifest_lists_is_found(monkeypatch, forgotten):
    monkeypatch.setattr(auction_kinds, "FORGOTTEN", forgotten, raising=False)
    (error,) = checks.run_checks(tags=["wiring"])
    assert error.id == "wiring.E001"
    assert "auctions.kinds.FORGOTTEN" in error.msg


def test_a_link_to_no_route_is_found(monkeypatch):
    monkeypatch.setattr(registry, "menu", [*registry.menu, Entry(STAFF, "Страница", "nowhere")])
    assert findings() == ["wiring.E002"]


def test_a_guide_with_no_template_is_found(monkeypatch):
    monkeypatch.setitem(registry.guides, "nowhere", Guide(1, "Руководство", ""))
    assert findings() == ["wiring.E003"]


@pytest.mark.parametrize(
    ("change", "error"),
    [
        ({"regulation": "nobody"}, "wiring.E004"),
        ({"powers": (Power("no", ""),)}, "wiring.E005"),
        ({"number_field": "nmber"}, "wiring.E007"),
        ({"date_field": "day of it"}, "wiring.E007"),
    ],
)
def test_a_kind_with_an_unknown_role_power_or_field_is_found(monkeypatch, change, error):
    monkeypatch.setitem(registry.kinds, "other", replace(KIND, **change))
    assert findings() == [error]


@pytest.mark.parametrize(
    ("routes", "message"),
    [([path("x/", print)], "wiring.W001"), (for_role("nobody", path("x/", print)), "wiring.E006")],
)
def test_a_route_with_no_role_or_an_unknown_one_is_found(monkeypatch, routes, message):
    resolver = get_resolver()
    assert resolver.reverse_dict
    monkeypatch.setattr(resolver, "url_patterns", [*resolver.url_patterns, *routes])
    assert findings() == [message]


def run(code):
    env = environment(DJANGO_SETTINGS_MODULE="portal.settings")
    return subprocess.check_output([sys.executable, "-c", code], env=env, text=True).split()


def test_importing_the_rest_of_the_project_registers_nothing():
    before, after = run(
        "import django; django.setup()\n"
        "from portal.wiring.registry import registry\n"
        "from tests.released import inventory\n"
        "size = lambda: sum(len(each) for each in vars(registry).values() if not callable(each))\n"
        "print(size()); list(inventory.modules()); print(size())"
    )
    assert before == after


@pytest.mark.parametrize("taken", ["application", "create_application()"])
def test_the_pulse_starts_when_a_server_takes_the_application_and_not_on_import(taken):
    counts = run(
        "import threading, portal.wsgi\n"
        "pulses = lambda: sum(each.name == 'pulse' for each in threading.enumerate())\n"
        "print(threading.active_count())\n"
        f"for _ in range(2): portal.wsgi.{taken}; print(pulses())"
    )
    assert counts == ["1", "1", "1"]
