"""The documents about contracts, and the rules between them."""

import pytest

from clearing.models import Discrepancy, Member
from portal.banking.models import BankAccount, Payment
from portal.market.models import Rate
from tests.support import market
from tests.support import stories as to
from tests.support.accounts import codes
from tests.support.clearing import GOODS, TRN, covers, mt, tag, trades
from tests.support.stories import READY, VALUE
from tests.support.web import refused_by

LONG = {"settl_date": "2026-03-03", "provision_date": "2026-03-05", "trade_date": "2026-03-12"}


def attributes(element, names):
    return [element.get(name) for name in names.split()]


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
    house.go("03 14:00")
    assert "Не подал вагоны" in house.staff.page("/staff/clearing/")
    house.find_insolvent("buyer", penalty=True)
    house.go("03 18:00")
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
    house.go("05 10:00")
    assert (house.status(), "Отказ от приемки" in house.staff.page("/staff/clearing/")) == (
        "РТ",
        True,
    )
    house.file(
        "seller",
        "П-18",
        tag("TradeCompleteNotify", trn=TRN, Amount=0, Violator="seller", Description="Нет зерна"),
    )
    house.go("05 11:00")
    assert house.status() == "НН-С"


@covers("З-01")
def test_the_buyer_hears_of_loaded_tanks(house):
    to.confirmed(house)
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
    assert "55 т, Барбаров" in house.account("buyer").page(f"/clearing/contracts/{TRN}/")
    assert house.refusal("seller", "П-15", tag("TradeNotDelivered", trn=TRN, Description="x")) == [
        ("trn", "clearing.other_section")
    ]


@covers("П-09", "П-11")
def test_proceeds_are_kept_or_sent_elsewhere_with_the_report(house):
    to.confirmed(house)
    keeping = tag(
        "IndividualCash",
        NumberContract=TRN,
        Amount=1_000_000,
        Account=house.register("seller", "K"),
    )
    bank = tag(
        "ManualCash",
        trn=TRN,
        BankName="Иной банк",
        BIC="044525000",
        CorrespondentAccount="3" * 20,
        BankAccount="4" * 20,
    )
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
    change = house.file("seller", "П-11", bank.replace("4" * 20, "5" * 20))
    house.go("04 14:00")
    assert house.payouts("seller")[0].bank_account == "4" * 20
    house.decide_order(change, decision="confirm")
    assert house.payouts("seller")[0].bank_account == "5" * 20
    house.do("bank/payouts", account=BankAccount.objects.first().pk)
    assert house.refusal("seller", "П-11", bank) == [("trn", "clearing.contract_finished")]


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


def three_contracts(house, **terms):
    house.pay("buyer", "A", 600_000)
    house.pay("seller", "A", 600_000)
    house.trade({}, {}, {}, **terms)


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


def test_money_after_the_default_date_no_longer_helps(house):
    to.due(house)
    path = f"/staff/clearing/contracts/{TRN}/insolvency/"
    too_early = house.staff.browser.post(
        path, {"side": "buyer", "order_number": 1, "order_date": "03.03.2026", "reason": "x"}
    )
    assert refused_by(too_early) == ["invalid_choice"]
    house.go("04 18:00")
    house.pay("buyer", "K", VALUE)
    house.go("05 11:00")
    assert house.status() == "СТ"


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


def new_dates(**dates):
    return tag(
        "tradelist",
        tag("trade", "".join(tag(name, f"{day}.03.2026") for name, day in dates.items()), trn=TRN),
    )


@covers("З-03")
def test_dates_move_only_when_both_sides_ask_for_the_same(house):
    to.due(house, trade_date="2026-03-12")
    house.go("04 10:00")
    ours, theirs = (
        house.file(role, "З-03", new_dates(DateProvision=day))
        for role, day in (("buyer", 10), ("seller", 11))
    )
    house.go("04 11:00")
    assert (house.status(), house.outcome(ours)) == ("СТ", "accepted")
    assert "другие даты: дата обеспечения 11.03.2026" in house.account("buyer").page(
        f"/documents/{ours['id']}/"
    )
    house.file("seller", "З-03", new_dates(DateProvision=10))
    house.go("05 18:00")
    assert (house.status(), house.contract()["provision_date"]) == ("РР", "2026-03-10")
    assert (house.outcome(ours), house.outcome(theirs)) == (
        "executed",
        "clearing.counterpart_awaited",
    )


