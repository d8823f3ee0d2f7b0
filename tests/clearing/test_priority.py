"""Places in the queue of a control, and the payments that come with them."""

import pytest

from portal.banking.models import Payment
from tests.support.clearing import (
    LONG,
    covers,
    mt,
    tag,
    three_contracts,
    trades,
)
from tests.support.stories import VALUE

pytestmark = pytest.mark.slow


@covers("З-02")
def test_a_priority_request_goes_first_when_money_is_short(house):
    three_contracts(house)
    house.pay("buyer", "K", 2 * VALUE)
    house.file("buyer", "З-02", trades({"trn": 9003}))
    house.account("buyer").send(mt(":20:1", ":21:R9002/600", ":75:PRTY", ":77A:0045", type="695"))
    house.go("03 18:00")
    assert [house.status(trn) for trn in (9001, 9002, 9003)] == ["СТ", "ОТ", "ОТ"]
    house.go("04 11:00")
    assert house.refusal("buyer", "З-02", trades()) == [("trn", "clearing.late_before_default")]
    house.pay("buyer", "K", VALUE)
    house.go("04 14:00")
    assert house.status() == "ОТ"


def paid_request(house, ref, number, trn=9003):
    payment = tag("TradePriorityLiabilities", OrderNo=number, OrderDate="02.03.2026", Amount=VALUE)
    return house.file("buyer", "З-08", payment + trades({"trn": trn}), Ref=ref)


def pay_to_request(house, ref, number):
    purpose = (
        f"Для исполнения обязательств по оплате товара к Запросу №{ref} от 02.03.2026. "
        f"Регистр {house.register('buyer', 'K')}"
    )
    house.pay("buyer", "K", VALUE, purpose, Номер=number)


@covers("З-08")
@pytest.mark.parametrize("payment_first", [False, True])
def test_a_request_and_its_payment_are_executed_together(house, payment_first):
    three_contracts(house)
    steps = [paid_request, pay_to_request]
    for step in reversed(steps) if payment_first else steps:
        assert house.balance("buyer", "K") == (0, 0)
        step(house, "З-5/1", 77)
    house.go("03 10:00")
    assert [house.status(trn) for trn in (9001, 9002, 9003)] == ["РР", "РР", "ОТ"]


def test_a_request_takes_only_the_payment_that_it_names(house):
    three_contracts(house)
    request = paid_request(house, "1", 77)
    pay_to_request(house, "1", 78)
    assert (house.outcome(request), house.balance("buyer", "K")) == ("accepted", (0, 0))
    pay_to_request(house, "1", "0077")
    assert (house.outcome(request), house.balance("buyer", "K")[0]) == ("executed", VALUE)
    assert Payment.objects.get(number=78).state == "held"


def test_alone_each_lapses_after_three_working_days(house):
    three_contracts(house, **LONG)
    request = paid_request(house, "1", 77)
    pay_to_request(house, "2", 78)
    house.go("05 17:00")
    assert (house.outcome(request), house.paid_out("buyer")) == ("accepted", 0)
    house.go("05 18:00")
    assert (house.outcome(request), house.paid_out("buyer"), house.balance("buyer", "K")) == (
        "clearing.payment_awaited",
        VALUE,
        (0, 0),
    )
    assert Payment.objects.get(number=78).state == "returned"


def test_a_request_filed_on_the_last_afternoon_still_gets_its_payment(house):
    three_contracts(house, **LONG)
    pay_to_request(house, "1", 77)
    house.go("05 16:00")
    request = paid_request(house, "1", 77)
    house.go("05 18:00")
    assert (house.outcome(request), house.paid_out("buyer")) == ("executed", 0)
