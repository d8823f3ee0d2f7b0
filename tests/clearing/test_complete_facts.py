"""Nobody who acted in time loses by it. The default dates are 04.03 (buyer) and 05.03 (seller)."""

import pytest

from clearing import audit
from clearing.models import Order
from clearing.rules import waybills
from portal.banking.models import Payment
from tests.support import stories as to
from tests.support.accounts import codes
from tests.support.clearing import GOODS, TRN, all_days_so_far, order, tag, trades
from tests.support.outages import down_until
from tests.support.stories import READY, VALUE

AWAITED = "clearing.facts_awaited"
SATURDAY = {"provision_date": "2026-03-07", "trade_date": "2026-03-08", "days": 1}


@pytest.fixture(autouse=True)
def audited(house):
    yield
    assert list(audit.contracts()) == []


def test_a_report_filed_late_on_the_default_date_is_not_overtaken(house):
    to.confirmed(house)
    house.go("05 16:00")
    house.file("seller", "П-07", to.final(60))
    said = house.try_insolvency("seller")[AWAITED]
    assert ("Дата дефолта 05.03.2026" in said, "П-07" in said) == (True, True)
    assert "Чего еще ждем" in house.staff.page(f"/staff/clearing/contracts/{TRN}/insolvency/")
    house.go("06 10:00")
    assert (house.status(), house.paid_out()) == ("ИС", VALUE)


def test_a_document_that_is_still_in_the_queue_holds_a_decision_up(house):
    to.confirmed(house)
    house.go("06 10:00")
    content = order("П-07", house.code("seller"), to.final(60))
    assert house.account("seller").post(content, {"Prefer": "respond-async"}).status_code == 202
    assert "еще не разобран" in house.try_insolvency("seller")[AWAITED]


def test_the_page_of_a_decision_shows_who_loses_what_and_changes_nothing(house):
    to.due(house)
    house.go("05 10:00")
    house.staff.send(all_days_so_far())
    page = house.staff.browser.get(f"/staff/clearing/contracts/{TRN}/insolvency/")
    ((_, found),) = page.context["options"]
    assert {each.place[0]: (each.amount, each.blocked) for each in found.changes} == {
        "A": (-183_000, -183_000),
        "K": (183_000, 0),
        "T": (0, -60),
    }
    assert (house.status(), house.balance("buyer", "A")) == ("СТ", (500_000, 317_000))


def test_money_that_comes_late_on_the_default_date_cures_in_session_four(house):
    to.due(house)
    house.go("04 16:00")
    house.pay("buyer", "K", VALUE)
    house.go("05 09:20")
    assert house.status() != "СТ"
    assert house.balance("buyer", "K") == (VALUE, 0)


@pytest.mark.parametrize(("booked", "is_cured"), [("04.03.2026", True), ("05.03.2026", False)])
def test_a_late_statement_counts_by_the_banks_day(house, booked, is_cured):
    to.due(house, trade_date="2026-03-11")
    house.go("06 11:00")
    assert "Нет полной выписки" in house.try_insolvency("buyer")[AWAITED]
    house.pay("buyer", "K", VALUE, ДатаПоступило=booked)
    house.staff.send(all_days_so_far())
    assert bool(house.try_insolvency("buyer")) == is_cured
    house.go("06 14:00")
    # The seller gets back the day that the exchange lost.
    assert (house.status(), house.contract()["trade_date"]) == (
        ("ОТ", "2026-03-12") if is_cured else ("НИ", "2026-03-11")
    )


def test_money_in_time_for_one_contract_does_not_cure_two(house):
    house.pay("buyer", "A", 400_000)
    house.pay("seller", "A", 400_000)
    house.trade({}, {}, trade_date="2026-03-20")
    house.go("06 11:00")
    house.pay("buyer", "K", VALUE, ДатаПоступило="04.03.2026")
    house.pay("buyer", "K", VALUE)
    house.go("06 16:00")
    assert [house.status(trn) for trn in (9001, 9002)] == ["ОТ", "СТ"]


