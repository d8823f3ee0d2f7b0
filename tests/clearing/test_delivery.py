"""From the notice that confirms a delivery to the report that ends it."""

import pytest

from tests.support import market
from tests.support import stories as to
from tests.support.accounts import codes
from tests.support.clearing import (
    GOODS,
    LONG,
    TRN,
    attributes,
    covers,
    tag,
    trades,
)
from tests.support.stories import READY, VALUE

pytestmark = pytest.mark.slow


@covers("П-10", "П-08", "П-07", "О-03", "О-08", "К-03")
def test_the_usual_course(house):
    house.pay("buyer", "K", 3_000_000)
    to.due(house, **LONG)
    assert (house.status(), house.balance("buyer", "A")) == ("РР", (500_000, 317_000))
    assert "05.03.2026 15:30 660 000,00 K001" in house.account("buyer").page("/clearing/registers/")
    (bought,) = house.report("buyer", "О-03", "02").iterfind(
        "participant/cash/account/tradelist/trade"
    )
    assert attributes(bought, "status value vat pawn_value fee pos_acc") == [
        "ЗР",
        "3660000",
        "660000",
        "183000",
        "1800",
        house.register("buyer", "A"),
    ]
    (sold,) = house.report("seller", "О-03", "02").iterfind(
        "participant/comm/account/tradelist/trade"
    )
    assert attributes(sold, "contragent_code cur_quant pawn_value") == [
        house.code("buyer"),
        "60",
        "0",
    ]

    early = [
        house.file("seller", "П-08", to.part(20)),
        house.file("seller", "П-10", trades(**READY)),
    ]
    house.go("03 11:00")
    assert [house.outcome(each) for each in early] == ["accepted"] * 2
    house.pay("buyer", "K", 660_000)
    house.go("03 13:30")
    assert [house.contract()[name] for name in ("status", "cur_quant", "cur_value")] == [
        "РТ",
        "40",
        "2440000.00",
    ]
    assert attributes(house.report("seller", "К-03").find("tradelist/trade"), "trn size") == [
        str(TRN),
        "60.000",
    ]

    house.file("seller", "П-07", to.final("58,5"))
    house.go("03 18:00")
    assert (
        house.status(),
        house.paid_out(),
        house.balance("buyer", "K"),
        house.balance("buyer", "A"),
    ) == ("ИС", 3_568_500, (91_500,) * 2, (500_000,) * 2)
    assert [
        attributes(each, "status prev_amount exec_amount exec_value exec_value_vat cur_value")
        for each in house.report("buyer", "О-08").iter("trade")
    ] == [
        ["Ч", "60", "20", "1220000", "220000", "2440000"],
        ["З", "40", "38,5", "2348500", "423500", "0"],
    ]
    house.go("04 18:00")
    assert [
        len(house.report("buyer", "О-03", day).findall(".//trade")) for day in ("03", "04")
    ] == [1, 0]


def test_only_the_right_party_sends_each_document(house):
    to.confirmed(house)
    wrong = [("trn", "clearing.wrong_party")]
    assert (
        house.refusal("buyer", "П-07", to.final(60))
        == house.refusal("seller", "З-02", trades())
        == wrong
    )
    unseen = [("trn", "clearing.no_contract")]
    assert (
        house.refusal("buyer2", "П-07", to.final(60))
        == house.refusal("seller", "П-07", to.final(60, 5))
        == unseen
    )
    assert house.refusal("controller", "К-04", trades(Size=60)) == unseen
    assert house.refusal("seller", "П-07", to.final(60, CodeExchangeGoods="X")) == [
        ("CodeExchangeGoods", "clearing.contract_mismatch")
    ]
    assert house.refusal("seller", "П-10", trades(**READY)) == [("trn", "clearing.confirmed")]
    assert house.refusal("seller", "Г-04", trades()) == [("trn", "clearing.only_for_gas")]
    assert house.account("buyer2").api.get(f"/api/v1/clearing/contracts/{TRN}/").status_code == 404
    assert house.account("controller").browser.get(f"/clearing/contracts/{TRN}/").status_code == 404


@pytest.mark.parametrize(("amount", "status"), [("57", "ИС"), ("56,999", "НН-С"), ("0", "НН-С")])
def test_the_tolerance_is_exact(house, amount, status):
    to.completed(house, amount)
    assert house.status() == status


def test_goods_beyond_the_contract_are_the_buyers_debt(house):
    to.confirmed(house)
    assert house.refusal("seller", "П-07", to.final("63,001")) == [
        ("Amount", "clearing.over_delivery")
    ]
    house.file("seller", "П-08", to.part(30))
    house.go("03 13:30")
    assert house.refusal("seller", "П-07", to.final(29)) == [("Amount", "clearing.under_reported")]
    document = house.file("seller", "П-07", to.final(63))
    house.go("03 16:00")
    assert house.refusal("seller", "П-07", to.final(63)) == [("trn", "clearing.completed")]
    house.go("06 10:00")
    assert (house.outcome(document), house.status(), house.paid_out()) == ("executed", "РТ", VALUE)
    assert "183 000,00 K001" in house.account("buyer").page("/clearing/registers/")
    house.pay("buyer", "K", 183_000)
    house.go("06 11:00")
    assert (house.status(), house.paid_out(), house.balance("seller", "T", GOODS)) == (
        "ИС",
        3_843_000,
        (57, 57),
    )
    assert house.refusal("seller", "П-07", to.final(63)) == [("trn", "clearing.contract_finished")]


