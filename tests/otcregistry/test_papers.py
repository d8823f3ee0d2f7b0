"""Appendices 03, 04, 05 and 10."""

from datetime import date

import pytest

from portal.background.models import Job
from portal.formats.values.words import date_in_words
from portal.mail.models import Letter
from portal.parties import mandates
from portal.parties.models import Consent, Mandate
from portal.sandbox import time_travel
from portal.workdays import clock
from tests.support.web import form_values, pdf_text


def printed(account, path, **typed):
    return pdf_text(
        account.browser.post(path, form_values(account.browser.get(path)) | typed).content
    )


def test_dates_in_words():
    assert (
        date_in_words(date(2026, 3, 23)) == "двадцать третье марта две тысячи двадцать шестого года"
    )


@pytest.mark.parametrize(
    ("name", "says"),
    [
        ("representative", "регистрировать внебиржевые договоры"),
        ("extracts", "получать выписки"),
        ("consent", "152-ФЗ"),
    ],
)
def test_a_persons_papers_come_filled_in(seller, name, says):
    text = printed(seller, f"/otc/papers/{name}/", passport="00 00 #000000")
    assert all(
        each in text for each in (says, seller.person.full_name, "00 00 #000000", "второе марта")
    )
    assert name == "consent" or (
        "без права передоверия" in text and seller.organisation.ogrn in text
    )


def test_papers_from_recorded_mandates(seller, agent, buyer):
    parent = Mandate.objects.get(agent=agent.organisation)
    text = printed(seller, f"/otc/papers/agent/{parent.pk}/")
    assert all(
        each in text
        for each in ("с правом передоверия", seller.organisation.inn, agent.organisation.inn)
    )
    text = printed(agent, f"/otc/papers/representative/{parent.delegations.get().pk}/")
    assert all(each in text for each in ("передоверяет", parent.number, seller.organisation.name))
    assert buyer.browser.get(f"/otc/papers/agent/{parent.pk}/").status_code == 404


def test_a_consent_is_recorded_and_ends_thirty_days_after_its_withdrawal(staff, seller):
    page, missing = f"/staff/organisations/{seller.organisation.pk}/", "Нет действующего согласия"
    assert missing in staff.page(page)
    staff.browser.post(f"{page}consent/", {"person": seller.person.pk, "given_on": "01.03.2026"})
    staff.browser.post(
        f"/staff/consents/{Consent.objects.get().pk}/withdraw/", {"asked_on": "02.03.2026"}
    )
    clock.set_sandbox_time(clock.at(date(2026, 3, 31)))
    assert missing not in staff.page(page)
    clock.set_sandbox_time(clock.at(date(2026, 4, 1)))
    assert missing in staff.page(page)


def test_reminders_come_before_a_mandate_ends(seller, agent):
    Mandate.objects.filter(principal=seller.organisation).exclude(person=seller.person).update(
        valid_until=date(2026, 4, 5)
    )
    Job.objects.exclude(name="parties.remind_of_mandates").delete()  # the others are slow

    def letters_by(day):
        time_travel.move_to(clock.at(day, 12))
        return sorted(Letter.objects.values_list("recipient", flat=True))

    both = [agent.person.email, seller.person.email]
    assert (letters_by(date(2026, 3, 5)), letters_by(date(2026, 3, 28))) == ([], both)
    assert "05.04.2026 Истекает доверенность" in seller.page("/")
    assert letters_by(date(2026, 4, 10)) == sorted(both * 2)


def test_a_renewed_mandate_needs_no_reminder(seller):
    Mandate.objects.filter(person=seller.person).update(valid_until=date(2026, 3, 20))
    assert "оформите новую" in seller.page("/")
    days = {"valid_from": date(2026, 3, 21), "valid_until": date(2027, 3, 20)}
    powers = Mandate.objects.get(person=seller.person).powers
    mandates.give(
        Mandate(organisation=seller.organisation, person=seller.person, powers=powers, **days)
    )
    assert "оформите новую" not in seller.page("/")
