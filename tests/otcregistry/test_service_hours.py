"""Clauses 3.7.4, 3.8 and 3.9."""

import uuid
from datetime import datetime

import pytest

from portal.documents.channels import mail
from portal.documents.models import Downtime, Submission
from portal.mail import inbox
from portal.parties.models import Mandate
from portal.workdays import clock
from tests.support import otc, signing, soap
from tests.support.accounts import text_of
from tests.support.web import file, fill, refused_by, send_draft


def at(text):
    clock.set_sandbox_time(datetime.fromisoformat(f"2026-03-{text}+03:00"))


def hand_in(staff, seller):
    bearer = Mandate.objects.get(person=seller.person).pk
    form = {
        "key": uuid.uuid4(),
        "bearer": bearer,
        "papers": "on",
        "file": file(otc.xml(otc.report())),
    }
    return staff.browser.post("/staff/otc/media/", form, follow=True)


def announce(staff, day, time, minutes):
    response = staff.browser.post(
        "/staff/otc/maintenance/", {"day": f"{day}.2026", "time": time, "minutes": minutes}
    )
    return [] if response.status_code == 302 else refused_by(response)


def test_staff_register_a_file_on_a_filers_behalf(staff, seller):
    at("02T14:00")
    assert f"Принял на бирже {staff.person}" in text_of(hand_in(staff, seller))
    submission = Submission.objects.get()
    assert (submission.sender, submission.channel) == (seller.organisation, "media")
    assert submission.documents.get().status == "executed"


@pytest.mark.parametrize("moment", ["02T13:59", "02T18:00", "07T15:00", "09T15:00"])
def test_media_are_taken_only_in_their_hours(staff, seller, moment):
    at(moment)
    assert refused_by(hand_in(staff, seller)) == ["otc.media.hours"]


def test_the_limits_on_maintenance(staff):
    assert announce(staff, "02.03", "09:00", 10) == ["otc.maintenance.dates"]
    assert announce(staff, "02.03", "10:00", 40) == []
    assert announce(staff, "02.03", "10:30", 5) == ["otc.maintenance.overlap"]
    assert announce(staff, "02.03", "20:00", 21) == ["otc.maintenance.daily"]
    assert announce(staff, "02.03", "23:40", 60) == []
    assert announce(staff, "04.03", "20:00", 61) == ["otc.maintenance.notice"]
    assert announce(staff, "05.03", "20:00", 721) == ["otc.maintenance.too_long"]
    assert announce(staff, "05.03", "20:00", 720) == []
    assert announce(staff, "31.03", "10:00", 120) == ["otc.maintenance.quarter"]
    assert announce(staff, "01.04", "10:00", 120) == []


def test_maintenance_closes_the_cabinet_and_the_services_but_not_mail_or_media(staff, seller):
    announce(staff, "02.03", "14:00", 30)
    assert "Технические работы с 02.03.2026 14:00" in seller.page("/")
    at("02T14:10")
    content = signing.sealed(otc.xml(otc.report()))
    response = seller.post(content)
    assert (response.status_code, response["Retry-After"]) == (503, "1201")
    assert soap.fault(soap.call("send_otc_document", file_content=content)) == "portal.maintenance"
    assert "черновик сохранен" in text_of(
        send_draft(seller, fill(seller, "/new/OTCContractReport/", otc.report()))
    )

    inbox.store(b"From: a@seller.example\r\nContent-Type: application/pkcs7-mime\r\n\r\n" + content)
    mail.advance_letters()
    hand_in(staff, seller)
    assert sorted(Submission.objects.values_list("channel", flat=True)) == ["mail", "media"]
    staff.browser.post(f"/staff/otc/maintenance/{Downtime.objects.get().pk}/call-off/")
    assert seller.post(content).status_code == 201
