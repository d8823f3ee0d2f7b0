"""A signed order that someone has kept cannot act again."""

import json

import pytest

from portal.banking.models import Payout
from portal.crypto.models import PersonalCertificate
from portal.documents.channels import mail
from portal.documents.models import Document
from portal.documents.processing import pipeline
from portal.mail import inbox
from portal.parties.models import Mandate, Person
from tests.portal.documents.test_approvals import colleague  # noqa: F401
from tests.portal.mail.test_mail import letter
from tests.support import clearing, futures
from tests.support.accounts import codes
from tests.support.signing import Signer

SPENT = [("Ref", "order.spent")]

pytestmark = pytest.mark.slow


def signed_debit(house, role="buyer", amount=700, **head):
    body = clearing.tag("DebitOrder", Amount=amount, Account=house.register("buyer", "A"))
    return Signer.of(role).sign(clearing.order("П-02", house.code("buyer"), body, **head))


def signed_withdrawal(role="buyer", **more):
    order = futures.document("withdrawal", number="В-1", amount=700, **more)
    return Signer.of(role).sign(json.dumps(order).encode())


def mailed_by_a_stranger(signed):
    inbox.store(bytes(letter({"a.sig": signed}, From="stranger@else.example")))
    mail.ANSWERING.finish()
    pipeline.process_all()
    return Document.objects.latest("id")


def test_a_lapsed_order_is_spent_on_every_channel_and_a_new_one_is_not(house, buyer):
    first = buyer.send(signed := signed_debit(house))
    house.go("05 10:00")
    assert house.outcome(first) == "clearing.no_funds"
    house.pay("buyer", "A", 1000)
    assert codes(mailed_by_a_stranger(signed).errors) == buyer.refusal(signed) == SPENT
    assert codes(buyer.send(signed, dry_run=1)["errors"]) == SPENT
    buyer.send(signed_debit(house))
    house.go("05 16:00")
    assert house.paid_out("buyer") == 700


def test_so_is_a_lapsed_order_that_pays_nothing_out(house, buyer):
    transfer = clearing.order("П-04", house.code("buyer"), house.transfer("buyer", 5))
    buyer.send(signed := Signer.of("buyer").sign(transfer))
    house.go("05 10:00")
    assert codes(mailed_by_a_stranger(signed).errors) == SPENT


@pytest.mark.parametrize(
    ("dated", "is_taken"),
    [("19.02.2026", False), ("20.02.2026", True), ("02.03.2026", True), ("03.03.2026", False)],
)
def test_a_signed_order_to_pay_out_is_of_the_last_ten_days(house, buyer, dated, is_taken):
    errors = buyer.send(signed_debit(house, Date=dated))["errors"]
    assert codes(errors) == ([] if is_taken else [("Date", "order.date")])


def test_so_is_a_futures_withdrawal_and_its_form_dates_it(buyer):
    futures.Market().deposit(buyer, 1000)
    assert buyer.refusal(signed_withdrawal(date="2026-02-19")) == [("date", "order.date")]
    assert 'value="02.03.2026"' in buyer.browser.get("/new/futures.withdrawal/", follow=True).text


def test_an_executed_order_is_a_harmless_repeat_however_old(house, buyer):
    house.pay("buyer", "A", 2000)
    buyer.send(signed := signed_debit(house))
    house.go("16 10:00")
    assert (mailed_by_a_stranger(signed).is_repeat, house.paid_out("buyer")) == (True, 700)


def test_only_its_sender_can_have_a_refused_order_judged_afresh(buyer):
    assert buyer.refusal(signed := signed_withdrawal()) == [("amount", "futures.withdrawal.funds")]
    futures.Market().deposit(buyer, 1000)
    assert codes(mailed_by_a_stranger(signed).errors) == [("number", "order.spent")]
    assert buyer.send(signed)["status"] == "executed"


def test_an_order_for_one_firm_cannot_be_mailed_in_for_its_signers_other(seller, buyer):
    own = buyer.person.mandates.get()
    own.pk, own.organisation, own.principal = None, seller.organisation, seller.organisation
    own.save()
    for each in (seller, buyer):
        futures.Market().deposit(each, 1000)
    assert buyer.send(signed := signed_withdrawal())["status"] == "executed"
    assert codes(mailed_by_a_stranger(signed).errors) == [("number", "order.spent")]


@pytest.mark.usefixtures("colleague")
def test_an_order_that_nobody_approved_is_spent(house, buyer):
    futures.Market().deposit(buyer, 1000)
    buyer.send(signed := signed_withdrawal())
    house.go("06 10:00")
    assert buyer.refusal(signed) == [("number", "order.spent")]


@pytest.mark.usefixtures("colleague")
def test_a_colleague_may_approve_an_order_that_has_grown_old_meanwhile(house, buyer, viewer):
    head = {"Ref": "1", "Date": "20.02.2026"}
    buyer.send(signed_debit(house, **head))
    house.go("03 10:00")
    assert viewer.send(signed_debit(house, "viewer", **head))["errors"] == []


@pytest.mark.usefixtures("colleague")
@pytest.mark.parametrize(
    ("model", "key", "change"),
    [
        (Mandate, "person", {"revoked_from": "2026-03-02"}),
        (Mandate, "person", {"powers": ["view"]}),
        (Person, "pk", {"is_active": False}),
        (PersonalCertificate, "person", {"status": "withdrawn"}),
    ],
)
def test_the_first_signer_must_still_have_the_power(buyer, viewer, model, key, change):
    futures.Market().deposit(buyer, 1000)
    buyer.send(signed_withdrawal())
    model.objects.filter(**{key: buyer.person.pk}).update(**change)
    assert viewer.refusal(signed_withdrawal("viewer")) == [(None, "approval.first_signer")]
    assert not Payout.objects.exists()