def test_a_transfer_that_waited_for_a_late_statement_counts_for_its_own_day(house):
    to.due(house, trade_date="2026-03-20")
    house.go("04 12:00")
    house.file("buyer", "П-04", house.transfer("buyer", VALUE))
    house.go("05 11:00")
    house.pay("buyer", "A", VALUE, ДатаПоступило="04.03.2026")
    house.staff.send(all_days_so_far())
    assert "П-04" in house.try_insolvency("buyer")[AWAITED]
    house.go("05 16:00")
    assert house.status() == "ОТ"


def test_an_unclear_payment_of_the_buyer_is_settled_first(house):
    to.due(house, trade_date="2026-03-20")
    house.pay("buyer", "K", VALUE, "По счету")
    house.go("05 11:00")
    house.staff.send(all_days_so_far())
    assert "Не зачислен платеж" in house.try_insolvency("buyer")[AWAITED]
    letter = {"outcome": "credited", "register": house.register("buyer", "K"), "ground": "Письмо"}
    house.do(f"clearing/payments/{Payment.objects.latest('id').pk}", **letter)
    house.go("05 14:00")
    assert house.status() == "ОТ"


def test_a_request_that_lapsed_for_want_of_a_statement_still_takes_its_payment(house):
    to.admitted(house, trade_date="2026-03-20")
    named = {"OrderNo": 5, "OrderDate": "02.03.2026", "Amount": VALUE}
    request = house.file(
        "buyer", "З-08", tag("TradePriorityLiabilities", trades(), **named), Ref="7"
    )
    house.go("06 11:00")
    assert house.outcome(request) == "clearing.payment_awaited"
    purpose = "Для исполнения обязательств по оплате товара к Запросу № 7"
    house.pay("buyer", "K", VALUE, purpose, Номер=5, ДатаПоступило="03.03.2026")
    house.go("06 14:00")
    assert house.status() == "ОТ"


def test_a_day_that_is_loaded_late_leaves_time_to_pay_and_to_deliver(house):
    house.go("05 12:00")
    to.admitted(house)
    house.go("06 11:00")
    found = house.contract()
    assert [found[name] for name in ("status", "provision_date", "trade_date")] == [
        "РР",
        "2026-03-06",
        "2026-03-10",
    ]


def test_an_outage_across_the_default_date_gives_one_more_day(house):
    to.confirmed(house)
    house.go("05 20:00")
    down_until("03-06T08:00")
    house.go("06 12:00")
    assert "Дата дефолта 06.03.2026" in house.try_insolvency("seller")[AWAITED]
    house.file("seller", "П-07", to.final(60))
    house.go("06 14:00")
    assert house.status() == "ИС"


@pytest.mark.parametrize("amount", [58, 60])
def test_parts_that_add_up_need_no_final_report(house, amount):
    to.confirmed(house)
    house.file("seller", "П-08", to.part(amount))
    house.go("05 18:00")
    assert (house.status(), house.try_insolvency("seller").keys()) == ("РТ", {"invalid_choice"})
    house.go("06 10:00")
    rest = VALUE - amount * 61_000
    assert (house.status(), house.balance("buyer", "K")) == ("ИС", (rest, rest))
    final = house.file("seller", "П-07", to.final(amount))
    house.go("06 11:00")
    assert (house.outcome(final), house.paid_out()) == ("executed", VALUE - rest)


@pytest.mark.parametrize("is_prompt", [True, False])
def test_a_late_report_gives_the_same_money_whenever_staff_decide(house, is_prompt):
    to.confirmed(house, goods=False)
    house.go("06 11:00")
    if is_prompt:
        house.find_insolvent("seller", penalty=True)
    report = house.file("seller", "П-07", to.final(60))
    house.go("06 14:00")
    if is_prompt:
        house.decide_order(report, decision="confirm")
    else:
        assert codes(report["warnings"]) == [("trn", "clearing.late_report")]
        house.find_insolvent("seller", penalty=True)
    owed = sum(amount for _, debtor, amount in house.claims() if debtor == "buyer")
    assert (house.status(), house.paid_out() + owed, house.balance("seller", "A")) == (
        "НН-НУ",
        VALUE,
        (17_000, 17_000),
    )


