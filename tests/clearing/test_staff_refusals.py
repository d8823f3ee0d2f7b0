"""Staff's decisions that the portal does not take."""

import pytest

from clearing.models import Demand, Discrepancy, Guarantee, Operator, Order
from portal.banking.models import BankAccount, Claim, Reversal
from portal.market.models import Rate
from portal.parties.models import Person
from tests.support import stories as to
from tests.support.accounts import NOW
from tests.support.clearing import TRN, tag
from tests.support.rule_messages import has_message_of
from tests.support.web import fill, refused_by

pytestmark = pytest.mark.slow


def refusal(house, path, **fields):
    return refused_by(house.staff.browser.post(f"/staff/{path}/", fields))


def reversal_of_report():
    return f"clearing/orders/{Order.objects.get(kind='П-07').pk}/reverse"


def test_a_contract_in_good_order_has_no_insolvency_and_no_penalty(house):
    to.admitted(house)
    assert has_message_of(
        "clearing.not_in_default", house.try_insolvency("buyer")["invalid_choice"]
    )
    assert refusal(house, f"clearing/contracts/{TRN}/claim", ground="-") == ["clearing.not_now"]
    assert house.status() == "ЗР"


def test_a_trade_that_lacks_a_tariff_is_not_admitted_and_is_decided_once(house):
    Rate.objects.filter(name="clearing.collateral").delete()
    to.admitted(house)
    path = f"clearing/discrepancies/{Discrepancy.objects.get().pk}"
    assert refusal(house, path, follow=1, ground="-") == ["clearing.still_lacking"]
    house.do(path, follow=0, ground="Вне клиринга")
    assert refusal(house, path, follow=1, ground="-") == ["clearing.resolved"]
    assert house.balance("buyer", "A") == (500_000, 500_000)


def test_a_guarantee_is_accepted_once_and_written_off_once(house):
    house.guarantee("buyer", 500)
    order, guarantee = Order.objects.get(), Guarantee.objects.get()
    house.go("02 11:00")
    assert refusal(house, f"clearing/orders/{order.pk}", decision="confirm") == [
        "clearing.order_ended"
    ]
    assert house.balance("buyer", "A", "BGR") == (500, 500)
    path = f"clearing/guarantees/{guarantee.pk}/write-off"
    house.do(path, register=guarantee.register_id)
    assert refusal(house, path, register=guarantee.register_id) == [
        "clearing.guarantee_written_off"
    ]


@pytest.mark.parametrize(
    ("changes", "code"),
    [({"morning": "09:30"}, "clearing.hours_passed"), ({"noon": "10:15"}, "clearing.hours_order")],
)
def test_a_timetable_that_cannot_be_kept(staff, changes, code):
    path = "/staff/clearing/hours/2026-03-02/"
    assert refused_by(fill(staff, path, changes | {"reason": "Приказ 5"})) == [code]


def test_a_demand_needs_a_sum(house, buyer):
    path = f"clearing/members/{buyer.organisation.pk}/demand"
    assert refusal(house, path, agreement="№ 2 от 01.03.2026") == ["clearing.no_sums"]
    assert not Demand.objects.exists()


def test_operators_codes_run_out(house, buyer):
    Operator.objects.all().delete()
    Operator.objects.bulk_create(
        Operator(
            organisation=buyer.organisation,
            person=Person.objects.create(username=f"operator{number}"),
            code=f"U{house.code('buyer')[:8]}W{number:02}",
            valid_until=NOW.date(),
        )
        for number in range(1, 100)
    )
    path = f"clearing/members/{buyer.organisation.pk}/operator"
    assert refusal(house, path, person=buyer.person.pk, valid_until="31.12.2026") == [
        "clearing.operator_codes"
    ]


def test_a_report_is_not_reversed_onto_a_closed_register(house):
    to.confirmed(house, goods=False)
    house.file("seller", "П-07", to.final(60))
    closing = house.file("seller", "П-17", tag("Account", house.register("seller", "T")))
    house.go("03 16:00")
    assert house.outcome(closing) == "executed"
    assert refusal(house, reversal_of_report(), reason="Ошибка") == ["clearing.reversal_register"]
    assert (house.status(), house.paid_out()) == ("ИС", to.VALUE)


def test_a_reversal_is_not_approved_after_its_author_has_left(house, second):
    to.completed(house, 60)
    house.do(reversal_of_report(), reason="Ошибка")
    Person.objects.filter(pk=house.staff.person.pk).update(is_active=False)
    path = f"/staff/bank/reversals/{Reversal.objects.get().pk}/"
    assert refused_by(second.browser.post(path, {"decision": "approve"})) == [
        "reversal.author_left"
    ]
    assert house.paid_out() == to.VALUE


def test_a_claim_is_repaid_once(house):
    to.completed(house, 60)
    house.do("bank/payouts", account=BankAccount.objects.earliest("id").pk)
    house.do(reversal_of_report(), reason="Ошибка")
    path = f"bank/claims/{Claim.objects.get().pk}"
    house.do(f"{path}/close", reason="Уплачено напрямую")
    assert refusal(house, f"{path}/collect", reason="-") == ["claim.settled"]
    assert house.balance("buyer", "A")[0] == 500_000
