"""Forms, printed forms and papers."""

from decimal import Decimal

import pytest
from django.template.loader import render_to_string
from lxml import html

from clearing.handlers.procedures import PROCEDURES
from clearing.models import Order
from portal.documents.models import Attachment, Document, Outgoing
from portal.formats.values.words import quantity_in_words, roubles_in_words
from tests.support import sheets
from tests.support import stories as to
from tests.support.clearing import TRN, order
from tests.support.signing import Signer
from tests.support.web import file, fill, form_values, pdf_text, refused_by, send_draft

SCAN = b"%PDF-1.4 a scan"

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("amount", "words"),
    [
        ("1.01", "Один рубль 01 копейка"),
        ("2012.50", "Две тысячи двенадцать рублей 50 копеек"),
        ("0.22", "Ноль рублей 22 копейки"),
    ],
)
def test_amounts_in_words(amount, words):
    assert roubles_in_words(Decimal(amount)) == words
    assert quantity_in_words(Decimal("61.002")) == "Шестьдесят одна целая две тысячных"


def test_every_form_opens_for_whoever_may_send_it(house):
    for code, procedure in PROCEDURES.items():
        if code != "clearing.paper":
            account = house.account("controller" if code.startswith("К") else "seller")
            assert procedure.format.title in account.page(f"/new/{code}/")
            assert f'Type="{code}"' in account.page(f"/formats/{code}/")


def test_a_form_becomes_an_order_and_its_paper_has_words_and_service_marks(house):
    buyer = house.account("buyer")
    house.pay("buyer", "A", 5000)
    check = fill(
        buyer, f"/new/П-02/?Account={house.register('buyer', 'A')}", {"Amount": "1 200,50"}
    )
    assert "Одна тысяча двести рублей 50 копеек" in pdf_text(
        buyer.browser.get(check.wsgi_request.path.replace("check", "xml"), {"printed": 1}).content
    )
    send_draft(buyer, check)
    house.go("02 16:00")
    document = Document.objects.get(kind="П-02")
    paper = pdf_text(buyer.browser.get(f"/documents/{document.pk}/copy/").content)
    for text in (
        "260302-1",
        "02.03.2026 15:30",
        str(document.postings.get().pk),
        "Служебные отметки",
    ):
        assert text in paper


def test_rows_are_added_and_their_errors_point_at_their_own_fields(house):
    to.confirmed(house)
    seller = house.account("seller")
    assert "Отчет о проведении поставки партии" in seller.page(f"/clearing/contracts/{TRN}/")
    first = {"tradelist.0.Amount": "10", "tradelist.0.NumbersDocuments": "1"}
    grown = fill(seller, f"/new/П-08/?trn={TRN}", first | {"grow": "tradelist"})
    values, action = form_values(grown), grown.context["action"]
    assert (values["tradelist.0.BuyerId"], values["tradelist.1.trn"]) == (house.code("buyer"), "")
    wrong = seller.browser.post(action, values | {"tradelist.1.trn": "x"}, follow=True)
    assert set(wrong.context["form"].errors) == {
        f"tradelist.1.{name}" for name in ("trn", "Amount", "NumbersDocuments")
    }
    sent = send_draft(
        seller,
        seller.browser.post(action, values, follow=True),
        attachments=[file(SCAN, "накладная.pdf")],
    )
    assert "накладная.pdf" in sent.text
    path = f"/documents/attachments/{Attachment.objects.get().pk}/"
    assert (
        seller.browser.get(path).content,
        house.account("buyer").browser.get(path).status_code,
    ) == (SCAN, 404)


def test_a_package_under_one_signature_keeps_its_evidence(house):
    to.confirmed(house)
    package = sheets.archive(
        {"отчет.xml": order("П-07", house.code("seller"), to.final(60)), "акт.pdf": SCAN}
    )
    document = house.account("seller").send(Signer.of("seller").sign(package))
    assert (document["kind"], document["status"], Attachment.objects.get().filename) == (
        "П-07",
        "accepted",
        "акт.pdf",
    )


