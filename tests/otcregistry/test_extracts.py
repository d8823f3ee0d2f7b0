"""Clauses 6.4 and 6.5, and Appendix 06."""

import hashlib
from datetime import date, datetime

import pytest
from django.db import DatabaseError, transaction

from otcregistry.models import Disclosure, InformationRequest
from portal.crypto import cms, keyring
from portal.formats.writing import streaming_xlsx
from portal.parties.models import Mandate
from portal.workdays import clock
from tests.support import otc, sheets
from tests.support.accounts import NOW, text_of
from tests.support.web import fill, refused_by, send_draft

ON_PAPER = {
    "name": "Учебное ведомство",
    "number": "В-1",
    "signed_by": "Заместитель",
    "received_on": "02.03.2026",
}
POSITION = 4


def rows(content):
    return list(sheets.first_sheet(content).iter_rows(min_row=6, values_only=True))


def extract(account, **filters):
    return account.api.get("/api/v1/otc/extract.xlsx", filters).getvalue()


def test_the_layout_of_appendix_06(seller):
    position = otc.register(seller, 4, Amount="99999999999999,9999", Product="=1+1 <&> _x0041_")
    sheet = sheets.first_sheet(extract(seller))
    assert [sheet[cell].value for cell in ("A1", "B2", "B3")] == [
        "Выписка из реестра внебиржевых договоров", "02.03.2026 10:00:00", seller.organisation.name,
    ]  # fmt: skip
    titles, values = ([cell.value for cell in sheet[row]] for row in (5, 6))
    assert (len(titles), titles[6], titles[-2:]) == (
        132,
        "Номер договора",
        ["Марка", "Температура застывания"],
    )
    received = datetime(2026, 3, 2, 10)  # noqa: DTZ001
    assert values[:6] == [received, "Отчет о внебиржевом договоре", received, None, position, 1]
    found = {title: value for title, value in zip(titles, values, strict=True) if value is not None}
    assert (found["Количество товара"], found["Цена товара, приведенная к базису поставки"]) == (
        "99999999999999,9999",
        21500,
    )
    assert (found["Дата договора"].date(), found["Стоимость доп. услуг (руб.)"], values[-1]) == (
        date(2026, 3, 2),
        "N",
        25,
    )
    product = sheet.cell(6, titles.index("Наименование товара") + 1)
    assert (product.data_type, product.value[:8]) == ("s", "=1+1 <&>")


def test_an_extract_follows_the_filters_and_the_access_rule(seller, agent, buyer):
    own, by_agent = otc.register(seller, 6), otc.register(agent)
    seller.send(otc.revoke(by_agent))
    assert [row[POSITION] for row in rows(extract(seller))] == [own, by_agent, by_agent]
    assert [row[POSITION] for row in rows(extract(seller, state="revoked"))] == [by_agent] * 2
    assert (
        rows(seller.browser.get("/otc/extract.xlsx", {"product": 6}).getvalue())
        == rows(extract(seller))[:1]
    )
    assert (len(rows(extract(agent))), rows(extract(buyer))) == (1, [])
    assert seller.api.get("/api/v1/otc/extract.xlsx", {"since": "вчера"}).status_code == 400


def test_a_long_extract_goes_on_over_further_sheets(seller, monkeypatch):
    monkeypatch.setattr(streaming_xlsx, "ROWS_A_SHEET", 2)
    for _ in range(3):
        otc.register(seller)
    assert [sheet.max_row - 5 for sheet in sheets.first_sheet(extract(seller)).parent] == [2, 1]


def test_a_formal_request_from_form_to_signed_extract(seller, buyer, staff):
    position, _ = otc.register(seller), otc.register(buyer, seller="buyer")
    receipt = send_draft(seller, fill(seller, "/new/OTCExtractRequest/", {"Reason": "Аудит"}))
    request = InformationRequest.objects.get()
    assert ("Принят к исполнению" in text_of(receipt), request.due_on) == (True, date(2026, 3, 10))
    assert buyer.browser.get(f"/otc/requests/{request.pk}/").status_code == 404

    for _ in range(2):
        staff.browser.post(f"/staff/otc/requests/{request.pk}/disclose/")
    assert (
        seller.api.get(f"/api/v1/documents/{request.document_id}/").json()["status"] == "executed"
    )
    (report,) = seller.api.get("/api/v1/reports/", {"kind": "OTCExtract"}).json()["results"]
    content, signature = (
        seller.api.get(report[link]).content for link in ("download", "signature")
    )
    assert cms.Message(signature).verify(content).signers == (keyring.signer().certificate,)
    assert [row[POSITION] for row in rows(content)] == [position]
    assert "Скачать выписку" in seller.page(f"/otc/requests/{request.pk}/")


