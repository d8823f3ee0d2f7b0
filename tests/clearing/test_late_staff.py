"""Transfers and papers have the same effect, however late staff load a statement or key them in."""

import pytest

from clearing.models import Order
from portal.banking.models import BankAccount, Payment
from tests.support import stories as to
from tests.support.clearing import TRN, all_days_so_far, tag
from tests.support.stories import VALUE

pytestmark = pytest.mark.slow


def waiting_transfer(house):
    """It is filed on the buyer's default date, 04.03, and lives through 06.03."""
    to.due(house, trade_date="2026-03-20")
    house.go("04 12:00")
    return house.file("buyer", "П-04", house.transfer("buyer", VALUE))


@pytest.mark.parametrize("loaded", ["04 14:00", "04 18:30", "05 11:00", "11 11:00"])
def test_a_transfer_waits_for_the_statements_of_its_days(house, loaded):
    transfer = waiting_transfer(house)
    house.go(loaded)
    house.pay("buyer", "A", VALUE, ДатаПоступило="04.03.2026")
    house.staff.send(all_days_so_far())
    house.go("12 11:00")
    assert (house.outcome(transfer), house.contract()["status"] in ("ОТ", "П")) == (
        "executed",
        True,
    )


def test_money_booked_after_its_last_day_does_not_execute_it(house):
    transfer = waiting_transfer(house)
    house.go("11 11:00")
    assert "выписк" in house.account("buyer").page(f"/documents/{transfer['id']}/")
    house.pay("buyer", "A", VALUE, ДатаПоступило="10.03.2026")
    house.staff.send(all_days_so_far())
    house.go("11 16:00")
    assert (house.outcome(transfer), house.status()) == ("clearing.no_funds", "СТ")


def test_a_transfer_waits_for_its_senders_unclear_payment(house):
    transfer = waiting_transfer(house)
    house.pay("buyer", "A", VALUE, "По счету")
    house.go("10 11:00")
    house.staff.send(all_days_so_far())
    house.go("11 11:00")
    letter = {"outcome": "credited", "register": house.register("buyer", "A"), "ground": "Письмо"}
    house.do(f"clearing/payments/{Payment.objects.latest('id').pk}", **letter)
    house.go("11 16:00")
    assert (house.outcome(transfer), house.status()) == ("executed", "ОТ")


@pytest.mark.parametrize("keyed", ["03 12:00", "05 11:00"])
def test_proceeds_are_kept_by_an_order_from_the_same_paper_as_the_report(house, keyed):
    to.confirmed(house)
    paper = house.hand_in_paper("seller")
    house.go(keyed)
    house.key_in(paper, "П-07", trn=TRN, Amount=60, NumbersDocuments="ТОРГ-12 № 5")
    house.go(f"{keyed[:2]} 14:00")
    account = BankAccount.objects.earliest("id").pk
    house.staff.browser.post("/staff/bank/payouts/", {"account": account})
    register = house.register("seller", "K")
    house.key_in(paper, "П-09", NumberContract=TRN, Amount=1_000_000, Account=register)
    house.do(f"clearing/orders/{paper}", decision="confirm")
    house.staff.browser.post("/staff/bank/payouts/", {"account": account})
    house.go(f"{keyed[:2]} 16:00")
    assert Order.objects.get(kind="П-09").state == "done"
    assert (house.balance("seller", "K")[1], house.paid_out()) == (1_000_000, VALUE - 1_000_000)


def test_an_order_filed_after_the_report_was_executed_keeps_nothing(house):
    to.completed(house, 60)
    register = house.register("seller", "K")
    keeping = tag("IndividualCash", NumberContract=TRN, Amount=1, Account=register)
    assert house.refusal("seller", "П-09", keeping) == [
        ("NumberContract", "clearing.contract_finished")
    ]
