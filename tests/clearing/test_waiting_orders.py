"""An order that cannot be executed yet says what it waits for."""

import pytest

from clearing.models import Member, Order
from tests.support import stories as to
from tests.support.clearing import GOODS, LONG, TRN, mt, rows, tag, trades
from tests.support.rule_messages import has_message_of
from tests.support.stories import READY

pytestmark = pytest.mark.slow

BANK = {"BankName": "Иной банк", "BIC": "044525000", "CorrespondentAccount": "3" * 20}
PAYEE = tag("ManualCash", trn=TRN, BankAccount="4" * 20, **BANK)


def assert_last_order_waits(house, code):
    waiting = house.staff.api.get("/api/v1/clearing/orders/").json()["results"]
    last = max(waiting, key=lambda each: each["document"])
    assert last["document"] == Order.objects.latest("id").document_id
    assert has_message_of(code, last["waits_for"]), last


def new_delivery_date(day):
    return tag("tradelist", tag("trade", tag("DateEndDelivery", day), trn=TRN))


@pytest.mark.parametrize(
    ("code", "orders"),
    [
        ("clearing.control_awaited", [("seller", "П-10", trades(**READY))]),
        ("clearing.notice_awaited", [("seller", "П-07", to.final(60))]),
        ("clearing.check_awaited", [("seller", "П-07", to.final(60, OneSided="да"))]),
        (
            "clearing.earlier_report_awaited",
            [("seller", "П-07", to.final(30)), ("seller", "П-08", to.part(10))],
        ),
        ("clearing.proceeds_awaited", [("seller", "П-11", PAYEE)]),
        ("clearing.banks_mark_awaited", [("seller", "П-11", PAYEE)] * 2),
        ("clearing.counterpart_awaited", [("buyer", "З-05", trades())]),
        (
            "clearing.counterpart_differs",
            [
                ("buyer", "З-03", new_delivery_date("16.03.2026")),
                ("seller", "З-03", new_delivery_date("17.03.2026")),
            ],
        ),
    ],
)
def test_an_order_about_a_contract_that_is_not_paid_for_yet(house, code, orders):
    to.admitted(house, **LONG)
    before = house.contract()
    for each in orders:
        house.file(*each)
    house.go("02 11:00")
    assert_last_order_waits(house, code)
    assert house.contract() == before


def test_a_postponement_waits_for_staff_to_check_its_papers(house):
    to.confirmed(house)
    house.postpone("10.03.2026")
    house.go("03 14:00")
    assert_last_order_waits(house, "clearing.restrictions_awaited")
    assert house.contract()["trade_date"] == "2026-03-04"


def test_a_report_on_a_contract_that_has_ended_waits_for_staff(house):
    to.confirmed(house)
    house.find_insolvent("seller", penalty=False)
    house.file("seller", "П-07", to.final(60))
    assert_last_order_waits(house, "clearing.late_report_awaited")
    assert house.paid_out() == 0


def test_a_termination_waits_until_what_was_delivered_is_paid_for(house):
    to.guaranteed(house)
    house.file("seller", "П-10", trades(**READY))
    house.file("seller", "П-08", to.part(20))
    house.go("03 14:00")
    for role in ("buyer", "seller"):
        house.file(role, "З-05", trades())
    house.go("03 16:00")
    assert_last_order_waits(house, "clearing.debt_awaited")


def test_a_recall_of_new_bank_details_waits_for_the_banks_mark(house):
    to.admitted(house)
    payee = house.file("seller", "П-11", PAYEE, Ref="1")
    house.file("seller", "RECALL", tag("Recall", DocumentRef=1))
    assert_last_order_waits(house, "clearing.recall_mark_awaited")
    assert house.outcome(payee) == "accepted"


def test_a_paper_waits_to_be_keyed_in_and_its_bank_details_for_a_second_person(house, second):
    to.admitted(house)
    paper = house.hand_in_paper("seller")
    assert_last_order_waits(house, "clearing.keying_awaited")
    house.key_in(paper, "П-11", trn=TRN, BankAccount="4" * 20, **BANK)
    assert_last_order_waits(house, "clearing.keyed_details")


def test_a_guarantee_waits_for_its_original(house):
    bank = {"Number": 1, "Date": "01.03.2026", "CreditOrganization": "Банк"}
    register = house.register("buyer", "A")
    house.file("buyer", "П-06", tag("BankGuarantee", Amount=500, Account=register, **bank))
    assert_last_order_waits(house, "clearing.guarantee_awaited")


def test_money_from_the_derivatives_market_waits_for_its_arrival(house):
    source = {"ParticipantIdentifierFuturesMarket": "F1", "AccountFuturesMarket": "F100"}
    target = {"Amount": 50, "Account": house.register("buyer", "A")}
    house.file("buyer", "П-14", tag("TransferFundsFromFuturesMarket", **source, **target))
    house.go("02 16:00")
    assert_last_order_waits(house, "clearing.arrival_awaited")
    assert house.balance("buyer", "A") == (0, 0)


def test_a_transfer_outlives_its_term_while_the_banks_statement_is_missing(house):
    to.admitted(house, **LONG)
    house.file("buyer", "П-04", house.transfer("buyer", to.VALUE))
    house.go("05 16:00")
    assert_last_order_waits(house, "clearing.statement_awaited")


def test_reports_on_paper_wait_for_staff(house):
    asked = rows("items/item", {"Name": "О-04", "DateStart": "02.03.2026"})
    house.file("buyer", "З-06", asked, Delivery="post")
    assert_last_order_waits(house, "clearing.paper_awaited")


def test_goods_wait_until_the_exchange_names_their_controller(house):
    house.catalogue()
    Member.objects.update(is_controller=False)
    house.lodge(60)
    house.go("02 11:00")
    assert_last_order_waits(house, "clearing.unknown_controller")
    assert house.balance("seller", "T", GOODS) == (0, 0)


def test_a_binding_waits_until_the_exchange_names_the_client(house, buyer):
    head = (":20:1", ":79:/EXECTASK/CRCL/OPEN/", "/CLID/C1", "/TYPE/DPCL", "/LEGAL/Y")
    buyer.send(mt(*head, "/NAME/ООО «Клиент»", "/CDTP/I", "/CDNUM/9900000095", type="999"))
    house.file("buyer", "П-01", tag("accounts", tag("account", "B")))
    house.go("02 11:00")
    row = {"Account": house.register("buyer", "B"), "ClientIdentifier": "C1", "ClientCode": "T1"}
    house.file("buyer", "П-12", rows("accounts/account", row))
    assert_last_order_waits(house, "clearing.client_awaited")