def test_papers_signed_by_one_side_are_checked_first(house):
    to.confirmed(house)
    document = house.file("seller", "П-07", to.final(60, OneSided="да"))
    house.go("03 16:00")
    assert house.status() == "РТ"
    house.decide_order(document, decision="confirm")
    assert house.status() == "ИС"


def test_that_check_is_due_on_the_sellers_default_date_wherever_it_is_moved(house):
    to.confirmed(house)
    document = house.file("seller", "П-07", to.final(60, OneSided="да"))
    assert document["result"]["last_day"] == "2026-03-05"
    house.decide_order(house.postpone("05.03.2026"), decision="confirm")
    (waiting,) = house.staff.api.get("/api/v1/clearing/orders/").json()["results"]
    assert waiting["last_day"] == "2026-03-06"


@covers("К-02", "К-04", "К-06а")
def test_a_controller_reports_in_the_sellers_stead(house):
    to.confirmed(house, controller=house.code("controller"))
    assert house.report("controller", "К-03").get("issuer") == house.code("controller")
    assert house.refusal("seller", "П-07", to.final(60)) == [("trn", "clearing.wrong_party")]
    assert house.refusal(
        "controller", "DLVR", trades({"trn": TRN, "Size": 60}, {"trn": 5, "Size": 1})
    ) == [("trn", "clearing.no_contract")]
    mistakes = house.report("controller", "К-06а")
    assert (attributes(mistakes, "type typeS dateS"), mistakes.find("tradelist").get("trn")) == (
        ["MIST", "DLVR", "02.03.2026"],
        "5",
    )
    document = house.file("controller", "К-04", trades(Size=60, Amount=1))
    house.go("03 14:00")
    assert (codes(document["warnings"]), house.status(), house.paid_out()) == (
        [("Amount", "clearing.other_value")],
        "ИС",
        VALUE,
    )
    assert str(TRN) in house.account("controller").page("/clearing/contracts/")


@covers("К-05", "О-07", "О-09")
def test_a_controller_names_the_side_at_fault(house):
    to.confirmed(house, controller=house.code("controller"))

    def breach(name):
        return tag(
            "TradeCompleteNotify", trades(Size=20), CompanyName=name, Description="Не подал вагоны"
        )

    assert house.refusal("controller", "К-05", breach("ООО Иное")) == [
        ("CompanyName", "clearing.not_a_side")
    ]
    house.file("controller", "К-05", breach('ООО "учебная топливная сеть"'))
    house.go("06 10:00")
    assert "Не подал вагоны" in house.staff.page("/staff/clearing/")
    house.find_insolvent("buyer", penalty=True)
    house.go("06 18:00")
    for role, form, partner in (("buyer", "О-07", "seller"), ("seller", "О-09", "buyer")):
        found = attributes(
            house.report(role, form).find(".//trade"), "amount underloadSize direction partner"
        )
        assert found == ["122000", "40", "№ 7-к от 02.03.2026", house.code(partner)]


@covers("П-15", "П-18")
def test_the_seller_of_grain_reports_the_buyers_fault(house):
    house.pay("seller", "A", 200_000)
    to.confirmed(house, icode="PSH4", instruments=[market.instrument("PSH4", "GRAIN")])
    house.file("seller", "П-15", tag("TradeNotDelivered", trn=TRN, Description="Отказ от приемки"))
    house.go("06 10:00")
    assert (house.status(), "Отказ от приемки" in house.staff.page("/staff/clearing/")) == (
        "РТ",
        True,
    )
    house.file(
        "seller",
        "П-18",
        tag("TradeCompleteNotify", trn=TRN, Amount=0, Violator="seller", Description="Нет зерна"),
    )
    house.go("06 11:00")
    assert house.status() == "НН-С"


@covers("З-01")
def test_the_buyer_hears_of_loaded_tanks(house, mailbox):
    to.confirmed(house)
    letters = mailbox("buyer")
    names = (
        "CargoName",
        "ClientCode",
        "CargoGroupName",
        "RoadAndDestinationStation",
        "CountryDestination",
        "TanksType",
    )
    house.file(
        "seller",
        "З-01",
        tag(
            "TradeFullTanks",
            NumberContract=TRN,
            Amount=55,
            DepartureStation="Барбаров",
            **dict.fromkeys(names, "x"),
        ),
    )
    house.go("03 14:00")
    assert ["55 т, Барбаров" in each.get_content() for each in letters()] == [True]
    assert "55 т, Барбаров" in house.account("buyer").page(f"/clearing/contracts/{TRN}/")
    assert house.refusal("seller", "П-15", tag("TradeNotDelivered", trn=TRN, Description="x")) == [
        ("trn", "clearing.other_section")
    ]
