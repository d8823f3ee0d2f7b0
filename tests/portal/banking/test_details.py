"""Nobody redirects money alone, unseen, or after the order was signed."""

import pytest

from clearing.models import Member, Order
from portal.audit import digests
from portal.banking.models import BankAccount, DetailsChange, Payout
from portal.mail.models import Letter
from portal.parties.models import Mandate, Person
from tests.portal.documents.test_replay_protection import signed_debit
from tests.support import clearing, futures, stories
from tests.support.accounts import text_of
from tests.support.web import fill, refused_by

OLD, NEW = "40702810900000000002", "40702810900000009999"
BANK = {
    "bank_name": "Банк",
    "bic": "049900002",
    "correspondent_account": "3" * 20,
    "bank_city": "г. Тверь",
}

pytestmark = pytest.mark.slow


def change_member(staff, buyer, account=NEW):
    path = f"/staff/clearing/members/{buyer.organisation.pk}/edit/"
    return fill(staff, path, {"bank_account": account, "email": "other@else.example"})


def decide(who, decision="approve", change=None):
    change = change or DetailsChange.objects.latest("id")
    return who.browser.post(f"/staff/bank/changes/{change.pk}/", {"decision": decision})


def withdraw(house, amount=100):
    debit = clearing.tag("DebitOrder", Amount=amount, Account=house.register("buyer", "A"))
    return house.file("buyer", "П-02", debit)


def account_of(buyer):
    return Member.objects.get(pk=buyer.organisation.pk).bank_account


def test_a_second_person_approves_and_the_participant_is_told(staff, second, buyer):
    assert "вступят в силу, когда" in text_of(change_member(staff, buyer))
    assert refused_by(decide(staff)) == ["bank.same_person"]
    assert (account_of(buyer), Letter.objects.count()) == (OLD, 0)
    assert "Ждет вашей подписи Подтвердите реквизиты" in second.page("/")
    assert f"Расчетный счет {OLD} {NEW}" in second.page(
        f"/staff/bank/changes/{DetailsChange.objects.get().pk}/"
    )
    decide(second)
    assert account_of(buyer) == NEW
    assert f"Прежние реквизиты: счет {OLD}" in futures.last_notice(buyer)
    assert buyer.person.email in Letter.objects.values_list("recipient", flat=True)
    assert refused_by(decide(second, "decline")) == ["bank.change_decided"]
    assert list(digests.audit({})) == []


def test_with_no_second_person_it_is_still_recorded_and_told(staff, buyer):
    change_member(staff, buyer)
    assert (account_of(buyer), DetailsChange.objects.get().decided_by) == (NEW, staff.person)
    assert NEW in futures.last_notice(buyer)


def test_only_the_latest_proposal_of_someone_still_employed_can_be_approved(staff, second, buyer):
    change_member(staff, buyer, "1" * 20)
    first = DetailsChange.objects.get()
    change_member(staff, buyer)
    assert refused_by(decide(second, change=first)) == ["bank.change_decided"]
    Person.objects.filter(username="staff").update(is_active=False)
    assert refused_by(decide(second)) == ["bank.change_author_left"]
    decide(second, "decline")
    assert account_of(buyer) == OLD


def test_first_details_and_the_exchanges_own_account_wait_too(staff, second, agent):
    fields = {
        "organisation": agent.organisation.pk,
        "email": "a@b.example",
        "bank_account": NEW,
        **BANK,
    }
    fill(staff, "/staff/futures/firms/new/", fields)
    assert "вывода средств: не указан Новые" in staff.page(
        f"/staff/futures/firms/{agent.organisation.pk}/"
    )
    decide(second)
    assert NEW in staff.page(f"/staff/futures/firms/{agent.organisation.pk}/")
    fill(staff, "/staff/bank/accounts/", {"bank_account": NEW, **BANK})
    assert not BankAccount.objects.filter(bank_account=NEW)
    decide(second)
    assert BankAccount.objects.get(bank_account=NEW).takes_deposits


def test_the_audit_finds_details_that_were_changed_in_the_database(staff, buyer):
    change_member(staff, buyer)
    Member.objects.filter(pk=buyer.organisation.pk).update(bank_account="6" * 20)
    assert ["not those last approved" in each for each in digests.audit({})] == [True]


def test_an_order_pays_the_account_that_was_in_force_when_it_came(house, staff, buyer):
    house.pay("buyer", "A", 1000)
    withdraw(house)
    change_member(staff, buyer, "1" * 20)
    withdraw(house)
    change_member(staff, buyer)
    withdraw(house)
    house.go("02 16:00")
    assert [each.bank_account for each in house.payouts("buyer")] == [OLD, "1" * 20, NEW]


