"""Taking back a report, a penalty or a credit, and what becomes of money that is gone."""

import pytest
from django.db import transaction

from clearing import audit
from clearing.models import Contract, Event, Insolvency, Order
from portal.banking.models import BankAccount, Claim, Payment, Reversal
from portal.documents.models import Outgoing
from portal.ledger import reading
from portal.workdays import clock
from tests.support import stories as to
from tests.support.clearing import GOODS, TRN, tag, trades
from tests.support.stories import READY, VALUE
from tests.support.web import refused_by

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def audited(house):
    yield
    assert list(audit.contracts()) == []
    assert not any(each["difference"] for each in reading.trial_balance("clearing"))


def path_of(kind="П-07"):
    return f"clearing/orders/{Order.objects.filter(kind=kind).latest('id').pk}/reverse"


def decide(who, decision="approve"):
    path = f"/staff/bank/reversals/{Reversal.objects.latest('id').pk}/"
    return who.browser.post(path, {"decision": decision})


def notices(house, role):
    own = Outgoing.objects.filter(kind="ExchangeNotice", recipient=house.account(role).organisation)
    return " ".join(bytes(each.content).decode() for each in own)


def send_payouts(house):
    house.do("bank/payouts", account=BankAccount.objects.earliest("id").pk)


def report_after_the_end(house, *report):
    document = house.file(*report)
    house.decide_order(document, decision="confirm")
    house.go(f"{clock.today():%d} 16:00")
    assert house.outcome(document) == "executed"


def withdraw(house, role, name, amount, until):
    house.file(role, "П-02", tag("DebitOrder", Amount=amount, Account=house.register(role, name)))
    house.go(until)


def test_a_reversal_needs_a_second_person_and_reopens_the_contract(house, second):
    to.completed(house, 60)
    assert "3 660 000,00" in house.staff.page(f"/staff/{path_of()}/")
    house.do(path_of(), reason="Отчет по чужому договору")
    again = house.staff.browser.post(f"/staff/{path_of()}/", {"reason": "-"})
    assert (refused_by(again), house.status()) == (["reversal.waiting"], "ИС")
    assert refused_by(decide(house.staff)) == ["reversal.same_person"]
    assert "Подтвердите исправление" in second.page("/")
    assert decide(second).status_code == 302
    assert refused_by(decide(second)) == ["reversal.decided"]
    assert (house.status(), house.paid_out(), house.claims()) == ("РТ", 0, [])
    assert [house.balance("buyer", each) for each in "AK"] == [(500_000, 317_000), (VALUE, 0)]
    assert house.balance("seller", "T", GOODS) == (120, 60)
    for role in ("buyer", "seller"):
        assert "Отчет по чужому договору" in notices(house, role)
        lines = house.report(role, "О-08").iter("trade")
        assert [each.get("exec_value") for each in lines] == ["3660000", "-3660000"]
    house.file("seller", "П-07", to.final(58))
    house.go("03 18:00")
    assert (house.status(), house.paid_out()) == ("ИС", 3_538_000)


def test_a_declined_reversal_changes_nothing(house, second):
    to.completed(house, 60)
    house.do(path_of(), reason="Ошибка")
    decide(second, "decline")
    assert (house.status(), house.paid_out(), notices(house, "buyer")) == ("ИС", VALUE, "")


def test_money_that_is_paid_out_becomes_a_claim_that_the_right_report_earns(house):
    to.completed(house, 60)
    send_payouts(house)
    house.go("11 10:00")
    house.do(path_of(), reason="Ошибка в количестве")
    assert (house.status(), house.claims()) == ("РТ", [("paid_out", "seller", VALUE)])
    house.file("seller", "П-07", to.final(58))
    house.go("11 11:00")
    assert (house.status(), house.paid_out(), house.claims()) == (
        "ИС",
        VALUE,
        [("paid_out", "seller", 122_000)],
    )
    collect = f"bank/claims/{Claim.objects.get().pk}/collect"
    assert refused_by(house.staff.browser.post(f"/staff/{collect}/", {"reason": "-"})) == [
        "claim.no_money"
    ]
    house.pay("seller", "A", 100_000)
    house.do(collect, reason="Письмо продавца")
    assert (house.balance("buyer", "K")[1], house.claims()[0][2]) == (100_000, 22_000)
    house.do(collect.replace("collect", "close"), reason="Уплачено напрямую")
    assert (house.claims()[0][2], "Погашена" in house.staff.page("/staff/bank/claims/")) == (
        0,
        True,
    )


