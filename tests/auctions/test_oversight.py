"""Section 7."""

from datetime import date

from auctions.models import Inquiry
from auctions.services import monitoring
from portal.mail.models import Letter
from portal.parties import mandates, tokens
from portal.parties.models import Mandate
from portal.workdays import clock
from tests.support.accounts import codes
from tests.support.auctions import Auction, document, due, inquire, move_to
from tests.support.web import fill, refused_by, send_draft


def close(staff, verdict):
    path = f"/staff/auctions/inquiries/{Inquiry.objects.get().pk}/"
    return staff.browser.post(path, {"verdict": verdict, "conclusion": "Сверили с журналом."})


def explanation(text="Так велел клиент."):
    return document("explanation", inquiry=Inquiry.objects.get().pk, text=text)


def test_a_participant_explains_itself_and_staff_conclude(buyer, buyer2, staff):
    assert refused_by(inquire(staff, buyer, "02.03.2026")) == ["auction.inquiry.term"]
    inquire(staff, buyer)
    inquiry = Inquiry.objects.get()
    assert Letter.objects.get(subject=str(inquiry)).recipient == "buyer@sandbox.example"
    assert (due(buyer)[f"{inquiry}: дать объяснения"], due(staff)) == (date(2026, 3, 5), {})
    assert "Почему такая цена" not in buyer2.page("/auctions/inquiries/")
    assert buyer2.refusal(explanation()) == [("inquiry", "auction.inquiry.unknown")]
    form = f"/new/auction.explanation/?inquiry={inquiry.pk}"
    send_draft(buyer, fill(buyer, form, {"text": "Так велел клиент."}))
    assert buyer.send(explanation())["status"] == "executed"
    assert staff.page("/auctions/inquiries/", q=inquiry.pk).count("Так велел клиент.") == 1
    assert list(due(staff)) == [f"{inquiry}: завершить проверку"]
    assert f"{inquiry}: дать объяснения" not in due(buyer)
    close(staff, "yes")
    assert "Замечаний нет" in buyer.page("/auctions/inquiries/")
    assert buyer.refusal(explanation("Еще.")) == [("inquiry", "auction.inquiry.closed")]
    assert refused_by(close(staff, "no")) == ["auction.inquiry.closed"]


def test_silence_counts_only_after_the_term(buyer, staff):
    inquire(staff, buyer)
    move_to("05T23:59")
    assert refused_by(close(staff, "no")) == ["auction.inquiry.too_soon"]
    move_to("06T00:00")
    late = buyer.send(explanation(), dry_run=1)
    assert codes(late["warnings"]) == [("inquiry", "auction.inquiry.late")]
    assert close(staff, "no").url == f"/staff/auctions/participants/{buyer.organisation.pk}/"


def test_staff_are_shown_shared_people_and_far_prices(customer, buyer, buyer2, staff):
    auction = Auction.opened(customer)
    auction.bid(buyer, 1, 18000)
    days = {"valid_from": date(2026, 1, 1), "valid_until": date(2026, 12, 31)}
    for person in (buyer.person, customer.person):
        firm = buyer2.organisation
        mandates.give(Mandate(organisation=firm, person=person, powers=["auctions.bid"], **days))
        bearer = {"Authorization": f"Bearer {tokens.issue(person, firm, 'Робот')}"}
        bid = {"price": "18050" if person == buyer.person else "15000", "lots": 1}
        assert auction.post(buyer2, bid, **bearer).status_code == 201
    far = auction.close()[0]
    assert {each.text for each in monitoring.abuse_signs(clock.today())} == {
        f"{buyer.person}: заявки от нескольких организаций.",
        f"{customer.person}: заявки подавал представитель заказчика.",
        f"{far}: цена 18\xa0050 ₽ при стартовой 15\xa0000 ₽.",
    }
    pages = [each.page("/auctions/inquiries/") for each in (staff, buyer)]
    assert ["при стартовой" in each for each in pages] == [True, False]