def test_an_order_that_was_signed_on_an_earlier_day_pays_the_account_of_that_day(
    house, staff, buyer
):
    house.pay("buyer", "A", 1000)
    house.go("03 10:00")
    change_member(staff, buyer)
    for day in ("02.03.2026", "03.03.2026"):
        buyer.send(signed_debit(house, amount=100, Date=day))
    house.go("03 16:00")
    assert [each.bank_account for each in house.payouts("buyer")] == [OLD, NEW]


@pytest.mark.parametrize(
    ("number", "is_doubted"), [("40702810900000009999", True), ("40702810938000000001", False)]
)
def test_the_approver_is_warned_of_a_wrong_control_digit(staff, second, buyer, number, is_doubted):
    bank = {"bic": "044525225", "correspondent_account": "30101810400000000225"}
    path = f"/staff/clearing/members/{buyer.organisation.pk}/edit/"
    fill(staff, path, {"bank_account": number, **bank})
    page = second.page(f"/staff/bank/changes/{DetailsChange.objects.get().pk}/")
    assert ("Контрольная цифра" in page) == is_doubted


def test_an_approved_order_pays_the_account_that_its_first_signer_knew(staff, buyer, viewer):
    buyer.organisation.needs_approval = True
    buyer.organisation.save()
    Mandate.objects.filter(person=viewer.person).update(powers=["futures.settle"])
    futures.Market().deposit(buyer, 1000)
    buyer.send(order := futures.document("withdrawal", number="В-1", amount=700))
    fill(staff, f"/staff/futures/firms/{buyer.organisation.pk}/edit/", {"bank_account": NEW})
    assert viewer.send(order)["status"] == "executed"
    assert Payout.objects.get().bank_account == OLD


def test_a_payout_waits_with_its_change_and_is_not_sent_twice_unseen(house, staff, second, buyer):
    house.pay("buyer", "A", 1000)
    withdraw(house)
    house.go("02 16:00")
    path = f"/staff/bank/payouts/{Payout.objects.get().pk}/"
    export = ("/staff/bank/payouts/", {"account": BankAccount.objects.earliest("id").pk})
    fill(staff, path, {"bank_account": NEW})
    assert refused_by(staff.browser.post(*export)) == ["bank.incomplete_payouts"]
    decide(second)
    assert NEW in futures.last_notice(buyer)
    staff.browser.post(*export)
    fill(staff, path, {})
    assert Payout.objects.get().file_id
    Payout.objects.update(is_cancelled=True)
    assert refused_by(decide(second)) == ["bank.change_outdated"]


@pytest.mark.parametrize("is_confirmed", [False, True])
def test_a_payee_that_staff_keyed_in_needs_a_second_person(
    house, staff, second, seller, is_confirmed
):
    stories.confirmed(house)
    paper = house.hand_in_paper("seller")
    row = {"trn": clearing.TRN, "BankName": "Банк", "BIC": "049900002", "BankAccount": NEW}
    row["CorrespondentAccount"] = "3" * 20
    fields = {"Ref": "Б-1", **{f"items.0.{name}": value for name, value in row.items()}}
    fill(staff, f"/staff/clearing/orders/{paper}/key/П-11/", fields)
    house.do(f"clearing/orders/{paper}", decision="confirm")
    confirm = (
        f"/staff/clearing/orders/{Order.objects.get(kind='П-11').pk}/",
        {"decision": "confirm"},
    )
    assert refused_by(staff.browser.post(*confirm)) == ["bank.same_person"]
    if is_confirmed:
        second.browser.post(*confirm)
        assert NEW in futures.last_notice(seller)
    house.file("seller", "П-07", stories.final(60))
    house.go("03 14:00")
    assert [each.bank_account == NEW for each in house.payouts("seller")] == [is_confirmed]
    if not is_confirmed:
        export = ("/staff/bank/payouts/", {"account": BankAccount.objects.earliest("id").pk})
        assert refused_by(staff.browser.post(*export)) == ["bank.incomplete_payouts"]
        second.browser.post(*confirm)
        house.go("03 16:00")
        fill(staff, "/staff/bank/cities/", {"049900002": "г. Тверь"})
        staff.browser.post(*export)
        assert [(each.bank_account, bool(each.file_id)) for each in Payout.objects.all()] == [
            (NEW, True)
        ]