def test_one_part_is_reversed_and_the_other_stays_paid(house):
    to.confirmed(house)
    for amount in (10, 20):
        house.file("seller", "П-08", to.part(amount, f"№ {amount}"))
    house.go("03 14:00")
    house.do(path_of("П-08"), reason="Ошибка")
    assert (house.paid_out(), house.contract()["cur_quant"]) == (610_000, "50")
    twice = house.staff.browser.post(f"/staff/{path_of('П-08')}/", {"reason": "-"})
    assert refused_by(twice) == ["reversal.nothing"]
    assert house.file("seller", "П-08", to.part(15, "№ 20"))["warnings"] == []
    house.file("seller", "П-07", to.final(60))
    house.go("03 16:00")
    covered = house.staff.browser.post(f"/staff/{path_of('П-08')}/", {"reason": "-"})
    assert refused_by(covered) == ["clearing.reversal_under_final"]


def test_a_penalty_comes_back_as_far_as_it_is_still_there(house):
    to.due(house)
    house.find_insolvent("buyer", penalty=True)
    withdraw(house, "seller", "K", 83_000, "06 10:00")
    send_payouts(house)
    path = f"clearing/penalties/{Insolvency.objects.get().pk}/reverse"
    assert path in house.staff.browser.get(f"/clearing/contracts/{TRN}/").text
    house.do(path, reason="Банк подтвердил своевременную оплату")
    assert (house.status(), house.balance("buyer", "A")[1], house.claims()) == (
        "НИ-ОН",
        417_000,
        [("paid_out", "seller", 83_000)],
    )
    for role, form in (("buyer", "О-07"), ("seller", "О-09")):
        versions = Outgoing.objects.filter(kind=form).order_by("version")
        assert [bool(each.superseded_at) for each in versions] == [True, False]
        amounts = {each.find(".//trade").get("amount") for each in house.reports(role, form, "05")}
        assert "0" in amounts
    assert refused_by(house.staff.browser.post(f"/staff/{path}/", {"reason": "-"})) == [
        "reversal.nothing"
    ]


def test_a_reversed_penalty_gives_back_the_guarantee_that_was_called(house):
    house.guarantee("buyer", 200_000)
    house.pay("seller", "A", 200_000)
    house.trade()
    house.find_insolvent("buyer", penalty=True)
    house.do(f"clearing/contracts/{TRN}/claim", ground="Активы не заменены")
    assert (house.status(), house.claims()) == ("НИ", [("guarantee", "buyer", 183_000)])
    house.do(f"clearing/penalties/{Insolvency.objects.get().pk}/reverse", reason="Ошибка")
    assert (house.balance("buyer", "A", "BGR"), house.claims()[0][2]) == ((200_000,) * 2, 0)


def test_a_wrong_credit_is_taken_back_and_can_go_to_its_owner(house):
    house.pay("buyer", "A", 1_000)
    withdraw(house, "buyer", "A", 300, "02 16:00")
    send_payouts(house)
    payment = Payment.objects.get()
    assert "Сторнировать" in house.staff.page("/staff/bank/payments/")
    house.do(f"bank/payments/{payment.pk}/reverse", reason="Платеж за другого участника")
    claim = Claim.objects.get()
    assert (house.balance("buyer", "A"), claim.amount, claim.creditor.is_operator) == (
        (0, 0),
        300,
        True,
    )
    register = house.register("buyer2", "A")
    house.do(f"clearing/payments/{payment.pk}", outcome="credited", register=register, ground="-")
    assert house.balance("buyer2", "A") == (1_000, 1_000)


def test_a_report_reversed_after_the_buyers_insolvency_can_be_replaced(house):
    to.completed(house, 63)
    send_payouts(house)
    house.find_insolvent("buyer", penalty=True)
    assert house.refusal("seller", "П-08", to.part(1)) == [("trn", "clearing.contract_finished")]
    house.do(path_of(), reason="Ошибка")
    assert (house.claims(), list(audit.contracts())) == ([("paid_out", "seller", VALUE)], [])
    report_after_the_end(house, "seller", "П-07", to.final(60))
    assert (house.status(), house.paid_out(), house.claims()[0][2]) == ("НИ-ОН", VALUE, 0)


