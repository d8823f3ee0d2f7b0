"""A second person approves orders that move money out."""

import pytest

from portal.audit import digests
from portal.banking.models import Payout
from portal.documents.models import Document
from portal.documents.processing import pipeline
from portal.parties.models import Mandate
from tests.support import clearing, futures
from tests.support.accounts import codes, text_of
from tests.support.web import send_draft

pytestmark = pytest.mark.slow

LATER = {"Prefer": "respond-async"}


@pytest.fixture
def colleague(buyer, viewer):
    """The buyer's second person, with the first one's powers."""
    buyer.organisation.needs_approval = True
    buyer.organisation.save()
    Mandate.objects.filter(person=viewer.person).update(powers=buyer.person.mandates.get().powers)
    return viewer


@pytest.fixture
def debit(house, colleague):
    house.pay("buyer", "A", 1000)
    body = clearing.tag("DebitOrder", Amount=700, Account=house.register("buyer", "A"))
    return clearing.order("П-02", house.code("buyer"), body)


@pytest.fixture
def withdrawal(buyer, colleague):
    futures.Market().deposit(buyer, 1000)
    return futures.document("withdrawal", number="В-1", amount=700)


def statuses(*documents):
    return [Document.objects.get(pk=each["id"]).status for each in documents]


def test_no_money_leaves_until_a_colleague_approves_on_the_check_page(
    house, buyer, colleague, debit
):
    first, repeat = buyer.send(debit), buyer.send(debit)
    assert (first["status"], codes(first["warnings"])) == ("accepted", [(None, "approval.awaited")])
    house.go("02 16:00")
    assert house.balance("buyer", "A") == (1000, 1000)
    assert "ждет подтверждения коллеги" in buyer.page("/")
    assert "Проверить и подтвердить" not in buyer.page(f"/documents/{first['id']}/")
    assert "Ждет вашей подписи П-02" in colleague.page("/")

    check = colleague.browser.post(f"/documents/{first['id']}/approval/", follow=True)
    assert "Этим документом подтверждается поручение" in text_of(check)
    send_draft(colleague, check)
    house.go("03 16:00")
    assert (house.paid_out("buyer"), statuses(first, repeat)) == (700, ["executed"] * 2)
    for each in (first, repeat):
        assert "Поручение подтвердил(а) Смотрова" in buyer.page(f"/documents/{each['id']}/")
    assert list(digests.audit({})) == []


def test_a_program_approves_by_sending_the_same_document(buyer, colleague, withdrawal):
    queued = [
        each.post(withdrawal, LATER).json()["documents"][0]
        for each in (buyer, buyer, colleague, colleague)
    ]
    pipeline.process_all()
    assert statuses(*queued) == ["executed"] * 4
    assert [each.amount for each in Payout.objects.all()] == [700]
    assert list(digests.audit({})) == []


def test_another_sum_is_no_approval(buyer, colleague, withdrawal):
    buyer.send(withdrawal)
    withdrawal["fields"]["amount"] = 701
    assert colleague.refusal(withdrawal) == [("number", "document.number_used")]
    assert not Payout.objects.exists()


def test_an_approval_is_checked_against_what_is_free_by_then(buyer, colleague, withdrawal):
    other = futures.document("withdrawal", number="В-2", amount=600)
    waiting = buyer.send(withdrawal)
    assert [each.send(other)["status"] for each in (buyer, colleague)] == ["accepted", "executed"]
    assert [field for field, _ in colleague.refusal(withdrawal)] == ["amount"]
    assert statuses(waiting) == ["accepted"]


def test_a_withdrawn_order_cannot_be_approved(buyer, colleague, withdrawal):
    first = buyer.send(withdrawal)
    buyer.browser.post(f"/documents/{first['id']}/approval/", {"withdraw": ""})
    assert [*statuses(first), colleague.send(withdrawal)["status"]] == ["recalled"] * 2
    assert not Payout.objects.exists()


def test_an_order_lapses_after_three_working_days_and_frees_its_number(house, buyer, withdrawal):
    first, repeat = buyer.send(withdrawal), buyer.send(withdrawal)
    house.go("05 23:59")
    assert statuses(first) == ["accepted"]
    house.go("06 00:00")
    assert [house.outcome(each) for each in (first, repeat)] == ["approval.lapsed"] * 2
    assert codes(buyer.send(withdrawal)["warnings"]) == [(None, "approval.awaited")]


def test_staff_see_what_the_first_person_attached(buyer, colleague, debit):
    first = Document.objects.get(pk=buyer.send(debit)["id"])
    first.submission.attachments.create(filename="согласие банка.pdf")
    second = Document.objects.get(pk=colleague.send(debit)["id"])
    assert [each.filename for each in second.evidence] == ["согласие банка.pdf"]


def test_someone_who_only_looks_can_do_neither(buyer, colleague, withdrawal):
    first = buyer.send(withdrawal)
    Mandate.objects.filter(person=colleague.person).update(powers=["view"])
    assert (
        colleague.browser.post(f"/documents/{first['id']}/approval/", {"withdraw": ""}).status_code
        == 403
    )
    assert colleague.post(withdrawal).status_code == 403
    assert statuses(first) == ["accepted"]