def test_a_signed_scan_is_keyed_in_as_of_its_own_time(house):
    buyer = house.account("buyer")
    house.pay("buyer", "A", 100)
    assert buyer.refusal(SCAN) == [(None, "file.foreign")]
    paper = buyer.send(Signer.of("buyer").sign(SCAN), filename="поручение.pdf.sig")
    house.go("02 16:00")
    path = f"/staff/clearing/orders/{Order.objects.get().pk}/"
    assert "поручение.pdf" in house.staff.page(path)
    sides = {
        "AccountOut": house.register("buyer", "A"),
        "AccountIn": house.register("buyer", "K"),
        "Amount": 100,
    }
    assert set(fill(house.staff, f"{path}key/П-04/", sides).context["form"].errors) == {"Ref"}
    fill(house.staff, f"{path}key/П-04/", sides | {"Ref": "5"})
    house.decide_order(paper, decision="confirm")
    keyed = Document.objects.get(kind="П-04")
    assert (keyed.status, keyed.sender, keyed.submission.registered_by) == (
        "executed",
        buyer.organisation,
        house.staff.person,
    )
    assert (house.outcome(paper), house.balance("buyer", "K")) == ("executed", (100, 100))


def test_papers_are_taken_in_office_hours(house):
    def take():
        fields = form_values(house.staff.browser.get("/staff/clearing/paper/"))
        bearer = house.account("buyer").person.mandates.get().pk
        return house.staff.browser.post(
            "/staff/clearing/paper/", fields | {"bearer": bearer, "scan": file(SCAN)}
        )

    assert take().url == f"/staff/clearing/orders/{Order.objects.get().pk}/"
    house.go("02 17:01")
    assert refused_by(take()) == ["clearing.desk_closed"]


def test_the_act_and_the_powers_of_attorney_are_filled_in(house):
    to.completed(house, "58,5")
    seller = house.account("seller")

    def printed(path, **more):
        return pdf_text(
            seller.browser.post(path, form_values(seller.browser.get(path)) | more).content
        )

    act = printed(f"/clearing/contracts/{TRN}/act/", buyer_head="#panic() *Иванова*")
    assert all(
        text in act
        for text in ("58,5", "3 568 500,00", "Учебная топливная сеть", "#panic() *Иванова*")
    )
    assert "Продавцова Анна Сергеевна" in printed("/clearing/attorney/representative/")
    assert house.register("seller", "T") in printed("/clearing/attorney/trader/")


def test_staff_enrol_a_participant(house):
    customer = house.account("customer")
    bank = {
        "bank_account": "4" * 20,
        "bank_name": "Банк",
        "bic": "1" * 9,
        "correspondent_account": "3" * 20,
    }
    house.do(
        "clearing/members/new",
        organisation=customer.organisation.pk,
        is_participant="on",
        agreement_number=9,
        agreement_date="01.03.2026",
        **bank,
    )
    assert (set(house.registers("customer")), len(house.reports("customer", "О-02"))) == (
        {"A001", "K001", "T001"},
        1,
    )
    assert (
        "Договор №9 от 01.03.2026 об оказании клиринговых услуг. "
        f"Номер регистра K001{house.code('customer')}"
        in customer.page(f"/clearing/registers/{house.register('customer', 'K')}/")
    )


def test_registers_and_their_movements_are_their_owners_alone(house):
    house.pay("buyer", "A", "1234.5")
    path = f"/clearing/registers/{house.register('buyer', 'A')}/"
    assert [
        house.account(role).browser.get(path).status_code
        for role in ("viewer", "seller", "controller")
    ] == [200, 404, 404]
    sheet = sheets.first_sheet(house.account("viewer").browser.get(path, {"xlsx": 1}).content)
    assert 1234.5 in list(sheet.values)[-1]
    assert "1 234,50" not in house.account("seller").page("/clearing/payments/")
    assert house.registers("controller") == {}


def test_every_issued_document_has_its_readable_copies(house):
    to.completed(house, 30)
    house.find_insolvent("seller", penalty=True)
    house.go("06 18:00")
    issued = Outgoing.objects.filter(
        principal=house.account("seller").organisation, regulation="clearing"
    ).exclude(signature=b"")
    for each in issued.order_by("kind", "-id").distinct("kind"):
        assert "Что подписано" in house.staff.page(f"/inbox/{each.pk}/")
        assert house.staff.browser.get(f"/inbox/{each.pk}/copy.pdf").content.startswith(b"%PDF")
        assert (
            sheets.first_sheet(
                house.staff.browser.get(f"/inbox/{each.pk}/copy.xlsx").content
            ).max_row
            > 2
        )


@pytest.mark.parametrize("role", ["clearing", "controller"])
def test_each_link_of_a_guide_opens_for_its_reader(house, role):
    reader = house.account("seller" if role == "clearing" else role)
    links = html.fromstring(render_to_string(f"help/{role}.html")).xpath("//a/@href")
    assert {reader.browser.get(each).status_code for each in links} == {200}
