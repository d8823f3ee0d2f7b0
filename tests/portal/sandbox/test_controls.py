import pytest
from lxml import html

from auctions.models import Session
from portal.formats.values.formatting import moment
from portal.sandbox import time_travel
from portal.workdays import clock
from portal.workdays.models import SandboxClock
from tests.support import auctions
from tests.support.accounts import NOW, text_of
from tests.support.web import refused_by

PAGE = "/staff/sandbox/"

pytestmark = pytest.mark.slow


def press(staff, label):
    button = html.fromstring(staff.browser.get(PAGE).text).xpath(
        f"//button[normalize-space()='{label}']"
    )[0]
    return staff.browser.post(PAGE, {button.get("name"): button.get("value")}, follow=True)


def test_jumping_to_the_next_event_and_to_a_later_one(staff, customer):
    customer.send(auctions.proposal())
    opens = Session.objects.get().starts_at
    time_travel.move_to(NOW)
    press(staff, "К ближайшему событию")
    assert NOW < clock.now() <= NOW.replace(minute=30)
    press(staff, moment(opens))
    assert clock.now() == opens


def test_the_clock_steps_runs_and_stops(staff):
    assert "Часы переведены на 03.03.2026 10:00" in text_of(
        press(staff, "К следующему рабочему дню")
    )
    press(staff, "Пустить часы")
    assert SandboxClock.objects.get().running_since
    press(staff, "Остановить часы")
    assert SandboxClock.objects.get().running_since is None


def test_a_typed_time_must_lie_ahead(staff):
    assert refused_by(staff.browser.post(PAGE, {"day": "1.3.26", "time": "9"})) == ["sandbox.clock"]
    staff.browser.post(PAGE, {"day": "2.3.26", "time": "11.30"})
    assert clock.now() == NOW.replace(hour=11, minute=30)


def test_a_real_installation_has_no_such_page(staff, settings):
    settings.SANDBOX = False
    assert staff.browser.get(PAGE).status_code == 404
