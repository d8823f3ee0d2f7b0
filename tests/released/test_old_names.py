"""Old names behave as they did, and say that they are old."""

import subprocess
import sys
import textwrap
from datetime import timedelta
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pytest

from portal.background import jobs, uptime
from portal.compat import moved
from portal.documents.models import Document
from portal.ledger.posting import AccountKey, Leg
from portal.wiring.registry import registry
from portal.workdays import clock
from tests.support.accounts import NOW
from tests.support.running import environment

ROOT = Path(__file__).parents[2]


def python(code, *options):
    command = [sys.executable, *options, "-c", textwrap.dedent(code)]
    env = environment(DJANGO_SETTINGS_MODULE="portal.settings")
    return subprocess.run(command, env=env, capture_output=True, text=True)


def test_an_old_module_is_the_new_one_and_the_warning_points_at_its_importer():
    done = python("""
        import clearing.rules.figures
        from portal.formats import spelling
        import portal.formats.values.spelling as new
        assert spelling is new
    """)
    assert done.returncode == 0, done.stderr
    assert done.stderr.startswith(
        "<string>:3: MovedWarning: portal.formats.spelling is deprecated. "
        "Use portal.formats.values.spelling."
    )


def test_a_star_import_gives_old_names_too():
    names = {}
    with pytest.warns(DeprecationWarning, match="Purse"):
        exec("from portal.ledger.posting import *", names)
    assert names["Purse"] is names["AccountKey"] is AccountKey


def test_the_project_loads_without_any_old_name():
    code = """
        import django
        django.setup()
        from tests.released import inventory
        list(inventory.modules())
    """
    done = python(code, "-W", "always::DeprecationWarning")
    assert done.returncode == 0, done.stderr
    assert "MovedWarning" not in done.stderr


@pytest.mark.filterwarnings("ignore::portal.compat.importer.MovedWarning")
def test_the_table_leads_to_what_exists_and_hides_nothing():
    for old, new in moved.MODULES.items():
        assert import_module(old) is import_module(new)
        path = ROOT / old.replace(".", "/")
        assert not any(each.exists() for each in (path.with_suffix(".py"), path / "__init__.py"))
    for old, new in moved.NAMES.items():
        assert resolve_name(old) is resolve_name(new), old
        assert new not in moved.NAMES, new


def test_a_renamed_class_argument_and_attribute_work_with_a_warning():
    key = AccountKey(1, "holder", "RUR")
    with pytest.warns(DeprecationWarning, match="Use portal.ledger.posting.AccountKey"):
        assert resolve_name("portal.ledger.posting:Purse") is AccountKey
    with pytest.warns(DeprecationWarning, match="argument purse .* Use account_key"):
        leg = Leg(purse=key)
    with pytest.warns(DeprecationWarning, match="Leg.purse is deprecated"):
        assert leg.purse == leg.account_key == key


@pytest.mark.filterwarnings("ignore::portal.compat.importer.MovedWarning")
def test_an_override_of_a_renamed_method_is_still_called():
    class Doubting(uptime.Outages):
        def spoil(self, deadline):
            return ("overridden", super().spoil(deadline))

    assert Doubting().disrupt(NOW) == Doubting().spoil(NOW) == ("overridden", False)
    assert uptime.Outages().disrupt(NOW) is False


def test_a_renamed_method_of_a_query_set_also_works_on_its_manager():
    with pytest.warns(DeprecationWarning, match="Use unresolved_refusals"):
        assert Document.objects.unmended == Document.objects.unresolved_refusals


@pytest.mark.filterwarnings("ignore::portal.compat.importer.MovedWarning")
class TestRegisteringAsVersion1Did:
    def test_a_kind_is_taken_and_executed(self, seller):
        kinds, declaration = map(
            import_module, ("portal.documents.kinds", "portal.formats.declaration")
        )
        text = declaration.Field("text", "Текст", resolve_name("portal.formats.types:Text")(50))
        format = declaration.Format("Old", "Старый", "", (declaration.Group("Текст", (text,)),))
        seen = []

        class Handler(kinds.Handler):
            def check(self, case):
                pass

            def apply(self, case):
                seen.append(case.values["text"])

            def save(self):
                pass

        power = resolve_name("portal.parties.powers:POWERS")["otc.report"]
        kinds.register(kinds.Kind(format, "otc", (power,), Handler, assistant=kinds.Assistant()))
        try:
            sent = seller.send({"kind": "Old", "fields": {"text": "Привет"}})
        finally:
            del kinds.INCOMING["Old"]
        assert (sent["status"], seen) == ("executed", ["Привет"])

    def test_a_job_runs(self, db, monkeypatch):
        monkeypatch.setattr(registry, "jobs", dict(registry.jobs))
        old, seen = import_module("portal.workdays.jobs"), []
        old.handler("old")(seen.append)
        old.schedule("old", "key", clock.now())
        jobs.DUTY.finish()
        assert seen == ["key"]

    def test_a_listener_hears_the_signal(self, db):
        listeners, seen = import_module("portal.workdays.uptime").listeners, []
        span = {"since": clock.now() - timedelta(minutes=1), "until": clock.now()}
        listeners.append(lambda *times: seen.append(times))
        try:
            uptime.outage_found.send(None, **span)
        finally:
            listeners.clear()
        assert seen == [tuple(span.values())]

    def test_a_book_gets_its_title_and_its_receiver(self):
        resolve_name("portal.banking.models:BOOKS")["old"] = "Старая книга"
        resolve_name("portal.banking.statements:receivers")["old"] = print
        book = registry.bank_books.pop("old")
        assert (book.title, book.receive) == ("Старая книга", print)
