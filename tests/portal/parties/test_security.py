import json
import logging
import re
from datetime import timedelta

import pytest
from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_static.models import StaticDevice
from django_otp.plugins.otp_totp.models import TOTPDevice

from portal import logs
from portal.mail.models import Letter
from portal.parties import invitations, tokens
from portal.parties.models import ApiToken, Authenticator, Person
from portal.workdays import clock
from tests.support import auctions, futures, otc
from tests.support.accounts import text_of
from tests.support.running import cabinet
from tests.support.web import refused_by


def sign_in(account, password=None, name=None):
    client = Client()
    fields = {"username": name or account.role, "password": password or account.details["password"]}
    return client, client.post("/sign-in/", fields)


def is_in(client):
    return client.get("/").status_code == 200


def code(drift=0):
    return f"{totp(Authenticator.objects.get().bin_key, drift=drift):06}"


def test_a_second_factor_and_its_recovery_codes(seller):
    seller.page("/account/second-factor/")
    used = code()
    recovery = seller.browser.post("/account/second-factor/", {"code": used}).context["codes"]
    for given, works in (
        (used, False),
        (code(1), True),
        (recovery[0].upper(), True),
        (recovery[0], False),
    ):
        for model in (TOTPDevice, StaticDevice):
            model.objects.update(throttling_failure_count=0)
        client, response = sign_in(seller)
        assert (response.url, is_in(client)) == ("/sign-in/code/", False)
        response = client.post("/sign-in/code/", {"code": given})
        assert is_in(client) == works
        assert works or refused_by(response) == ["code.wrong"]

    client, password = (
        Client(),
        dict.fromkeys(("new_password1", "new_password2"), "длинный пароль 1"),
    )
    client.post(client.get(invitations.invite(Person.objects.get(username="seller"))).url, password)
    assert not is_in(client)


def test_staff_of_a_real_installation_must_set_one_up(staff, settings):
    settings.SANDBOX = False
    client, _ = sign_in(staff)
    assert "обязателен" in text_of(client.get("/sign-in/code/"))
    assert not is_in(client)
    client.post("/sign-in/code/", {"code": code()})
    assert is_in(client)


def test_five_wrong_passwords_lock_the_name(seller, buyer):
    for name in ("seller", "SELLER", " Seller", "ｓeller", "seller"):
        sign_in(seller, "wrong", name)
    client, response = sign_in(seller)
    assert (response.status_code, is_in(client)) == (429, False)
    assert is_in(sign_in(buyer)[0])


def test_a_reset_does_not_tell_whether_the_name_is_known(seller, client):
    pages = [
        client.post("/sign-in/reset/", {"username": name}, follow=True)
        for name in ("nobody", "Seller")
    ]
    assert text_of(pages[0]) == text_of(pages[1])
    assert Letter.objects.get().recipient == "seller@sandbox.example"


def test_a_token_has_scopes_and_an_end(buyer):
    page = buyer.browser.post("/account/tokens/", {"name": "Робот", "scopes": ["read"], "days": 30})
    secret = re.search(r"cab_[\w-]+", page.text)[0]
    buyer.api = Client(headers={"Authorization": f"Bearer {secret}"})
    assert buyer.api.get("/api/v1/reports/").status_code == 200
    assert "«Отправлять документы»" in buyer.post(otc.xml(otc.report())).json()["detail"]
    assert (
        "«Подавать заявки" in buyer.api.post("/api/v1/auctions/sessions/1/bids/").json()["detail"]
    )
    ApiToken.objects.filter(name="Робот").update(expires_at=clock.real_now() - timedelta(seconds=1))
    assert tokens.in_header(f"Bearer {secret}") is None


def test_rate_limits(seller, buyer, client, settings, monkeypatch):
    settings.REQUESTS_A_MINUTE = 3
    monkeypatch.setattr("portal.web.guards.WINDOW_SECONDS", 10**9)
    assert [seller.api.get("/api/v1/reports/").status_code for _ in range(4)] == [
        200,
        200,
        200,
        429,
    ]
    assert buyer.api.get("/api/v1/reports/").status_code == 200
    faults = [
        client.post("/se/ws/call_process/send_otc_document", b"", "text/xml") for _ in range(4)
    ]
    assert ["http.429" in each.text for each in faults] == [False, False, False, True]
    assert int(faults[-1]["Retry-After"]) > 0


def test_a_staff_role_opens_only_its_own_part(staff, seller, customer):
    position, report = otc.register(seller), seller.send(otc.xml(otc.report()))
    proposal = customer.send(auctions.proposal())
    Person.objects.filter(username="staff").update(staff_roles=["auctions"])
    for path, status in {
        "/staff/auctions/": 200,
        f"/documents/{proposal['id']}/": 200,
        f"/documents/{report['id']}/": 404,
        f"/otc/positions/{position}/": 403,
        "/staff/clearing/": 403,
        "/staff/bank/payouts/": 403,
        "/staff/colleagues/": 403,
        "/new/futures.day/": 403,
    }.items():
        assert staff.browser.get(path).status_code == status, path
    assert staff.api.get(f"/api/v1/otc/positions/{position}/").status_code == 403
    assert staff.api.get(report["answer"]).status_code == 404
    assert staff.post(futures.listing()).status_code == 403
    assert "Операционный день" not in staff.browser.get("/").text


def test_pages_carry_a_policy_and_a_request_id(seller):
    response = seller.browser.get("/")
    assert "script-src 'self';" in response["Content-Security-Policy"]
    assert "unsafe" not in response["Content-Security-Policy"]
    assert len(response["X-Request-ID"]) == 32


def test_a_log_line_does_not_quote_an_errors_text():
    secret = "цена договора"
    with pytest.raises(ValueError, match=secret) as caught:
        raise ValueError(secret)
    record = logging.makeLogRecord(
        {"msg": "failed", "exc_info": (caught.type, caught.value, caught.tb)}
    )
    line = logs.JsonFormatter().format(record)
    assert (json.loads(line)["error"], secret in line) == ("ValueError", False)


@pytest.mark.slow
def test_the_deployment_checks_are_clean(tmp_path):
    env = {"CABINET_PUBLIC_URL": "https://cabinet.example", "CABINET_SECRET_KEY": "abcdefgh" * 8}
    done = cabinet("check", "--deploy", "--fail-level", "WARNING", cwd=tmp_path, **env)
    assert done.returncode == 0, done.stderr


def test_an_old_password_must_be_changed_before_anything_else(seller, client, settings):
    settings.PASSWORD_DAYS, old = 90, seller.details["password"]
    Person.objects.update(password_set_at=clock.real_now() - timedelta(80))
    assert "Истекает пароль" in seller.page("/")
    Person.objects.update(password_set_at=clock.real_now() - timedelta(91))
    client.post("/sign-in/", {"username": "seller", "password": old})
    assert client.get("/documents/").url == "/account/password/"

    def change(new):
        fields = {"old_password": old, "new_password1": new, "new_password2": new}
        return client.post("/account/password/", fields)

    assert refused_by(change(old)) == ["password.same"]
    change("совсем другой пароль")
    assert "Истекает пароль" not in text_of(client.get("/"))


def test_a_low_rate_limit_still_guards_signing_in(db, client, settings, monkeypatch):
    settings.REQUESTS_A_MINUTE = 50
    monkeypatch.setattr("portal.web.guards.WINDOW_SECONDS", 10**9 + 1)
    assert [client.post("/sign-in/reset/").status_code for _ in range(4)] == [200, 200, 200, 429]
    assert client.post("/verify/").status_code == 200