@pytest.mark.parametrize(
    ("today", "dates", "error"),
    [
        ("03", {"DateProvision": "04"}, None),
        ("04", {"DateProvision": "04"}, ("DateProvision", "late_to_move")),
        ("06", {"DateProvision": "11"}, None),
        ("10", {"DateProvision": "11"}, ("DateProvision", "late_to_move")),
        ("03", {"DateProvision": "13"}, ("DateProvision", "dates_order")),
        ("03", {"DateProvision": "13", "DateEndDelivery": "20"}, None),
        ("04", {"DateStartControl": "05"}, None),
        ("05", {"DateStartControl": "05"}, ("DateStartControl", "late_to_move")),
        ("03", {"DateStartControl": "06"}, ("DateStartControl", "dates_order")),
        ("03", {"DateProvision": "05"}, ("trn", "same_dates")),
    ],
)
def test_the_limits_for_moving_dates(house, today, dates, error):
    to.admitted(house, **LONG)
    house.go(f"{today} 10:00")
    found = codes(house.send("buyer", "З-03", new_dates(**dates))["errors"])
    assert found == ([(error[0], f"clearing.{error[1]}")] if error else [])


@covers("З-03А")
def test_the_seller_alone_postpones_delivery_until_its_default_date(house):
    to.confirmed(house)
    house.go("05 10:00")
    assert house.refusal("seller", "З-03А", trades(Date="04.03.2026", Documents="x")) == [
        ("Date", "clearing.not_later")
    ]
    house.file("seller", "3-03A", trades(Date="06.03.2026", Documents="Телеграмма 7"))
    house.go("05 11:00")
    assert (house.status(), house.contract()["trade_date"]) == ("РТ", "2026-03-06")
    house.go("11 10:00")
    assert house.status() == "НН-С"
    assert house.refusal("seller", "З-03А", trades(Date="20.03.2026", Documents="x")) == [
        ("trn", "clearing.late_to_move")
    ]


@covers("З-05")
def test_one_side_cannot_end_a_contract_even_by_asking_twice(house):
    to.funded(house)
    for _ in range(2):
        house.file("buyer", "З-05", trades())
    house.go("03 11:00")
    assert house.status() == "ОТ"
    house.file("seller", "З-05", trades())
    house.go("03 14:00")
    assert house.status() == "ПР"


@covers("О-16")
def test_a_seller_with_no_money_is_asked_for_the_penalty_and_may_still_ship(house):
    to.completed(house, 30)
    house.find_insolvent("seller", penalty=True)
    demand = house.report("seller", "О-16")
    assert (house.status(), demand.get("amount")) == ("НН-С", "91500")
    house.file("seller", "П-08", to.part(10))
    house.go("03 18:00")
    assert [each.get("status") for each in house.report("buyer", "О-08").iter("trade")] == [
        "З",
        "К",
    ]
    purpose = (
        "Перечисление средств для обеспечения оплаты неустойки по Требованию № "
        f"{demand.get('number')} от 03.03.2026."
    )
    house.pay("seller", "A", 91_000, purpose)
    assert (house.status(), house.balance("seller", "A")) == ("НН-С", (91_000, 0))
    house.pay("seller", "A", 600, purpose)
    assert (house.status(), house.balance("seller", "A"), house.balance("buyer", "K")) == (
        "НН-НУ",
        (100, 100),
        (1_311_500,) * 2,
    )


@covers("З-04")
def test_a_waiver_lifts_a_penalty_that_is_still_unpaid(house):
    to.completed(house, 30)
    house.find_insolvent("seller", penalty=True)
    house.file("buyer", "З-04", tag("CancelForfeit", NumberContract=TRN, Date="02.03.2026"))
    house.go("03 16:00")
    assert (
        house.status(),
        "Немедленно" in house.account("seller").page("/clearing/registers/"),
    ) == ("НН", False)


@covers("О-12")
def test_collateral_in_guarantees_is_to_be_replaced_the_day_after_the_decision(house):
    house.guarantee("buyer", 200_000)
    house.pay("seller", "A", 200_000)
    house.trade()
    house.go("04 11:00")
    house.find_insolvent("buyer", penalty=True)
    assert house.reports("buyer", "О-12") == []
    house.go("05 15:00")
    assert house.report("buyer", "О-12", "05").get("amount") == "183000"
    house.pay("buyer", "A", 183_000)
    house.go("05 16:00")
    assert (house.status(), house.balance("buyer", "A", "BGR"), house.balance("seller", "K")) == (
        "НИ",
        (200_000,) * 2,
        (183_000,) * 2,
    )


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
    assert "Аванс превысил стоимость поставленного на 122 000,00" in house.account("buyer").page(
        f"/clearing/contracts/{TRN}/"
    )


@covers("О-13")
def test_fees_are_billed_for_the_month_and_not_debited(house):
    Member.objects.update(email="")
    three_contracts(house)
    house.go("31 18:00")
    bill = house.report("seller", "О-13", "31")
    assert (bill.get("fee"), attributes(bill.find(".//trade"), "value rate fee")) == (
        "5400",
        ["3000000", "0,06", "1800"],
    )
    assert house.balance("seller", "A")[0] == 600_000


