"""Whoever could take money in someone's name is made known to them."""

from portal.mail.models import Letter
from tests.support.web import fill


def told(person):
    return [each.subject for each in Letter.objects.filter(recipient=person.email).order_by("id")]


def test_a_participant_hears_of_a_new_representative(staff, seller):
    who = {"full_name": "Вымышленный", "email": "new@else.example", "username": "new"}
    terms = {"valid_until": "31.12.2026", "powers": ["clearing.operate"]}
    fill(staff, f"/staff/organisations/{seller.organisation.pk}/invite/", who | terms)
    assert told(seller.person) == ["Записана новая доверенность"]
    assert Letter.objects.filter(recipient=who["email"]).count() == 1


def test_and_of_a_safeguard_that_is_switched_off(staff, seller):
    seller.organisation.signature_waived = False
    seller.organisation.save()
    path = f"/staff/organisations/{seller.organisation.pk}/edit/"
    fill(staff, path, {"needs_approval": "on"})
    assert told(seller.person) == []
    fill(staff, path, {"signature_waived": "on"})
    assert told(seller.person) == ["Изменен порядок приема документов"]


def test_a_person_hears_at_the_old_address_of_what_would_take_the_account_over(staff, seller):
    staff.browser.post(f"/staff/people/{seller.person.pk}/second-factor/")
    edited = {"full_name": "Тот же", "username": "seller", "email": "other@else.example"}
    staff.browser.post(f"/staff/people/{seller.person.pk}/", edited)
    assert told(seller.person) == ["Вход по коду отключен", "Изменен адрес электронной почты"]


def test_staff_hear_of_a_new_colleague(staff):
    who = {"full_name": "Вымышленный", "email": "new@else.example", "username": "new"}
    fill(staff, "/staff/colleagues/", who)
    assert told(staff.person) == ["Новый работник биржи"]
