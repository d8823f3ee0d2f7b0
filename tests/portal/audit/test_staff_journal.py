"""Every change that staff make is in the journal. `StaffClient` holds other tests to that too."""

import json
from datetime import timedelta

import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import connection
from django.http import HttpResponse
from django.urls import path

from portal import urls
from portal.audit import digests, staff_journal, triggers
from portal.audit.models import Digest, RowChange, StaffAction
from portal.books import bulk
from portal.database.attribution import unattributed
from portal.market.models import Rate
from portal.parties import invitations
from portal.parties.models import Organisation
from portal.web.access import staff_only
from portal.wiring.registry import registry
from portal.workdays import clock
from tests.support import market, otc
from tests.support.accounts import NOW
from tests.support.web import form_values

DAY_OFF = {"date": "03.03.2026", "type": "off", "reason": "Указ"}


@staff_only
def write_every_way(request):
    rate = Rate(name="fee", section="GAS", valid_from=NOW.date(), value=1)
    bulk.insert([rate])
    Rate.objects.filter(pk=rate.pk).update(value=2)
    with connection.cursor() as cursor:
        cursor.execute("delete from market_rate where id = %s", [rate.pk])
    return HttpResponse(status=302)


urlpatterns = [
    path("staff/new/", write_every_way),
    path("staff/hidden/", unattributed()(write_every_way)),
    *urls.urlpatterns,
]


def changes(action=None):
    return (action or StaffAction.objects.latest("id")).changes


def test_every_table_is_watched_and_named_unless_it_is_left_out(db):
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT tgrelid::regclass::text FROM pg_trigger WHERE tgname = 'staff_journal'"
        )
        unwatched = set(connection.introspection.table_names()) - {
            row[0] for row in cursor.fetchall()
        }
    left_out = set(apps.get_models(include_auto_created=True)) - set(triggers.watched())
    assert unwatched == {"django_migrations"} | {
        each._meta.db_table for each in left_out if not each._meta.proxy
    }
    assert {triggers.label_of(each._meta) for each in triggers.watched()} == set(
        registry.table_labels
    )


@pytest.mark.urls(__name__)
def test_a_new_route_is_covered_however_it_writes(staff):
    staff.browser.post("/staff/new/")
    values = [
        [each[side] and each[side]["value"] for side in ("before", "after")] for each in changes()
    ]
    assert values == [[None, "1.000000"], ["1.000000", "2.000000"], ["2.000000", None]]


@pytest.mark.urls(__name__)
def test_a_route_that_gets_round_the_journal_fails_its_test(staff):
    with pytest.raises(AssertionError, match="market_rate"):
        staff.browser.post("/staff/hidden/")


def test_the_page_shows_who_when_before_and_after(staff, seller):
    form = staff.browser.get(page := f"/staff/organisations/{seller.organisation.pk}/edit/")
    staff.browser.post(page, form_values(form) | {"name": "АО «Новое имя»", "needs_approval": "on"})
    listing = staff.page("/staff/actions/", q="новое имя", model="parties.Organisation")
    assert f"02.03.2026 10:00 {staff.person} Организация — изменение" in listing
    entry = staff.page("/staff/actions/1/")
    assert "Наименование АО «Учебный нефтезавод» АО «Новое имя»" in entry
    assert "второй представитель нет да" in entry
    whole = json.loads(staff.browser.get("/staff/actions/1/file/").content)
    assert whole[-1][0]["before"]["inn"] == seller.organisation.inn


def test_a_file_is_recorded_by_its_digest_and_its_execution_is_not_the_senders_act(staff):
    market.load(staff, market.tables({}))
    (only,) = changes()
    assert (only["model"], only["after"]["content"][:7]) == ("documents.Submission", "sha256:")


def test_no_secret_enters_the_journal(staff, seller):
    staff.browser.post("/staff/trust/new-key/", {"suite": "ecdsa"})
    link = staff.browser.post(f"/staff/people/{seller.person.pk}/invite/").context["link"]
    old, new = staff.details["password"], "Совсем-другой-пароль"
    staff.browser.post(
        "/account/password/", {"old_password": old, "new_password1": new, "new_password2": new}
    )
    staff.person.refresh_from_db()
    written = json.dumps([each.changes for each in StaffAction.objects.all()])
    assert StaffAction.objects.count() == 3
    for secret in (staff.person.password, link.split("/")[-2], b"PRIVATE KEY".hex()):
        assert secret not in written


def test_participants_refusals_and_reading_leave_no_entry(staff, seller):
    otc.register(seller)
    seller.browser.post("/account/tokens/", {"name": "1С", "scopes": "read", "days": 30})
    staff.browser.post("/staff/calendar/", DAY_OFF | {"date": "никогда"})
    staff.page("/staff/organisations/")
    assert (StaffAction.objects.count(), RowChange.objects.count()) == (0, 0)


def test_a_command_on_the_server_is_recorded(staff):
    call_command("createsuperuser", username="second", email="a@b.example", interactive=False)
    assert changes()[0]["after"]["is_staff"] == "true"
    assert "Команда на сервере" in staff.page("/staff/actions/")


def test_a_change_whose_process_died_enters_the_chain_later(staff, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(staff_journal, "seal", lambda action: None)
        with staff_journal.command("load", staff.person):
            Organisation.objects.filter(is_operator=True).update(address="Новый")
    RowChange.objects.update(noted_at=clock.real_now() - timedelta(minutes=2))
    staff_journal.DUTY.finish()
    assert (StaffAction.objects.get().person, RowChange.objects.count()) == (staff.person, 0)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE audit_staffaction SET person_id = NULL WHERE chain_number = 1",
        "UPDATE audit_staffaction SET changes = '[]' WHERE chain_number = 1",
        "DELETE FROM audit_staffaction WHERE chain_number = 1",
    ],
)
def test_the_audit_and_the_digest_cover_it(staff, statement):
    for reason in ("Указ", "Приказ"):
        staff.browser.post("/staff/calendar/", DAY_OFF | {"reason": reason})
    digests.issue(NOW.date())
    assert b'"staff"' in bytes(Digest.objects.get().content)
    assert list(digests.audit({})) == []
    connection.check_constraints()
    with connection.cursor() as cursor:
        cursor.execute(f"ALTER TABLE audit_staffaction DISABLE TRIGGER USER; {statement}")
    assert list(digests.audit({})) == ["Chain staff: entry 1 was changed or removed."]


def test_a_password_that_is_set_through_a_link_is_recorded_without_the_link(staff, client):
    form = client.get(invitations.invite(staff.person), follow=True).request["PATH_INFO"]
    client.post(
        form, dict.fromkeys(("new_password1", "new_password2"), "Другой-вымышленный-пароль")
    )
    entry = StaffAction.objects.get()
    assert (entry.person, "<token>" in entry.source) == (staff.person, True)
    assert changes()[0]["before"]["password"] != changes()[0]["after"]["password"]
