"""The one search."""

import pytest
from django.db.models import Value

from portal.documents.models import Outgoing
from portal.parties.models import Organisation
from portal.web import search
from tests.support import otc

pytestmark = pytest.mark.slow


@pytest.fixture
def position(seller):
    return otc.register(
        seller, ContractNumber="ЗК-770/АС", ENumber="ИСХ-О17", Product="Бензин «Зимний»"
    )


def test_the_database_and_python_make_the_same_key(db):
    text = "".join(map(chr, (*range(32, 127), *range(0x410, 0x450)))) + "Ёё№«»–\u00a0"
    keys = Organisation.objects.values_list(search.Key(Value(text)), flat=True)
    assert keys.first() == search.key(text)


def test_a_position_is_found_however_it_is_typed(seller, position):
    for typed in (
        "ЗК-770/АС",
        "3k-770/ac",  # look-alikes
        "pr-770/fc",  # the Latin layout
        " зк – 77О ",
        ",typby pbvybq",
        'бензин "зимний"',
        otc.party("buyer").inn,
        "топливная сеть",
        f"№ {position}",
    ):
        assert f"Позиция № {position}: Бензин" in seller.page("/search/", q=typed), typed
        assert "ЗК-770/АС" in seller.page("/otc/positions/", q=typed), typed


def test_documents_are_found_by_their_numbers(seller, position):
    assert "Отчет о внебиржевом договоре № ИСХ-О17" in seller.page("/search/", q="исх-017")
    notice = Outgoing.objects.latest("id")
    assert notice.filename in seller.page("/search/", q=notice.number.lower())


def test_nothing_of_another_organisation_is_found(buyer2, position):
    number = Outgoing.objects.latest("id").number
    for typed in ("ЗК-770", "ИСХ-О17", number, otc.party("seller").inn, "Продавцова"):
        assert "Ничего не найдено" in buyer2.page("/search/", q=typed), typed


def test_staff_find_organisations_only_with_the_role(staff):
    assert "ИНН 9900000017" in staff.page("/search/", q="ytantpfdjl")
    staff.person.staff_roles = ["auctions"]
    staff.person.save()
    assert "Организации" not in staff.page("/search/", q="нефтезавод")


def test_forms_and_help_are_found(seller):
    assert "П-02. Поручение на списание" in seller.page("/search/", q="g-02")
    assert "Ошибка otc.contractor" in seller.page("/search/", q="otc.contractor")


def test_wildcards_and_strange_texts_are_only_text(seller, position):
    for typed in ("%%%", "___", "\\", "\0", "«»", "9" * 30, "x" * 300, "²²²"):
        assert "Позиция №" not in seller.page("/search/", q=typed), typed
