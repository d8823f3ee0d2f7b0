"""Orders that are refused on receipt, or taken with a warning."""

import pytest

from clearing.models import Member, Order, Register
from tests.support import market
from tests.support import stories as to
from tests.support.accounts import NOW, codes
from tests.support.clearing import GOODS, LONG, TRN, mt, rows, tag, three_contracts, trades

pytestmark = pytest.mark.slow


def registration(ref, client, *lines):
    details = ("/LEGAL/Y", "/NAME/ООО «Клиент»", "/CDTP/I", "/CDNUM/9900000095")
    head = (f":20:{ref}", ":79:/EXECTASK/CRCL/OPEN/", f"/CLID/{client}")
    return mt(*head, *(lines or ["/TYPE/DPCL"]), *details, type="999")


@pytest.mark.parametrize(
    ("message", "error"),
    [
        (registration(2, "C1"), ("CLID", "clearing.client_known")),
        (registration(2, "C2", "/TYPE/DPCL", "/ID/OTHER"), ("ID", "clearing.client_owner")),
        (registration(2, "C2", "/TYPE/DPCLCL", "/ID/C9"), ("ID", "clearing.client_unknown")),
        (mt(":20:2", ":79:/EXECUTASK/DECL/UPDT/", "/CLID/C9"), ("CLID", "clearing.client_unknown")),
    ],
    ids=["twice", "under another's code", "under an unknown client", "removal of an unknown one"],
)
def test_a_wrong_message_about_a_client(house, buyer, message, error):
    assert buyer.send(registration(1, "C1"))["status"] == "executed"
    assert buyer.refusal(message) == [error]
    assert Order.objects.count() == 1


def test_a_register_is_bound_to_one_client(house, buyer):
    def binding(client):
        register = house.register("buyer", "B")
        row = {"Account": register, "ClientIdentifier": client, "ClientCode": f"T{client}"}
        return rows("accounts/account", row)

    buyer.send_many(registration(1, "C1") + registration(2, "C2"))
    house.file("buyer", "П-01", tag("accounts", tag("account", "B")))
    house.go("02 11:00")
    house.decide_order(house.file("buyer", "П-12", binding("C1")), decision="confirm")
    assert house.refusal("buyer", "П-12", binding("C2")) == [("Account", "clearing.register_taken")]


def test_register_numbers_run_out(house, buyer):
    last = house.register("buyer", "T999")
    Register.objects.create(organisation=buyer.organisation, number=last, opened_on=NOW.date())
    assert house.refusal("buyer", "П-01", tag("accounts", tag("account", "T"))) == [
        ("account", "clearing.register_numbers")
    ]


def test_a_register_with_an_open_contract_stays_open(house):
    to.admitted(house)
    closing = house.file("buyer", "П-17", tag("Account", house.register("buyer", "A")))
    in_use = ("Account", "clearing.register_in_use")
    assert in_use in codes(closing["warnings"])
    house.go("02 16:00")
    assert in_use in codes(house.now(closing)["errors"])
    assert "A001" in house.registers("buyer")


def test_goods_are_lodged_only_on_a_register_that_exists(house):
    items = rows("items/item", {"IssueCode": GOODS, "Amount": 60})
    assert house.refusal("controller", "К-01", items, Account=house.register("seller", "T002")) == [
        ("Account", "clearing.unknown_register")
    ]


def test_only_a_clearing_participant_gives_orders(house, buyer):
    Member.objects.filter(pk=buyer.organisation.pk).update(is_participant=False)
    assert house.refusal("buyer", "З-07") == [("Issuer", "clearing.not_a_participant")]


def test_reports_are_asked_for_a_year_at_most(house):
    def since(day):
        return rows("items/item", {"Name": "О-04", "DateStart": day, "DateEnd": "01.03.2026"})

    assert house.refusal("buyer", "З-06", since("01.02.2025")) == [("DateEnd", "clearing.period")]
    house.file("buyer", "З-06", since("01.03.2025"))


@pytest.mark.parametrize(
    ("name", "day", "error"),
    [
        ("DateProvision", "05.03.2026", ("trn", "clearing.same_dates")),
        ("DateProvision", "13.03.2026", ("DateProvision", "clearing.dates_order")),
        ("DateEndDelivery", "12.03.2030", ("DateEndDelivery", "clearing.date_too_far")),
    ],
)
def test_new_dates_that_make_no_sense(house, name, day, error):
    to.admitted(house, **LONG)
    dates = tag("tradelist", tag("trade", tag(name, day), trn=TRN))
    assert house.refusal("buyer", "З-03", dates) == [error]


def test_a_contract_cannot_be_ended_by_agreement_after_an_insolvency(house):
    to.controlled_by_seller(house)
    house.find_insolvent("seller", penalty=True)
    assert house.refusal("seller", "З-05", trades()) == [("trn", "clearing.decided")]


def test_a_waybill_of_another_contract_is_pointed_out(house):
    three_contracts(house)
    house.file("seller", "П-08", to.part(20, "ТОРГ-12 № 77"))
    other = house.file("seller", "П-08", to.part(20, "ТОРГ-12 № 77", trn=TRN + 1))
    assert codes(other["warnings"]) == [("NumbersDocuments", "clearing.waybill_elsewhere")]


def test_gas_terms_are_for_a_clearing_participant(staff):
    fields = {
        "participant": "NOBODY",
        "point": "Т-1",
        "point_name": "Точка",
        "direction": "вход",
        "balance_point": "ст. Примерская",
        "price": 500,
        "valid_from": "01.03.2026",
        "valid_until": "31.03.2026",
    }
    assert staff.refusal({"kind": "clearing.gas_terms", "fields": fields}) == [
        ("participant", "clearing.gas_participant")
    ]


def test_a_day_whose_deliveries_are_overdue_warns_staff(staff):
    dates = dict.fromkeys(("settl_date", "provision_date", "trade_date"), "2026-02-18")
    day = market.zipped(market.tables(dates, date="2026-02-16"))
    assert (None, "clearing.day_delivery_overdue") in codes(staff.send(day, dry_run=1)["warnings"])