def test_a_corrected_day_changes_an_admitted_contract_only_by_staffs_decision(house):
    house.pay("buyer", "A", 400_000)
    house.pay("seller", "A", 900_000)
    house.trade({}, {"amnt": 600}, {})
    house.trade({"price": 60_000}, {"price": 1000})
    assert [house.contract(trn)["value"] for trn in (9001, 9002, 9003)] == [
        "3660000.00",
        "60000.00",
        "3660000.00",
    ]
    assert "цена: было 61000, стало 60000" in house.staff.page("/staff/clearing/")
    for each in Discrepancy.objects.all():
        house.do(f"clearing/discrepancies/{each.pk}", follow=1, ground="Письмо биржи")
    assert [house.status(trn) for trn in (9001, 9002, 9003)] == ["ЗР", "ЗР", "О"]
    assert house.balance("buyer", "A") == (400_000, 400_000 - 180_000 - 3000)


def test_a_contract_that_is_partly_performed_cannot_be_replaced(house):
    to.completed(house, 30)
    house.trade(price=60_000)
    path = f"clearing/discrepancies/{Discrepancy.objects.get().pk}"
    assert refused_by(
        house.staff.browser.post(f"/staff/{path}/", {"follow": 1, "ground": "x"})
    ) == ["clearing.performed"]
    house.do(path, follow=0, ground="Договор исполняется")
    house.trade(date="2026-03-03")
    assert (house.contract()["value"], Discrepancy.objects.get(resolution="").type) == (
        "3660000.00",
        "number",
    )


def test_a_trade_waits_for_a_missing_tariff_and_keeps_the_tariffs_of_its_day(house):
    Rate.objects.filter(name="clearing.collateral").delete()
    to.admitted(house)
    house.do("market/rates", name="clearing.collateral", valid_from="01.03.2026", value="10%")
    house.do("market/rates", name="clearing.collateral", valid_from="03.03.2026", value="1")
    house.go("03 10:00")
    house.do(
        f"clearing/discrepancies/{Discrepancy.objects.get().pk}", follow=1, ground="Тариф задан"
    )
    assert house.balance("buyer", "A") == (500_000, 134_000)


def test_a_trade_that_a_later_correction_restores_is_admitted_again(house):
    three_contracts(house)
    house.trade({}, {})
    house.do(f"clearing/discrepancies/{Discrepancy.objects.get().pk}", follow=1, ground="Снята")
    house.trade({}, {}, {})
    assert house.status(9003) == "ЗР"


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


def test_a_short_delivery_in_the_dedicated_pool_is_paid_before_the_seller_answers_for_it(house):
    to.guaranteed(house)
    house.file("seller", "П-10", trades(**READY))
    house.file("seller", "П-07", to.final(30))
    house.go("03 11:00")
    assert (house.status(), "Дефолты" in house.staff.page("/staff/clearing/")) == ("НН-С", False)
    house.pay("buyer", "K", 1_830_000, f"Оплата товара по договору поставки № {TRN}")
    house.go("03 14:00")
    house.find_insolvent("seller", penalty=False)
    assert (house.status(), house.paid_out(), house.balance("buyer", "A", "BGR")[1]) == (
        "НН",
        1_830_000,
        4_000_000,
    )


def test_two_penalties_do_not_count_the_same_free_money(house):
    house.pay("buyer", "K", 2 * VALUE)
    house.catalogue()
    house.lodge(120)
    house.pay("buyer", "A", 400_000)
    house.pay("seller", "A", 100_000)
    house.trade({}, {})
    house.go("05 10:00")
    for trn in (9001, 9002):
        house.find_insolvent("seller", penalty=True, trn=trn)
    assert [each.get("amount") for each in house.reports("seller", "О-16")] == ["83000", "183000"]
    house.do("clearing/contracts/9001/give-up", ground="Взыскивается в суде")
    assert (house.status(), house.balance("buyer", "K")) == ("НН", (2 * VALUE, VALUE))


def test_the_sellers_word_does_not_put_the_buyer_in_default_early_and_staff_may_reject_it(house):
    to.funded(house)
    house.file("seller", "П-10", trades(ra=0, tr=1, cn=2))
    house.go("03 18:00")
    assert "Дефолты" not in house.staff.page("/staff/clearing/")
    house.go("05 10:00")
    house.do(f"clearing/contracts/{TRN}/clear", ground="Заявки были поданы")
    house.go("05 11:00")
    assert house.status() == "П"


def test_a_request_filed_on_the_last_afternoon_still_gets_its_payment(house):
    three_contracts(house, **LONG)
    pay_to_request(house, "1", 77)
    house.go("05 16:00")
    request = paid_request(house, "1", 77)
    house.go("05 18:00")
    assert (house.outcome(request), house.paid_out("buyer")) == ("executed", 0)