def test_staff_may_find_that_a_late_report_is_of_a_timely_delivery(house):
    to.confirmed(house)
    house.go("06 11:00")
    house.file("seller", "П-07", to.final(60))
    house.go("06 14:00")
    assert house.status() == "НН-С"
    house.do(f"clearing/contracts/{TRN}/delivered-in-time", ground="Накладная от 04.03")
    assert (house.status(), house.balance("buyer", "A")) == ("ИС", (500_000, 500_000))


def test_an_unpaid_excess_is_paid_from_the_buyers_collateral(house):
    to.completed(house, 63)
    house.find_insolvent("buyer", penalty=True)
    assert (house.status(), house.paid_out(), house.balance("buyer", "A"), house.claims()) == (
        "НИ-ОН",
        3_843_000,
        (317_000, 317_000),
        [],
    )


def test_a_dedicated_buyer_who_never_pays_has_its_guarantee_called(house):
    to.guaranteed(house)
    house.file("seller", "П-10", trades(**READY))
    house.file("seller", "П-07", to.final(63))
    house.go("03 11:00")
    house.find_insolvent("buyer", penalty=True)
    assert (house.status(), house.paid_out(), house.claims()) == (
        "НИ-БГ",
        183_000,
        [("guarantee", "buyer", VALUE)],
    )
    assert house.balance("buyer", "A", "BGR") == (340_000, 340_000)
    assert "востребовано 3 660 000,00" in house.account("buyer").page("/clearing/registers/")


def test_the_newest_notice_stands(house):
    to.due(house)
    older = house.file("seller", "П-10", trades(**READY))
    house.file("seller", "П-10", trades(ra=0, tr=1, cn=2))
    house.go("03 11:00")
    house.pay("buyer", "K", VALUE)
    house.go("03 16:00")
    assert (house.status(), house.outcome(older)) == ("ОТ", "clearing.replaced")


def test_a_timely_one_sided_report_waits_for_staff_however_long(house):
    to.confirmed(house)
    report = house.file("seller", "П-07", to.final(60, OneSided="да"))
    for role in ("buyer", "seller"):
        house.file(role, "З-05", trades())
    house.go("11 10:00")
    assert (house.status(), house.outcome(report)) == ("РТ", "accepted")
    house.decide_order(report, decision="confirm")
    assert (house.status(), house.paid_out()) == ("ИС", VALUE)


def test_a_part_that_a_later_final_report_includes_is_not_counted_again(house):
    to.confirmed(house)
    part = house.file("seller", "П-08", to.part(20, OneSided="да"))
    house.file("seller", "П-07", to.final(40))
    house.go("03 16:00")
    assert (house.outcome(part), house.paid_out()) == ("clearing.replaced", 2_440_000)


def test_the_same_waybill_in_two_reports_waits_for_staff(house):
    to.confirmed(house)
    house.file("seller", "П-08", to.part(20, "ТОРГ-12 № 41 от 03.03.2026"))
    again = house.file("seller", "П-08", to.part(30, "накладные №041, 42"))
    house.go("03 16:00")
    assert (codes(again["warnings"]), house.outcome(again), house.paid_out()) == (
        [("NumbersDocuments", "clearing.same_waybill")],
        "accepted",
        1_220_000,
    )


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("ТОРГ-12 №5 от 10.03.2026 г.", ["5"]),
        ("ж/д накладные ЭА123456, ЭА123457 (60 т)", ["ЭА123456", "ЭА123457"]),
        ("Акт N7/2; ТТН 1-Т № 008.", ["7/2", "008"]),
        ("акт без номера", []),
    ],
)
def test_waybills_are_read_as_typed(text, numbers):
    assert list(waybills.numbers(text).values()) == numbers


