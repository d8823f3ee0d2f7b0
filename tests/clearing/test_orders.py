"""The orders that need no contract."""

import re

import pytest
from lxml import etree

from clearing.models import Guarantee, Operator
from clearing.rules import registers
from portal.workdays import clock
from tests.support.accounts import codes
from tests.support.clearing import GOODS, covers, mt, mt103, mt542, order, rows, tag
from tests.support.web import refused_by


def opening(*types):
    return tag("accounts", "".join(tag("account", each) for each in types))


@covers("П-01", "З-07", "О-02", "О-15")
def test_all_seventeen_register_types_open_under_their_numbers(house, mailbox):
    letters = mailbox("buyer")
    house.file(
        "buyer", "P-01", opening("MAINCASH", "Е", "CLCASH", "с", "T", "Р", "Л", "Ф", "M", "Г")
    )
    house.file("buyer", "3-07")
    house.go("02 10:30")
    numbers = set(house.registers("buyer"))
    assert numbers == {f"{letter}001" for letter in "AEBCTPKOHXLFMGYZQ"} | {"A002", "K002", "T002"}
    assert list(registers.TYPES) == list("AEBCTPKOHXLFMGYZQ")
    listed = {
        each.get("code")[:4]: each.get("clearing", "")[:4]
        for each in house.report("buyer", "О-02").iter("account")
    }
    assert (listed["F001"], listed["Q001"], len(listed)) == ("Z001", "", 13)
    assert house.report("buyer", "О-15").get("account") == house.register("buyer", "Q")
    attached = [each.get_filename() for each in letters()[0].iter_attachments()]
    assert sorted(name[:4] for name in attached if name.endswith(".pdf")) == ["O-02", "O-15"]
    assert house.refusal("buyer", "П-01", opening("K")) == [("account", "code.unknown")]
    assert house.refusal("buyer", "З-07") == [(None, "clearing.gas_admitted")]


@covers("П-17")
def test_a_register_closes_only_empty_and_never_the_last(house):
    def close(name):
        return house.file("buyer", "П-17", tag("Account", house.register("buyer", name)))

    house.pay("buyer", "K", 1)
    full, empty, last = close("A"), close("T"), close("A")
    assert codes(full["warnings"]) == [("Account", "clearing.register_not_empty")]
    house.go("02 15:30:01")
    assert [house.outcome(each) for each in (full, empty, last)] == [
        "clearing.register_not_empty",
        "executed",
        "clearing.last_register",
    ]
    house.file("buyer", "П-02", tag("DebitOrder", Amount=1, Account=house.register("buyer", "K")))
    house.file("buyer", "П-01", opening("T"))
    close("A")
    house.go("03 16:00")
    assert set(house.registers("buyer")) == {"T002"}


@pytest.mark.parametrize(
    ("changes", "errors"),
    [
        ({"Amount": "0"}, [("Amount", "number.zero")]),
        ({"Amount": "-5"}, [("Amount", "number.negative")]),
        ({"Amount": "1,0001"}, [("Amount", "number.places")]),
        (
            {"Amount": "1e3", "AccountIn": "K001990000001700"},
            [("AccountIn", "clearing.no_register"), ("Amount", "number.spelling")],
        ),
        ({"AccountOut": "A009990000002400"}, [("AccountOut", "clearing.no_register")]),
        ({"AccountOut": "A1"}, [("AccountOut", "clearing.register_spelling")]),
        ({"AccountIn": "T001990000002400"}, [("AccountIn", "clearing.register_type")]),
        ({"AccountIn": "а001990000002400"}, [("AccountIn", "clearing.same_register")]),
        ({"Type": "BGR"}, [("AccountIn", "clearing.transfer_route")]),
        ({"Type": "USD"}, [("Type", "code.unknown")]),
    ],
)
def test_a_wrong_transfer_is_refused_with_its_field_and_clause(house, changes, errors):
    usual = {
        "Amount": 1,
        "Type": "RUR",
        "AccountOut": "A001990000002400",
        "AccountIn": "K001990000002400",
    }
    document = house.send("buyer", "П-04", tag("TransferFunds", **usual | changes))
    assert codes(document["errors"]) == errors
    assert all(each["clause"] for each in document["errors"])


def test_only_a_participant_gives_its_own_orders(house):
    body, buyer = house.transfer("buyer", 1), house.code("buyer")
    assert house.account("seller").refusal(order("П-04", buyer, body)) == [
        ("Issuer", "clearing.issuer")
    ]
    assert house.account("controller").refusal(order("П-04", buyer, body)) == [
        (None, "access.no_power")
    ]
    assert house.account("viewer").post(order("П-04", buyer, body)).status_code == 403
    assert house.refusal("buyer", "П-04", body * 2) == [(None, "xml.twice")]
    assert house.refusal("buyer", "П-99") == [(None, "file.unknown_kind")]