def test_a_replaced_report_calls_the_guarantee_again(house):
    to.guaranteed(house)
    house.file("seller", "П-10", trades(**READY))
    house.file("seller", "П-07", to.final(60))
    house.find_insolvent("buyer", penalty=True)
    house.do(path_of(), reason="Ошибка")
    report_after_the_end(house, "seller", "П-07", to.final(59))
    assert (house.status(), house.paid_out(), house.claims()) == (
        "НИ-БГ",
        183_000,
        [("guarantee", "buyer", 0), ("guarantee", "buyer", 3_416_000)],
    )


def test_a_replaced_breach_is_paid_from_what_the_reversal_gave_back(house):
    def breach(size):
        blame = {"CompanyName": house.code("buyer"), "Description": "Нет вагонов"}
        return "controller", "К-05", tag("TradeCompleteNotify", trades(Size=size), **blame)

    to.confirmed(house, controller=house.code("controller"))
    house.file(*breach(20))
    house.find_insolvent("buyer", penalty=True)
    house.do(path_of("К-05"), reason="Ошибка")
    report_after_the_end(house, *breach(25))
    assert (house.status(), house.paid_out(), house.claims()) == ("НВ-НУ", 1_525_000, [])


def test_the_audit_sees_a_false_status_that_the_timeline_repeats(house):
    to.completed(house, 60)
    house.do(path_of(), reason="Ошибка")
    with transaction.atomic():
        Contract.objects.update(status="ИС", finished_on=clock.today())
        Event.objects.create(contract=Contract.objects.get(), at=clock.now(), status="ИС")
        assert "its timeline ends in ИС, but its facts give" in " ".join(audit.contracts())
        transaction.set_rollback(True)


def paid_out_and_reversed(house):
    to.completed(house, 60)
    send_payouts(house)
    house.do(path_of(), reason="Ошибка")


def end_claim(house, how):
    house.do(f"bank/claims/{Claim.objects.latest('id').pk}/{how}", reason="Письмо")


@pytest.mark.parametrize("collected", [VALUE, 1_000_000])
def test_collected_money_is_blocked_again_and_pays_for_the_next_report(house, collected):
    paid_out_and_reversed(house)
    house.pay("seller", "A", collected)
    end_claim(house, "collect")
    assert house.balance("buyer", "K") == (collected, 0)
    house.file("seller", "П-07", to.final(60))
    house.go("03 16:00")
    assert (house.status(), house.paid_out(), house.balance("buyer", "K"), house.claims()) == (
        "ИС",
        VALUE + collected,
        (0, 0),
        [("paid_out", "seller", 0)],
    )


@pytest.mark.parametrize(("how", "status", "owed"), [("close", "РТ", VALUE), ("forgive", "ИС", 0)])
def test_a_buyer_pays_anew_only_if_it_got_its_money_back(house, how, status, owed):
    paid_out_and_reversed(house)
    end_claim(house, how)
    assert ("Прощена" in house.staff.page("/staff/bank/claims/")) == (how == "forgive")
    house.file("seller", "П-07", to.final(60))
    house.go("03 16:00")
    assert (house.status(), Contract.objects.get().debt, house.claims()) == (
        status,
        owed,
        [("paid_out", "seller", 0)],
    )
    assert house.balance("buyer", "A")[1] == (317_000 if owed else 500_000)


@pytest.mark.parametrize(("how", "returned"), [("close", 91_500), ("forgive", 0)])
def test_a_reversed_penalty_is_returned_only_if_it_was_paid(house, how, returned):
    to.completed(house, 30)
    house.find_insolvent("seller", penalty=True)
    house.do(f"clearing/contracts/{TRN}/claim", ground="Требование не исполнено")
    end_claim(house, how)
    house.do(f"clearing/penalties/{Insolvency.objects.get().pk}/reverse", reason="Ошибка")
    assert (house.balance("seller", "A")[0], len(house.claims())) == (returned, 1)