def test_an_insolvent_seller_that_is_no_controller_frees_the_buyer_at_once(house):
    to.completed(house, 30)
    house.find_insolvent("seller", penalty=True)
    assert (house.status(), house.balance("seller", "T", GOODS)) == ("НН-НУ", (90, 90))
    assert house.contract()["status_text"].endswith("неустойка взыскивается")
    assert [house.balance("buyer", each) for each in "AK"] == [(500_000,) * 2, (1_830_000,) * 2]
    house.pay("seller", "A", 91_500, "Для обеспечения оплаты неустойки по Требованию")
    assert house.balance("buyer", "K") == (1_921_500,) * 2
    assert "Немедленно" not in house.account("seller").page("/clearing/registers/")


def test_a_penalty_that_cannot_be_collected_becomes_a_claim(house):
    to.completed(house, 30)
    house.pay("seller", "A", 1_500)
    house.find_insolvent("seller", penalty=True)
    house.do(f"clearing/contracts/{TRN}/claim", ground="Требование не исполнено")
    assert (house.balance("buyer", "K")[1], house.balance("seller", "A"), house.claims()) == (
        1_831_500,
        (0, 0),
        [("penalty", "seller", 90_000)],
    )


def test_the_summary_shows_only_collateral_that_is_still_blocked(house):
    to.completed(house, 63, goods=False)
    house.go("03 18:00")
    pledged = (house.report(role, "О-03", "03").find(".//trade") for role in ("buyer", "seller"))
    assert [each.get("pawn_value") for each in pledged] == ["183000", "0"]


def test_an_order_filed_after_the_cut_off_ends_on_the_second_working_day(house):
    house.go("03 16:00")
    document = house.file("buyer", "П-04", house.transfer("buyer", 1))
    assert document["result"]["last_day"] == "2026-03-05"
    house.go("05 15:30")
    assert house.outcome(document) == "clearing.no_funds"


def test_day_ahead_gas_is_controlled_on_a_day_off(house):
    to.gas_provided(house, value=False, until="07 14:00", **SATURDAY)
    house.pay("buyer", "K", VALUE)
    house.go("07 16:00")
    assert house.status() == "РТ"


def test_the_hour_of_a_payment_for_day_ahead_gas_is_for_staff_to_find(house):
    to.gas_provided(house, value=False, days=1, until="03 15:20")
    house.pay("buyer", "K", VALUE)
    house.go("03 16:00")
    page = house.staff.page(f"/staff/clearing/contracts/{TRN}/insolvency/")
    assert (house.status(), "Узнайте в банке время зачисления" in page) == ("НИ-Б", True)
    house.do(f"clearing/contracts/{TRN}/paid-in-time", ground="Банк зачислил в 14:10")
    assert house.try_insolvency("buyer").keys() == {AWAITED}
    house.go("04 10:00")
    assert house.status() == "РТ"


def test_a_late_statement_cures_the_sellers_transport_collateral(house):
    to.gas_provided(house, seller=False, until="04 11:00")
    assert house.status() == "НП-С"
    house.pay("seller", "Q", 30_000, ДатаПоступило="03.03.2026")
    house.go("04 14:00")
    assert house.status() == "РТ"


def test_gas_terms_follow_the_period_of_delivery(house):
    april = {"valid_from": "01.04.2026", "valid_until": "30.04.2026", "limit": 100}
    house.pay("buyer", "A", 500_000)
    house.pay("seller", "A", 500_000)
    to.gas_admitted(house, {}, {}, limits=april, trade_date="2026-04-30")
    assert [house.status(trn) for trn in (9001, 9002)] == ["ЗР", "О"]
    assert "у покупателя 60 000,00" in house.staff.page(f"/clearing/contracts/{TRN}/")