def test_a_repeat_follows_its_first_and_moves_nothing(house):
    house.pay("buyer", "A", 1000)
    first, again = (
        house.file("buyer", "П-04", house.transfer("buyer", text), Ref="1")
        for text in ("100", "100,00")
    )
    assert house.refusal("buyer", "П-04", house.transfer("buyer", 5), Ref="1") == [
        ("Ref", "document.number_used")
    ]
    assert house.account("buyer").notice(first).findtext("Status") == "accepted"
    house.go("02 15:30")
    assert (house.outcome(first), house.outcome(again), house.balance("buyer", "K")) == (
        "executed",
        "executed",
        (100, 100),
    )
    assert house.account("buyer").notice(house.now(again)).findtext("Status") == "executed"


def test_an_order_is_recalled_until_it_is_executed(house):
    house.pay("buyer", "A", 1000)
    first, second = (
        house.file("buyer", "П-04", house.transfer("buyer", 100), Ref=ref) for ref in "12"
    )
    nothing = [("DocumentRef", "clearing.nothing_to_recall")]
    assert house.refusal("seller", "RECALL", tag("Recall", DocumentRef=1)) == nothing
    house.file("buyer", "RECALL", tag("Recall", DocumentRef=1))
    house.go("02 15:30")
    assert house.refusal("buyer", "RECALL", tag("Recall", DocumentRef=2)) == nothing
    assert (house.outcome(first), house.outcome(second), house.balance("buyer", "K")) == (
        "recalled",
        "executed",
        (100, 100),
    )
    assert (
        house.send("buyer", "П-04", house.transfer("buyer", 100), Ref="1")["status"] == "recalled"
    )


def test_a_recall_that_came_in_time_wins_though_it_is_judged_late(house):
    house.pay("buyer", "A", 1000)
    first = house.file("buyer", "П-04", house.transfer("buyer", 100), Ref="1")
    house.account("buyer").post(
        order("RECALL", house.code("buyer"), tag("Recall", DocumentRef=1)),
        {"Prefer": "respond-async"},
    )
    clock.set_sandbox_time(clock.at(clock.today(), 16))
    house.go("02 17:00")
    assert house.outcome(first) == "recalled"


@covers("П-06", "О-10", "О-17")
def test_a_guarantee_waits_for_its_original(house):
    body = tag(
        "BankGuarantee",
        Amount=500,
        Account=house.register("buyer", "A"),
        Number=1,
        Date="2026-03-01",
        CreditOrganization="Банк",
    )
    refused, taken = (house.file("buyer", "П-06", body) for _ in range(2))
    house.go("03 10:00")
    assert (house.outcome(taken), house.balance("buyer", "A", "BGR")) == ("accepted", (0, 0))
    house.decide_order(refused, decision="refuse", reason="Банк не аккредитован")
    house.decide_order(taken, decision="confirm")
    assert (house.outcome(refused), house.balance("buyer", "A", "BGR")) == (
        "clearing.refused_by_staff",
        (500, 500),
    )
    assert house.report("buyer", "О-10").get("reason") == "Банк не аккредитован"
    assert house.refusal("buyer", "П-06", body) == [("Number", "clearing.guarantee_known")]

    guarantee = Guarantee.objects.get()
    house.do(f"clearing/guarantees/{guarantee.pk}/demand", **{house.register("buyer", "A"): 500})
    assert house.report("buyer", "О-17").get("amount") == "500"
    house.file("buyer", "П-01", opening("A"))
    house.go("03 11:00")
    house.file("buyer", "П-04", house.transfer("buyer", 100, "A", "A002", "BGR"))
    house.go("03 16:00")
    moved = house.staff.browser.post(
        f"/staff/clearing/guarantees/{guarantee.pk}/write-off/", {"register": guarantee.register_id}
    )
    assert refused_by(moved) == ["clearing.guarantee_in_use"]
    house.account("buyer").send(
        mt542("BGR", "100,", house.register("buyer", "A002"), house.register("buyer", "A"))
    )
    house.do(f"clearing/guarantees/{guarantee.pk}/write-off", register=guarantee.register_id)
    assert house.balance("buyer", "A", "BGR") == (0, 0)