def test_a_forgiven_advance_pays_for_a_late_delivery(house):
    to.confirmed(house, advance=1, goods=False)
    house.find_insolvent("seller", penalty=True)
    end_claim(house, "forgive")
    report_after_the_end(house, "seller", "П-07", to.final(60))
    assert house.claims() == [("advance", "seller", 0)]


def test_unused_netting_is_not_called_an_advance(house):
    to.confirmed(house, goods=False)
    house.file("seller", "П-05", trades(Amount=600_000))
    house.file("seller", "П-07", to.final(5))
    house.find_insolvent("seller", penalty=True)
    assert house.claims() == [("netting", "seller", 295_000)]


def test_a_credit_first_repays_the_debt_to_the_exchange(house):
    to.funded(house)
    payment = Payment.objects.latest("id")
    house.do(f"bank/payments/{payment.pk}/reverse", reason="Чужой платеж")
    assert Claim.objects.get().unpaid == VALUE
    register = house.register("buyer", "K")
    house.do(f"clearing/payments/{payment.pk}", outcome="credited", register=register, ground="-")
    assert (house.balance("buyer", "K"), Claim.objects.get().unpaid) == ((VALUE, 0), 0)


def test_only_the_rest_of_such_a_credit_is_blocked_for_a_contract(house):
    to.guaranteed(house)
    house.do(f"bank/payments/{Payment.objects.get().pk}/reverse", reason="Чужой платеж")
    house.pay("buyer", "K", 200_000, f"Оплата товара по договору поставки № {TRN}")
    assert (house.balance("buyer", "K"), Claim.objects.get().unpaid) == ((17_000, 0), 0)


def test_a_reversed_credit_stops_an_unsent_withdrawal_as_far_as_it_must(house):
    house.pay("buyer", "A", 1_000)
    house.pay("buyer", "A", 500)
    withdraw(house, "buyer", "A", 1_200, "02 16:00")
    house.do(f"bank/payments/{Payment.objects.earliest('id').pk}/reverse", reason="Чужой платеж")
    assert (house.balance("buyer", "A"), house.paid_out("buyer")) == ((0, 0), 500)
    assert not Claim.objects.exists()


def test_a_reversed_penalty_stops_an_unsent_withdrawal(house):
    to.due(house)
    house.find_insolvent("buyer", penalty=True)
    withdraw(house, "seller", "K", 83_000, "06 10:00")
    house.do(f"clearing/penalties/{Insolvency.objects.get().pk}/reverse", reason="Ошибка")
    assert (house.balance("buyer", "A")[1], house.paid_out(), house.claims()) == (500_000, 0, [])


def test_a_short_report_that_was_in_time_may_be_filed_again_for_the_same_fine(house):
    to.completed(house, 50, goods=False)
    house.go("06 11:00")
    house.do(path_of(), reason="Ошибка")
    house.file("seller", "П-07", to.final(50))
    house.find_insolvent("seller", penalty=True)
    assert Insolvency.objects.get().penalty == 30_500


VOLUMES = f"clearing/volumes/{TRN}/reverse"
RIGHT_VOLUMES = {
    "kind": "clearing.gas_volumes",
    "fields": {"trn": TRN, "exec_amount": 60, "recv_amount": 60},
}


@pytest.mark.parametrize("typed", [6, 59])
def test_gas_volumes_are_reversed_and_loaded_anew(house, second, typed):
    to.gas_delivered(house, typed, typed)
    assert house.staff.refusal(RIGHT_VOLUMES) == [("trn", "clearing.gas_not_delivering")]
    assert VOLUMES in house.staff.browser.get(f"/clearing/contracts/{TRN}/").text
    house.do(VOLUMES, reason="Опечатка")
    decide(second)
    assert (house.status(), house.paid_out(), list(audit.contracts())) == ("Т", 0, [])
    assert [house.balance("buyer", each) for each in "KQ"] == [(VALUE, 0), (60_000, 0)]
    again = house.staff.browser.post(f"/staff/{VOLUMES}/", {"reason": "-"})
    assert refused_by(again) == ["reversal.nothing"]
    house.staff.send(RIGHT_VOLUMES)
    house.go("05 18:00")
    assert (house.status(), house.paid_out()) == ("ИС", VALUE)
    versions = house.reports("seller", "Г-06")
    assert sorted(each.xpath("//trade/@exec_amount") for each in versions) == [["0"], ["60"]]


