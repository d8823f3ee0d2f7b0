import pytest
from django.core.management import CommandError, call_command

from portal.documents.models import Document
from portal.workdays import clock
from tests.support import otc
from tests.support.accounts import NOW, listing


def put_clock(account, **body):
    return account.api.put("/api/v1/sandbox/clock/", body, "application/json")


def test_the_accounts_file(db):
    accounts = listing()
    assert set(accounts) == {
        "seller", "buyer", "buyer2", "buyer3", "agent", "viewer", "customer", "controller", "staff"
    }  # fmt: skip
    assert accounts["viewer"]["organisation"] == accounts["buyer"]["organisation"]
    assert {len(each["organisation"]["code"]) for each in accounts.values()} == {12}


def test_moving_the_clock_finishes_queued_work_first(staff, seller):
    seller.post(otc.xml(otc.report()), {"Prefer": "respond-async"})
    assert put_clock(staff, now="2026-03-05T12:00:00+03:00").status_code == 200
    assert (clock.now().day, Document.objects.get().decided_at) == (5, NOW)


def test_a_running_clock_advances(staff):
    put_clock(staff, running=True)
    assert NOW < clock.now() < clock.now()


def test_only_staff_move_the_clock_and_only_forward(staff, seller):
    assert put_clock(seller, now="2026-03-05T12:00:00+03:00").status_code == 403
    assert "только вперед" in put_clock(staff, now="2026-03-01T12:00:00+03:00").json()["now"][0]
    assert clock.now() == NOW


def test_a_real_installation_has_no_movable_clock(staff, settings):
    settings.SANDBOX = False
    assert put_clock(staff, now="2040-01-01T00:00:00Z").status_code == 404
    assert abs((clock.now() - clock.real_now()).total_seconds()) < 60


def test_a_sandboxs_database_cannot_serve_a_real_installation(db, settings):
    settings.SANDBOX = False
    with pytest.raises(CommandError, match="holds a sandbox"):
        call_command("install")


def test_only_a_demo_signs_in_without_a_password(db, client, settings):
    assert "Учебный стенд" in client.get("/sign-in/").text
    assert client.post("/sandbox/sign-in/staff/").status_code == 404
    settings.DEMO = True
    assert "/sandbox/sign-in/agent/" in client.get("/sign-in/").text
    assert client.post("/sandbox/sign-in/staff/").url == "/"
