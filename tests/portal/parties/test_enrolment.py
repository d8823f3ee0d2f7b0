import re

from django.test import Client

from portal.mail.models import Letter
from portal.parties.models import ApiToken, Organisation, Person
from tests.support.accounts import text_of

COMPANY = {"name": "ООО «Пример»", "is_resident": "on", "inn": "9909999996", "code": "PRIMER000001"}
CLERK = {"full_name": "Примерова Инна", "email": "inna@primer.example", "username": "Inna"}
TERMS = {"valid_from": "01.03.2026", "valid_until": "01.03.2027", "powers": ["otc.report"]}
PASSWORD = dict.fromkeys(("new_password1", "new_password2"), "длинный пароль 1")


def test_from_enrolment_to_signing_in(staff):
    page = staff.browser.post("/staff/organisations/new/", COMPANY).url
    link = re.search(
        r"/invitation/\S+/", text_of(staff.browser.post(f"{page}invite/", CLERK | TERMS))
    )[0]
    assert Letter.objects.get().recipient == CLERK["email"]

    clerk = Client()
    assert "ООО «Пример»" in text_of(clerk.post(clerk.get(link).url, PASSWORD, follow=True))
    assert "Ссылка не действует" in text_of(Client().get(link, follow=True))
    again = Client().post("/sign-in/", {"username": "inna", "password": PASSWORD["new_password1"]})
    assert again.url == "/"


def test_an_organisations_numbers_are_checked(staff):
    wrong = COMPANY | {"inn": "9909999994", "ogrn": "1", "kpp": "12", "code": "ПРИМЕР"}
    form = staff.browser.post("/staff/organisations/new/", wrong).context["form"]
    assert set(form.errors) == {"inn", "ogrn", "kpp", "code"}
    staff.browser.post("/staff/organisations/new/", COMPANY | {"is_resident": "", "inn": "BY-190"})
    assert not Organisation.objects.get(inn="BY-190").is_resident


def test_a_refused_mandate_leaves_no_person_behind(staff, seller):
    path = f"/staff/organisations/{seller.organisation.pk}/invite/"
    response = staff.browser.post(path, CLERK | TERMS | {"valid_until": "01.01.2026"})
    assert "Срок кончается раньше" in text_of(response)
    assert not Person.objects.filter(username="Inna").exists()


def test_a_login_is_taken_in_any_letter_case(staff):
    response = staff.browser.post("/staff/colleagues/", CLERK | {"username": "SELLER"})
    assert "уже занято" in text_of(response)


def test_staff_record_mandates_for_a_known_person_and_for_an_agent(staff, seller, buyer):
    page = f"/staff/organisations/{buyer.organisation.pk}/"
    staff.browser.post(f"{page}mandate/", TERMS | {"person": "seller", "number": "Д-1"})
    staff.browser.post(f"{page}agent/", TERMS | {"agent": seller.organisation.pk, "number": "Д-2"})
    assert f"Д-1 {seller.person}" in staff.page(page)
    assert f"Д-2 {seller.organisation}" in staff.page(page)


def test_a_token_is_shown_once_stored_hashed_and_revocable(seller):
    secret = seller.browser.post(
        "/account/tokens/", {"name": "1С", "scopes": "read", "days": 30}
    ).context["secret"]
    token, program = (
        ApiToken.objects.get(name="1С"),
        Client(headers={"Authorization": f"Bearer {secret}"}),
    )
    assert secret not in str(vars(token)) + seller.page("/account/tokens/")
    assert program.get("/api/v1/reports/").status_code == 200
    seller.browser.post(f"/account/tokens/{token.pk}/revoke/")
    assert program.get("/api/v1/reports/").status_code == 401


def test_a_blocked_person_loses_the_session_and_the_token(staff, seller):
    assert seller.browser.get("/").status_code == 200
    staff.browser.post(f"/staff/people/{seller.person.pk}/", CLERK)
    assert seller.browser.get("/").url.startswith("/sign-in/")
    assert seller.api.get("/api/v1/reports/").status_code == 401