def test_gas_volumes_are_put_right_after_a_fine(house):
    to.gas_delivered(house, 6, 6)
    house.find_insolvent("seller", penalty=True)
    house.do(VOLUMES, reason="Опечатка")
    house.do(f"clearing/penalties/{Insolvency.objects.get().pk}/reverse", reason="Опечатка")
    house.staff.send(RIGHT_VOLUMES)
    assert (house.status(), house.paid_out(), house.claims()) == ("НН-С-ОН", VALUE, [])
    assert house.balance("seller", "A") == (200_000, 200_000)


def test_the_day_for_replacing_a_short_report_is_no_day_for_delivering_more(house):
    to.completed(house, 50, goods=False)
    house.go("06 11:00")
    house.do(path_of(), reason="Ошибка")
    house.file("seller", "П-07", to.final(60))
    house.go("06 14:00")
    assert house.status() == "НН-С"
    house.find_insolvent("seller", penalty=True)
    assert (Insolvency.objects.get().penalty, house.paid_out()) == (30_500, VALUE)


def test_staff_may_find_that_the_short_report_was_a_slip(house):
    to.completed(house, 6, goods=False)
    house.go("06 11:00")
    house.do(path_of(), reason="Опечатка")
    house.file("seller", "П-07", to.final(60))
    house.go("06 14:00")
    house.do(f"clearing/contracts/{TRN}/delivered-in-time", ground="Накладная от 03.03")
    assert house.status() == "ИС"


def test_a_report_replaced_on_the_default_date_itself_counts_in_full(house):
    to.completed(house, 50, goods=False)
    house.go("05 11:00")
    house.do(path_of(), reason="Ошибка")
    house.file("seller", "П-07", to.final(60))
    house.go("05 14:00")
    assert house.status() == "ИС"


def fined_and_corrected(house, amount):
    """The fine was 30,500, for 10 t, of the seller's 200,000."""
    to.completed(house, 50, goods=False)
    house.find_insolvent("seller", penalty=True)
    house.do(path_of(), reason="Ошибка")
    report_after_the_end(house, "seller", "П-07", to.final(amount))


@pytest.mark.parametrize(("amount", "penalty"), [(30, 91_500), (50, 30_500), (60, 30_500)])
def test_a_corrected_report_recomputes_the_sellers_penalty(house, amount, penalty):
    fined_and_corrected(house, amount)
    assert (house.balance("seller", "A")[1], house.claims()) == (200_000 - penalty, [])
    house.do(f"clearing/penalties/{Insolvency.objects.get().pk}/reverse", reason="Ошибка")
    assert house.balance("seller", "A")[1] == 200_000


@pytest.mark.parametrize(("amount", "status", "penalty"), [(55, "НН-НУ", 15_250), (60, "НН", 0)])
def test_a_larger_quantity_lessens_it_once_staff_find_it_timely(house, amount, status, penalty):
    fined_and_corrected(house, amount)
    path = f"clearing/contracts/{TRN}/delivered-in-time"
    assert path in house.staff.browser.get(f"/clearing/contracts/{TRN}/").text
    house.do(path, ground="Накладная от 03.03")
    assert (house.status(), house.balance("seller", "A")[1]) == (status, 200_000 - penalty)


def test_a_corrected_breach_recomputes_the_buyers_penalty(house):
    def breach(size):
        blame = {"CompanyName": house.code("buyer"), "Description": "Нет вагонов"}
        return "controller", "К-05", tag("TradeCompleteNotify", trades(Size=size), **blame)

    to.confirmed(house, controller=house.code("controller"))
    house.file(*breach(20))
    house.find_insolvent("buyer", penalty=True)
    house.do(path_of("К-05"), reason="Ошибка")
    report_after_the_end(house, *breach(25))
    assert house.balance("buyer", "A")[1] == 500_000 - 106_750


def test_corrected_gas_volumes_recompute_the_penalty(house):
    to.gas_delivered(house, 6, 6)
    house.find_insolvent("seller", penalty=True)
    house.do(VOLUMES, reason="Опечатка")
    house.staff.send(RIGHT_VOLUMES)
    assert (house.status(), house.paid_out(), house.claims()) == ("НН-С-ОН", VALUE, [])
    assert house.balance("seller", "A") == (200_000, 200_000)