def test_the_power_to_receive_extracts_does_not_open_the_register(seller, agent):
    position = otc.register(seller)
    request = {"kind": "OTCExtractRequest", "fields": otc.header() | {"Reason": "Аудит"}}
    assert agent.refusal(request) == [(None, "access.no_power")]
    Mandate.objects.filter(person=seller.person).update(powers=["otc.extract"])
    assert seller.send(request)["status"] == "accepted"
    assert seller.api.get(f"/api/v1/otc/positions/{position}/").status_code == 404


@pytest.mark.parametrize(("form", "due"), [
    ({"requester": "regulator"}, date(2026, 3, 5)),
    ({"requester": "other", "purpose": "Проверка"}, date(2026, 3, 10)),
    ({"requester": "regulator", "due_on": "03.03.2026"}, date(2026, 3, 3)),
])  # fmt: skip
def test_a_state_bodys_deadline(staff, form, due):
    staff.browser.post("/staff/otc/requests/new/", ON_PAPER | form)
    assert InformationRequest.objects.get().due_on == due
    clock.set_sandbox_time(clock.at(date(2026, 3, 11)))
    assert "Просрочен" in staff.page("/otc/requests/")


@pytest.mark.parametrize(
    ("form", "field"),
    [
        ({"requester": "other"}, "purpose"),
        ({"requester": "contractor", "purpose": "Аудит"}, "contractor"),
    ],
)
def test_an_incomplete_request(staff, form, field):
    assert list(
        staff.browser.post("/staff/otc/requests/new/", ON_PAPER | form).context["form"].errors
    ) == [field]


def test_a_disclosure_is_logged_for_good_and_hidden_from_participants(seller, staff):
    coal, _ = otc.register(seller, 6), otc.register(seller)
    scope = {"requester": "regulator", "product_type": 6, "contractor": seller.organisation.pk}
    staff.browser.post("/staff/otc/requests/new/", ON_PAPER | scope)
    staff.browser.post(f"/staff/otc/requests/{InformationRequest.objects.get().pk}/disclose/")
    log = Disclosure.objects.get()
    content = staff.browser.get(f"/inbox/{log.extract_id}/file/").content
    assert ([row[POSITION] for row in rows(content)], log.records, log.by) == (
        [coal],
        1,
        staff.person,
    )
    assert log.digest == hashlib.sha256(content).hexdigest()
    assert seller.browser.get(f"/inbox/{log.extract_id}/file/").status_code == 404
    assert "Учебное ведомство" not in seller.page("/otc/requests/")
    with pytest.raises(DatabaseError, match="only grows"), transaction.atomic():
        Disclosure.objects.all().delete()


def test_an_extract_is_handed_over_once_in_the_afternoon_and_under_a_mandate(seller, buyer, staff):
    send_draft(seller, fill(seller, "/new/OTCExtractRequest/", {"Reason": "Аудит"}))
    id = InformationRequest.objects.get().pk
    staff.browser.post(f"/staff/otc/requests/{id}/disclose/")

    def hand_to(account):
        mandate = account.person.mandates.get().pk
        return staff.browser.post(f"/staff/otc/requests/{id}/handover/", {"mandate": mandate})

    assert refused_by(hand_to(seller)) == ["otc.extract.hours"]
    clock.set_sandbox_time(NOW.replace(hour=14))
    assert refused_by(hand_to(buyer)) == ["invalid_choice"]
    hand_to(seller)
    assert "Выдана на носителе 02.03.2026 14:00" in seller.page(f"/otc/requests/{id}/")
    assert refused_by(hand_to(seller)) == ["otc.extract.handed"]


def test_the_extract_says_that_it_is_a_workbook(seller):
    assert seller.api.get("/api/v1/otc/extract.xlsx")["Content-Type"].endswith(
        "spreadsheetml.sheet"
    )