@covers("П-13", "П-14")
def test_money_goes_to_the_derivatives_market_and_returns_when_staff_see_it(house):
    house.pay("buyer", "A", 1000)
    terms = {
        "Account": house.register("buyer", "A"),
        "ParticipantIdentifierFuturesMarket": "F1",
        "AccountFuturesMarket": "F100",
    }
    house.file("buyer", "П-13", tag("TransferFundsToFuturesMarket", Amount=600, **terms))
    seen, unseen = (
        house.file("buyer", "П-14", tag("TransferFundsFromFuturesMarket", Amount=amount, **terms))
        for amount in (50, 7)
    )
    house.go("02 16:00")
    house.decide_order(seen, decision="confirm")
    assert house.balance("buyer", "A") == (400, 400)
    house.go("04 16:00")
    assert (house.balance("buyer", "A"), house.outcome(unseen)) == (
        (450, 450),
        "accepted",
    )


@covers("К-01", "П-03", "П-16")
def test_goods_are_lodged_moved_and_removed(house):
    house.catalogue()
    house.lodge("100,125")
    house.file("seller", "П-01", opening("MAINCOMM"))
    house.go("02 11:00")
    first, second = house.register("seller", "T"), house.register("seller", "T002")
    house.file(
        "seller",
        "П-16",
        tag(
            "TransferFundsBetweenAccounts",
            AccountOut=first,
            AccountIn=second,
            CommCode=GOODS,
            Amount=40,
        ),
    )

    def removal(*amounts):
        each = (
            {"Account": first, "CommCode": GOODS.replace("A", "А"), "Amount": amount}
            for amount in amounts
        )
        return house.file("seller", "П-03", rows("WriteOffCommodities/WriteOffCommodity", *each))

    too_much, enough = removal(40, 40), removal(10, "0.125")
    house.go("04 16:00")
    assert (house.outcome(too_much), house.outcome(enough)) == ("clearing.no_funds", "executed")
    assert [house.balance("seller", name, GOODS)[0] for name in ("T", "T002")] == [50, 40]


def test_each_item_of_a_controllers_register_waits_three_days_for_its_goods(house):
    items = rows(
        "items/item", {"IssueCode": GOODS, "Amount": 60}, {"IssueCode": "NOSUCH", "Amount": 1}
    )
    document = house.file("controller", "К-01", items, Account=house.register("seller", "T"))
    house.go("04 11:00")
    house.catalogue()
    house.go("05 16:00")
    assert (house.outcome(document), house.balance("seller", "T", GOODS)) == ("accepted", (60, 60))
    house.go("05 18:00")
    assert (house.outcome(document), codes(house.now(document)["warnings"])) == (
        "executed",
        [("IssueCode", "clearing.unknown_goods")],
    )
    assert house.refusal("controller", "К-01", items) == [("Account", "field.required")] * 2


def client_message(ref, name, *more):
    lines = (
        "/TYPE/DPCL",
        "/LEGAL/Y",
        "/NAME/ООО «Очень",
        "длинное имя»",
        "/CDTP/I",
        "/CDNUM/9900000095",
    )
    return mt(
        f":20:{ref}", ":79:/EXECTASK/CRCL/OPEN/", f"/CLID/{name}", *(more or lines), type="999"
    )


@covers("CRCL", "DECL", "П-12", "О-14")
def test_clients_and_their_clients(house):
    buyer = house.account("buyer")
    ward = ("/TYPE/DPCLCL", "/ID/C1", "/LEGAL/N", "/NAME/Иванов", "/CDTP/N", "/CDNUM/1")
    assert buyer.refusal(client_message(1, "C2", *ward)) == [("TCDNUM", "field.needed_when")]
    both = buyer.send_many(client_message(1, "C1") + client_message(2, "C2", *ward, "/TCDNUM/2"))
    assert [each["status"] for each in both] == ["executed"] * 2
    buyer.send(
        mt(
            ":20:3",
            ":79:/EXECTASK/SACC/OPEN",
            "/ATYP/CLCASH",
            f"/PCOD/{house.code('buyer')}",
            "/AVAT/10",
        )
    )

    def binding(name, **more):
        return rows(
            "accounts/account",
            {
                "Account": house.register("buyer", name),
                "ClientIdentifier": "C1",
                "ClientCode": "T1",
                **more,
            },
        )

    assert house.refusal("buyer", "П-12", binding("A", INN=1)) == [
        ("Account", "clearing.not_a_client_register"),
        ("INN", "clearing.client_inn"),
    ]
    unknown_to_the_exchange = house.file("buyer", "П-12", binding("C"))
    house.go("02 11:00")
    assert house.outcome(unknown_to_the_exchange) == "accepted"
    house.decide_order(unknown_to_the_exchange, decision="confirm")

    def removal(ref, name):
        return mt(f":20:{ref}", ":79:/EXECUTASK/DECL/UPDT/", f"/CLID/{name}")

    house.pay("buyer", "X", 1)
    assert buyer.refusal(removal(4, "C1")) == [
        ("CLID", "clearing.client_has_clients"),
        ("CLID", "clearing.client_has_property"),
    ]
    assert buyer.send(removal(5, "C2"))["status"] == "executed"
    house.go("02 18:00")
    lines = [
        [each.get(name) for name in ("OperType", "kpidentificator", "kkpidentificator")]
        for each in house.report("buyer", "О-14").iter("client")
    ]
    assert lines == [
        ["регистрация", "C1", None],
        ["регистрация", "C2", "C1"],
        ["привязка к регистру", "C1", None],
        ["деаккредитация", "C2", "C1"],
    ]
    assert "ООО «Очень длинное имя»" in buyer.page("/clearing/clients/")


