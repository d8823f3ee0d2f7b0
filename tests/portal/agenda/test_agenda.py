"""Deadlines on the home page, in the calendar feed and in the morning's letter."""

import re
from datetime import date, timedelta
from email import message_from_bytes, policy

import pytest
from django.test import Client
from icalendar import Calendar

from portal.agenda import letters
from portal.agenda.models import Horizon
from portal.mail.models import Letter
from portal.web import menu
from portal.wiring.registry import registry
from portal.workdays import clock
from tests.support import otc
from tests.support.accounts import NOW, text_of

FRIDAY = date(2026, 3, 6)


@pytest.fixture(autouse=True)
def deadlines(monkeypatch, seller):
    """One more regulation, which has something only for the seller."""

    def reminders(actor):
        if actor.organisation == seller.organisation:
            yield menu.Reminder("Оплатить; срочно,\nEND:VEVENT", "/documents/", FRIDAY)
            yield menu.Reminder("Подписать договор", "/inbox/", NOW + timedelta(hours=5), True)
            yield menu.Reminder("Отчитаться", "/drafts/", date(2026, 2, 27))

    monkeypatch.setattr(registry, "reminders", [*registry.reminders, reminders])


def subscribe(account):
    page = account.browser.post("/account/reminders/", {"action": "new-feed"})
    return re.search(r"/calendar/[\w-]+\.ics", page.text)[0]


def written():
    letters.DUTY.finish()
    found = [
        message_from_bytes(bytes(each.message), policy=policy.default)
        for each in Letter.objects.order_by("id")
    ]
    Letter.objects.all().delete()
    return [(each["To"], each.get_content()) for each in found]


def test_the_home_page_says_what_to_sign_and_what_is_due_soonest_first(seller, buyer):
    page = seller.page("/")
    assert "Ждет вашей подписи Подписать договор, срок 02.03.2026 15:00" in page
    assert re.search(
        "27.02.2026 Срок прошел Отчитаться 02.03.2026 15:00 Подписать договор 06.03.2026 Оплатить",
        page,
    )
    assert "Оплатить" not in buyer.page("/")


def test_a_refusal_stays_on_the_home_page_until_it_is_mended(seller):
    report = otc.report(Price="договорная")
    seller.send(otc.xml(report))
    assert re.search(f"Отказы .*{report['ENumber']} .*«договорная»", seller.page("/"))
    seller.send(otc.xml(report | {"Price": "1"}))
    assert "Отказы" not in seller.page("/")


def test_the_feed_needs_no_sign_in_and_keeps_text_as_text(seller):
    feed = Client().get(subscribe(seller))
    events = Calendar.from_ical(feed.content).walk("VEVENT")
    assert [
        (each.decoded("dtstart"), each["summary"].removeprefix("[Учебный стенд] "))
        for each in events
    ] == [
        (date(2026, 2, 27), "Отчитаться"),
        (NOW + timedelta(hours=5), "Подписать договор"),
        (FRIDAY, "Оплатить; срочно,\nEND:VEVENT"),
    ]


def test_a_feeds_address_stops_working_when_it_is_replaced_or_switched_off(seller):
    first, second = subscribe(seller), subscribe(seller)
    assert [Client().get(each).status_code for each in (first, second)] == [404, 200]
    off = seller.browser.post("/account/reminders/", {"action": "stop-feed"}, follow=True)
    assert "Календарь отключен" in text_of(off)
    assert Client().get(second).status_code == 404


@pytest.mark.parametrize(("horizon", "has_friday"), [(Horizon.THREE, False), (Horizon.FIVE, True)])
def test_one_letter_a_day_looks_as_far_ahead_as_was_asked(seller, horizon, has_friday):
    seller.browser.post("/account/reminders/", {"action": "letters", "horizon": horizon})
    ((address, text),) = written()
    assert (address, "Оплатить" in text) == ("seller@sandbox.example", has_friday)
    assert "27.02.2026 (срок прошел), АО «Учебный нефтезавод»" in text
    assert written() == []
    for moment, count in (
        (clock.at(FRIDAY, 7), 0),
        (clock.at(FRIDAY, 8), 1),
        (clock.at(date(2026, 3, 7), 9), 0),
    ):
        clock.set_sandbox_time(moment)
        assert len(written()) == count


def test_letters_come_unasked_in_a_real_installation_only(seller, settings):
    assert written() == []
    settings.SANDBOX = False
    seller.person.preferences.delete()
    with clock.held_at(NOW):
        assert [address for address, _ in written()] == ["seller@sandbox.example"]


def test_one_persons_trouble_stops_nobody_elses_letter(seller, agent):
    def broken(actor):
        return 1 / (actor.organisation != seller.organisation) and [menu.Reminder("Срок", "/", NOW)]

    registry.reminders.append(broken)
    for each in (seller, agent):
        each.browser.post("/account/reminders/", {"action": "letters", "horizon": Horizon.ONE})
    assert [address for address, _ in written()] == ["agent@sandbox.example"]