def test_a_price_that_comes_after_the_trade_still_applies(house):
    to.gas_admitted(house, trade_date="2026-04-30")
    assert "у покупателя 0,00" in house.staff.page(f"/clearing/contracts/{TRN}/")
    to.gas_terms(house, "buyer", valid_from="01.04.2026", valid_until="30.04.2026", price=900)
    assert "у покупателя 54 000,00" in house.staff.page(f"/clearing/contracts/{TRN}/")


@pytest.mark.parametrize(
    ("taken", "side", "status", "to_seller"),
    [(10, "both", "ДВ", 0), (10, "buyer", "НН-Б-НУ", 91_500), (40, "buyer", "НН-С", 0)],
)
def test_where_both_sides_of_gas_fall_short(house, taken, side, status, to_seller):
    to.gas_delivered(house, 40, taken)
    house.try_insolvency(side)
    assert (house.status(), house.balance("seller", "K")[0]) == (status, to_seller)


def test_an_unpaid_excess_of_gas_is_no_failure_to_take_it(house):
    to.gas_delivered(house, 63, 63)
    house.find_insolvent("buyer", penalty=True)
    assert (house.status(), house.paid_out()) == ("НИ-Б-ОН", 3_843_000)


@pytest.mark.parametrize(("loaded", "deadline"), [("05 09:00", "03-06"), ("10 11:00", "03-11")])
def test_a_seller_gets_its_whole_term_when_a_timely_payment_is_loaded_after_it(
    house, loaded, deadline
):
    to.due(house, goods=False)
    house.file("seller", "П-10", trades(**READY))
    house.go(loaded)
    house.pay("buyer", "K", VALUE, ДатаПоступило="02.03.2026")
    house.go(f"{deadline} 16:00")
    assert (house.status(), house.contract()["trade_date"]) == ("РТ", f"2026-{deadline}")


def test_a_seller_gets_its_whole_term_when_its_paper_notice_is_keyed_in_after_it(house):
    to.funded(house, goods=False)
    paper = house.hand_in_paper("seller")
    house.go("06 11:00")
    house.key_in(paper, "П-10", trn=TRN, **READY)
    house.do(f"clearing/orders/{paper}", decision="confirm")
    house.go("06 14:00")
    assert (house.status(), house.contract()["trade_date"]) == ("РТ", "2026-03-10")


def test_a_buyer_has_time_to_pay_a_debt_that_staff_recognised_late(house):
    to.confirmed(house)
    report = house.file("seller", "П-07", to.final(63, OneSided="да"))
    house.go("17 11:00")
    house.staff.send(all_days_so_far())
    waiting = Order.objects.get(kind="П-07")
    assert "3 660 000,00" in house.staff.page(f"/staff/clearing/orders/{waiting.pk}/")
    house.decide_order(report, decision="confirm")
    assert house.try_insolvency("buyer").keys() == {"invalid_choice"}
    house.go("18 11:00")
    house.pay("buyer", "K", 183_000)
    house.go("18 16:00")
    assert house.status() == "ИС"


def test_a_reversal_that_waits_for_the_second_person_holds_a_decision_up(house, second):
    to.completed(house, 50)
    house.go("06 11:00")
    report = Order.objects.get(kind="П-07")
    house.do(f"clearing/orders/{report.pk}/reverse", reason="Ошибка")
    assert "ждет подтверждения" in house.try_insolvency("seller")[AWAITED]


def test_so_does_the_reversal_of_the_buyers_credit_to_a_wrong_register(house, second):
    to.due(house, trade_date="2026-03-20")
    house.pay("buyer", "A", VALUE)
    house.go("05 11:00")
    house.staff.send(all_days_so_far())
    house.do(f"bank/payments/{Payment.objects.latest('id').pk}/reverse", reason="Не тот регистр")
    assert "Не зачислен платеж" in house.try_insolvency("buyer")[AWAITED]
