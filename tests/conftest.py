"""Tests run against a real PostgreSQL that holds one sandbox; each test is rolled back."""

import gc
import os
import shutil
from contextlib import ExitStack

import dj_database_url
import hypothesis
import psycopg
import pytest
from django.conf import settings
from django.core.management import call_command
from django.db import connection

from portal.data_folder import DataFolder
from portal.embedded.postgres import Postgres
from portal.embedded.processes import Supervisor
from portal.embedded.runtime import runtime_folder
from portal.parties.models import Person
from tests.support import database_cache
from tests.support.accounts import NOW, Account
from tests.support.clearing import House
from tests.support.running import Running

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"In CI a skip is a failure: {report.longrepr}"
    return report


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test that needs a live portal is slow. One process takes all the tests of the live demo,
    so that it is started only once."""
    for item in items:
        if {"demo", "new_sandbox"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)
        is_live = "demo" in item.fixturenames
        group = (
            "demo" if is_live and "new_sandbox" not in item.fixturenames else item.module.__name__
        )
        item.add_marker(pytest.mark.xdist_group(group))


@pytest.fixture(scope="session")
def postgres():
    folder = DataFolder(settings.DATA_FOLDER)
    with ExitStack() as stack:
        server = Postgres(folder, stack.enter_context(runtime_folder(folder)))
        supervisor = Supervisor(folder)
        stack.callback(supervisor.stop)
        supervisor.start(service := server.service(fsync="off"))
        service.wait_until(server.ready)
        yield server


@pytest.fixture(scope="session")
def django_db_setup(postgres, django_db_blocker):
    parsed = dj_database_url.parse(postgres.url())
    settings.DATABASES["default"] |= {
        key: parsed[key] for key in ("NAME", "USER", "PASSWORD", "HOST")
    }
    with django_db_blocker.unblock():
        database_cache.migrate(postgres.url())
        call_command("install", clock=NOW)
        connection.close()
    copy_database(postgres, "cabinet", "pristine")
    gc.freeze()


def copy_database(postgres, source, name):
    with psycopg.connect(postgres.url("postgres"), autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name} TEMPLATE {source} STRATEGY FILE_COPY")
    return postgres.url(name)


@pytest.fixture(scope="session")
def new_sandbox(postgres, django_db_setup, tmp_path_factory):
    """Makes a portal in its own processes on a copy of the untouched database, which is quick."""

    def make(**env):
        folder = tmp_path_factory.mktemp("sandbox")
        url = {"CABINET_DATABASE_URL": copy_database(postgres, "pristine", folder.name)}
        running, ours = Running(folder, "--sandbox", **url, **env), DataFolder(settings.DATA_FOLDER)
        shutil.copytree(ours.path / "sandbox", running.data / "sandbox")
        DataFolder(running.data).write("secrets", ours.read("secrets") | url)
        return running

    return make


@pytest.fixture
def account(db):
    return Account


@pytest.fixture
def house(db):
    return House()


@pytest.fixture
def second(db, settings):
    """Another member of staff, where bank details and reversals need one."""
    settings.SECOND_PERSON = True
    account = Account("staff")
    account.person = Person.objects.create(username="second", full_name="Вторая", is_staff=True)
    return account


def _role(name):
    return pytest.fixture(lambda account: account(name), name=name)


seller, buyer, agent, viewer, staff = map(_role, ("seller", "buyer", "agent", "viewer", "staff"))
buyer2, buyer3, customer = map(_role, ("buyer2", "buyer3", "customer"))


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """`cabinet up --demo` in its own processes, shared by the tests that need a live portal."""
    folder = tmp_path_factory.mktemp("demo")
    with Running(folder, "--demo", "--clock", NOW.isoformat()) as running:
        yield running
