"""The cached test database is made again when anything that shapes it changes."""

import inspect
from pathlib import Path

from django.apps import apps

from portal.audit import triggers
from portal.web import search
from tests.support import database_cache


def test_the_key_covers_every_migration_what_they_import_and_the_triggers():
    folders = (Path(app.path, "migrations") for app in apps.get_app_configs())
    migrations = [path for folder in folders for path in folder.glob("0*.py")]
    others = [Path(inspect.getfile(each)) for each in (search, triggers)]
    assert migrations
    assert {*migrations, *others} <= set(database_cache.schema_sources())


def test_an_edit_changes_the_key(tmp_path):
    migration = tmp_path / "0001_initial.py"
    migration.write_text("operations = []")
    before = database_cache.fingerprint([migration])
    migration.write_text("operations = [1]")
    assert database_cache.fingerprint([migration]) != before
