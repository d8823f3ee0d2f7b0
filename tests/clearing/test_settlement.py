"""Paying for a contract: proceeds, netting, the dedicated pool, advances and fees."""

from datetime import date

import pytest

from portal.banking.models import BankAccount
from portal.workdays.models import DayOverride
from tests.support import stories as to
from tests.support.clearing import (
    LONG,
    TRN,
    attributes,
    covers,
    mt,
    tag,
    three_contracts,
    trades,
)
from tests.support.stories import READY, VALUE

pytestmark = pytest.mark.slow


def payee_order(account):
    bank = {"BankName": "Иной банк", "BIC": "044525000", "CorrespondentAccount": "3" * 20}
    return tag("ManualCash", trn=TRN, BankAccount=account, **bank)


@covers("П-09", "П-11")
def test_proceeds_are_kept_or_sent_elsewhere_with_the_report(house):
    to.confirmed(house)
    keeping = tag(
        "IndividualCash",
        NumberContract=TRN,
        Amount=1_000_000,
        Account=house.register("seller", "K"),
    )
    bank = payee_order("4" * 20)
    alone, payee = house.file("seller", "П-09", keeping), house.file("seller", "П-11", bank)
    house.go("04 10:00")
    assert (house.outcome(alone), house.outcome(payee)) == ("clearing.report_awaited", "accepted")
    house.file("seller", "П-07", to.final(60))
    house.file("seller", "П-09", keeping)
    house.go("04 11:00")
    assert house.balance("seller", "K") == (1_000_000, 1_000_000)
    assert [(each.amount, each.bank_account) for each in house.payouts("seller")] == [
        (2_660_000, "4" * 20)
    ]
    change = house.file("seller", "П-11", payee_order("5" * 20))
    house.go("04 14:00")
    assert house.payouts("seller")[0].bank_account == "4" * 20
    house.decide_order(change, decision="confirm")
    assert house.payouts("seller")[0].bank_account == "5" * 20
    house.do("bank/cities", **{"044525000": "г. Москва"})
    house.do("bank/payouts", account=BankAccount.objects.first().pk)
    assert house.refusal("seller", "П-11", bank) == [("trn", "clearing.contract_finished")]


def test_a_waiting_payee_order_is_recalled_only_with_its_banks_mark(house):
    to.admitted(house)
    payee = house.file("seller", "П-11", payee_order("4" * 20), Ref="1")
    unmarked, marked = (house.file("seller", "RECALL", tag("Recall", DocumentRef=1)) for _ in "12")
    house.decide_order(unmarked, decision="refuse", reason="Нет отметки банка")
    house.go("02 11:00")
    assert [house.outcome(each) for each in (payee, unmarked, marked)] == [
        "accepted",
        "clearing.refused_by_staff",
        "accepted",
    ]
    assert "нужна отметка указанного в нем банка" in house.staff.page("/staff/clearing/")
    house.decide_order(marked, decision="confirm")
    assert (house.outcome(payee), house.outcome(marked)) == ("recalled", "executed")


def test_a_waiting_payee_order_is_changed_only_with_its_banks_mark(house):
    to.confirmed(house)
    _, change = (house.file("seller", "П-11", payee_order(digit * 20)) for digit in "45")
    assert "нужна отметка прежнего банка" in house.staff.page("/staff/clearing/")
    house.decide_order(change, decision="confirm")
    house.file("seller", "П-07", to.final(60))
    house.go("03 14:00")
    assert [each.bank_account for each in house.payouts("seller")] == ["5" * 20]


def test_one_order_keeps_the_proceeds_of_all_the_reports_sent_with_it(house):
    to.confirmed(house)
    for amount in (10, 20):
        house.file("seller", "П-08", to.part(amount))
    keeping = house.file(
        "seller",
        "П-09",
        tag(
            "IndividualCash",
            NumberContract=TRN,
            Amount=VALUE,
            Account=house.register("seller", "K"),
        ),
    )
    house.go("03 14:00")
    assert (house.outcome(keeping), house.balance("seller", "K")[0], house.paid_out()) == (
        "executed",
        1_830_000,
        0,
    )


@covers("П-05")
def test_netting_lessens_what_the_buyer_must_pay(house):
    to.due(house, **LONG)
    assert house.refusal("seller", "П-05", trades(Amount=VALUE + 1)) == [
        ("Amount", "clearing.netting_too_large")
    ]
    house.file("seller", "П-05", trades(Amount=600_000))
    house.pay("buyer", "K", 3_060_000)
    house.go("03 11:00")
    message = mt(
        ":20:1",
        f":21:R{TRN}/600",
        ":75:NETT",
        ":77A:/CVAL/RUR60000,",
        ":11S:600",
        "260303",
        ":79:U1",
    )
    assert house.account("seller").send(message)["status"] == "executed"
    assert (house.status(), house.balance("buyer", "K")) == ("ОТ", (3_060_000, 60_000))
    house.go("06 10:00")
    assert house.refusal("seller", "П-05", trades(Amount=1)) == [
        ("trn", "clearing.late_before_default")
    ]
    assert [each.get("status") for each in house.report("seller", "О-08").iter("trade")] == [
        "Н",
        "Н",
    ]


def test_the_dedicated_pool_is_paid_after_delivery_by_the_contracts_number(house):
    to.guaranteed(house)
    house.file("seller", "П-10", trades(**READY))
    house.file("seller", "П-07", to.final(59))
    house.go("12 10:00")
    assert (house.status(), house.contract()["cur_value"]) == ("РР", "3599000.00")
    house.pay(
        "buyer",
        "K",
        VALUE,
        f"Для исполнения обязательств по оплате товара. Номер договора поставки {TRN}",
    )
    house.go("12 11:00")
    assert (house.status(), house.paid_out(), house.balance("buyer", "K")) == (
        "ИС",
        3_599_000,
        (61_000, 61_000),
    )
    assert house.balance("buyer", "A", "BGR") == (4_000_000, 4_000_000)


def test_an_advance_is_not_paid_twice(house):
    to.completed(house, 58, advance=1)
    assert (house.status(), house.paid_out()) == ("ИС", VALUE)
    assert house.claims() == [("advance", "seller", 122_000)]
    for role in ("buyer", "seller"):
        for path in (f"/clearing/contracts/{TRN}/", "/clearing/registers/"):
            assert "Возврат неотработанного аванса" in house.account(role).page(path)
    assert "Задолженност" not in house.account("buyer2").page("/clearing/registers/")


@covers("О-13")
def test_fees_are_billed_for_the_month_and_not_debited(house):
    rest_of_march = (date(2026, 3, number) for number in range(4, 32))
    DayOverride.objects.bulk_create(DayOverride(date=each, type="off") for each in rest_of_march)
    three_contracts(house)
    house.go("03 18:00")
    bill = house.report("seller", "О-13")
    assert bill.get("date") == "2026-03-03"
    assert (bill.get("fee"), attributes(bill.find(".//trade"), "value rate fee")) == (
        "5400",
        ["3000000", "0,06", "1800"],
    )
    assert house.balance("seller", "A")[0] == 600_000
