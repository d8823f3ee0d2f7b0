"""Sessions, tokens, feeds and links end when they should, and secrets are not stored in clear."""

import pytest
from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from portal.parties import invitations, second_factor
from portal.parties.models import Authenticator
from tests.portal.parties.test_security import code, is_in, sign_in
from tests.support.accounts import text_of

PASSWORD = dict.fromkeys(("new_password1", "new_password2"), "Совсем-другой-пароль")


@pytest.fixture
def alive(seller):
    """Whether its session, its token and its feed work."""
    session, _ = sign_in(seller)
    feed = session.post("/account/reminders/", {"action": "new-feed"}).context["address"]

    def check():
        token, calendar = seller.api.get("/api/v1/reports/"), Client().get(feed)
        return is_in(session), token.status_code == 200, calendar.status_code == 200

    assert check() == (True, True, True)
    return check


def test_opening_an_account_again_revives_nothing(staff, seller, alive):
    link, path = invitations.invite(seller.person), f"/staff/people/{seller.person.pk}/"
    fields = {"username": "seller", "full_name": "Анна", "email": seller.person.email}
    staff.browser.post(path, fields)
    staff.browser.post(path, fields | {"is_active": "on"})
    assert alive() == (False, False, False)
    assert "Ссылка не действует" in text_of(Client().get(link, follow=True))
    assert is_in(sign_in(seller)[0])


def test_a_password_reset_ends_them_all_but_a_plain_change_keeps_programs_working(seller, alive):
    seller.person.refresh_from_db()
    old = {"old_password": seller.details["password"]}
    seller.browser.post("/account/password/", old | PASSWORD)
    assert alive() == (False, True, True)
    seller.person.refresh_from_db()
    client = Client()
    client.post(client.get(invitations.invite(seller.person)).url, PASSWORD)
    assert (alive(), is_in(client)) == ((False, False, False), True)


def test_staff_see_them_and_end_them(staff, seller, alive):
    path, token = f"/staff/people/{seller.person.pk}/", seller.person.tokens.get()
    for row in ("Сеанс в браузере", "127.0.0.1", "Токен «Учебный токен»", "Календарь сроков"):
        assert row in staff.page(path)
    staff.browser.post(f"{path}revoke/", {"token": token.pk})
    assert alive() == (True, False, True)
    staff.browser.post(f"{path}revoke/", {"sessions": ""})
    assert alive() == (False, False, True)
    staff.browser.post(f"{path}revoke/")
    assert (alive(), "Действующих нет" in staff.page(path)) == ((False, False, False), True)


def test_the_database_alone_gives_no_code(seller):
    seller.page("/account/second-factor/")
    recovery = seller.browser.post("/account/second-factor/", {"code": code()}).context["codes"]
    assert Authenticator.objects.get().bin_key.hex() not in TOTPDevice.objects.get().key
    assert not StaticToken.objects.filter(token__in=recovery)
    assert not second_factor.verify(seller.person, StaticToken.objects.first().token)


def test_an_earlier_releases_secrets_are_sealed_and_still_work(seller):
    device = TOTPDevice.objects.create(user=seller.person)
    StaticDevice.objects.create(user=seller.person).token_set.create(token="abcd2345")
    for _ in range(2):
        second_factor.encrypt_old_secrets()
    assert TOTPDevice.objects.get().key != device.key
    assert second_factor.verify(seller.person, f"{totp(device.bin_key):06}")
    assert second_factor.verify(seller.person, "abcd2345")