@pytest.mark.parametrize("with_blocks", [False, True])
def test_a_terminal_message_is_executed_or_refused_at_once(house, with_blocks):
    buyer, (money, clearing) = (
        house.account("buyer"),
        (house.register("buyer", name) for name in "AK"),
    )
    house.pay("buyer", "A", 1000)
    messages = [
        mt542("RUR", "600,000", money, clearing, type=with_blocks and "542"),
        mt103(money, "400,01", type=with_blocks and "103"),
        mt103(money, "400,", type=with_blocks and "103"),
        mt103(clearing, "1,", "EUR", type=with_blocks and "103"),
    ]
    assert [house.outcome(each) for each in buyer.send_many(b"\r\n".join(messages))] == [
        "executed",
        "clearing.no_funds",
        "executed",
        "swift.field",
    ]
    assert (house.balance("buyer", "A"), house.balance("buyer", "K"), house.paid_out("buyer")) == (
        (0, 0),
        (600, 600),
        400,
    )


def test_goods_come_off_the_market_by_a_terminal_message_and_their_controller_hears(house, mailbox):
    letters = mailbox("controller")
    house.catalogue()
    house.lodge(100)
    house.go("02 10:30")
    message = mt542(
        GOODS, "60,500", house.register("seller", "T"), house.register("controller", "T")
    )
    assert house.account("seller").send(message.replace(b"//", b"// "))["status"] == "executed"
    to_own = mt542(GOODS, "1,", house.register("seller", "T"), house.register("seller", "T002"))
    assert house.account("seller").refusal(to_own) == [(None, "swift.own_register")]
    assert house.balance("seller", "T", GOODS) == (39.5, 39.5)
    (letter,) = letters()
    assert f"Товар: {GOODS} Количество: 60,5" in " ".join(letter.get_content().split())


def test_what_is_no_terminal_message_says_so(house):
    buyer, whole = house.account("buyer"), mt103(house.register("buyer", "A"), "1,", type="103")
    assert buyer.refusal(whole[:-2]) == [(None, "swift.cut_short")]
    assert buyer.refusal(whole.replace(b"I103", b"I202")) == [(None, "swift.type")]
    assert buyer.refusal(mt(":20:1", ":79:Hello", type="999")) == [(None, "swift.operation")]
    assert buyer.refusal(mt(":20:1", ":79:/EXECTASK/SACC/CLOSE")) == [(None, "swift.operation")]
    assert buyer.refusal(whole.replace(b":260302", b":260320")) == [("Date", "clearing.postdated")]
    assert buyer.refusal(whole.replace(b"/SAFE", b"/X")) == [("Account", "swift.no_field")]
    other_account = whole.replace(b"/40702810900000000002", b"/40702810900000000009")
    house.pay("buyer", "A", 1)
    assert codes(buyer.send(other_account)["warnings"]) == [(None, "clearing.other_bank_account")]


@covers("О-01")
def test_an_operator_code_works_once_its_owner_opens_the_link(house):
    buyer = house.account("buyer")
    assert sorted(Operator.objects.values_list("code", flat=True)) == [
        f"U99000000W0{n}" for n in (1, 2, 3, 4)
    ]
    house.do(
        f"clearing/members/{buyer.organisation.pk}/operator",
        person=buyer.person.pk,
        valid_until="31.12.2026",
    )
    notice = house.report("buyer", "О-01")
    assert "password" not in etree.tostring(notice).decode().lower()
    path = re.sub("^https?://[^/]+", "", notice.find("operator").get("activation"))
    assert buyer.refusal(client_message(1, "C1")) == [(None, "clearing.not_an_operator")]
    assert [
        house.account(role).browser.post(path).status_code for role in ("viewer", "buyer", "buyer")
    ] == [404, 302, 404]
    assert buyer.send(client_message(1, "C1"))["status"] == "executed"
