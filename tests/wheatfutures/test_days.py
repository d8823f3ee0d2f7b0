import random
from decimal import Decimal

import pytest
from django.db.models import Sum

from portal.background.models import Job
from portal.banking.models import Payment, Payout
from portal.ledger.models import Account
from portal.mail.models import Letter
from tests.support import sheets
from tests.support.accounts import NOW, codes, text_of
from tests.support.auctions import move_to
from tests.support.futures import (
    CODE,
    LAST_DAY,
    MARGIN,
    document,
    due,
    last_notice,
    listing,
    on_day,
    skip_to,
)
from tests.support.web import fill, refused_by, send_draft
from wheatfutures import audit, demo
from wheatfutures.models import Contract, Margin, Position, Trade

pytestmark = pytest.mark.slow


@pytest.fixture
def listed(market):
    market.file(market.staff, listing())
    move_to("03T19:00")
    return market


def margin(account, date):
    rows = account.api.get("/api/v1/futures/margin/", {"date": date}).json()["results"]
    return [(each["position"], each["variation_margin"]) for each in rows]


@pytest.mark.parametrize(
    ("changes", "field", "code"),
    [
        ({"contract": "W6EXU-3.26"}, "contract", "futures.code"),
        ({"contract": "W3EXA-3.26"}, "contract", "futures.code"),
        ({"contract": "W3EXU-13.26"}, "contract", "futures.code"),
        ({"first_day": "2026-03-30"}, "first_day", "futures.listing.late"),
        ({"first_day": "0001-01-02"}, "first_day", "futures.listing.early"),
        ({"contract": "W3EXU-3.27", "first_day": LAST_DAY}, "first_day", "futures.listing.early"),
    ],
)
def test_a_wrong_listing_is_refused(staff, changes, field, code):
    assert staff.refusal(listing(**changes)) == [(field, code)]


def test_listing(market, staff, buyer):
    assert buyer.refusal(listing()) == [(None, "access.no_power")]
    market.file(staff, listing(contract="w3ехu-03.26"))
    assert codes(market.file(staff, listing())["warnings"]) == [(None, "futures.listing.same")]
    assert staff.refusal(listing(margin=1)) == [("contract", "futures.listing.twice")]
    assert (
        buyer.api.get(f"/api/v1/futures/contracts/{CODE}/").json()["last_trading_day"] == LAST_DAY
    )
    skip_to(NOW.replace(day=25))
    assert due(staff) == {
        "Загрузить итоги торгов фьючерсами за 03.03.2026": "03-03",
        "Объявить торги контрактом W3EXU-3.27": "03-30",
    }
    assert "W3EXU-3.27 с 30.03.2026" in staff.page("/staff/futures/")
    market.file(staff, listing(contract="W3EXU-3.27", first_day="2026-03-30"))
    market.file(
        staff, listing(contract="W3EXU-9.27", first_day=LAST_DAY, beyond_twelve_months=True)
    )


def test_the_example_of_variation_margin(listed, buyer, seller, buyer2):
    for each in (buyer, seller):
        listed.deposit(each, 1_000_000)
    first = listed.day("2026-03-03", 15040, listed.trade(buyer, seller))
    listed.file(listed.staff, first)
    listed.load("2026-03-04", 14990)
    assert codes(listed.file(listed.staff, first)["warnings"]) == [(None, "futures.day.same")]
    assert margin(buyer, "2026-03-03") + margin(buyer, "2026-03-04") == [
        (8, "20800.00"),
        (8, "-26000.00"),
    ]
    assert (margin(seller, "2026-03-04"), margin(buyer2, "2026-03-04")) == ([(-8, "26000.00")], [])
    balance = listed.balance(buyer)
    assert (balance.total, balance.margin_blocked, balance.shortfall) == (994_800, MARGIN, 0)
    assert "Итого: -5 200,00" in buyer.page("/futures/margin/")
    listed.load("2026-03-05", 15100, listed.trade(seller, buyer, price=15010))
    assert (listed.balance(buyer).free, Position.objects.count()) == (1_000_000 + 10 * 65 * 8, 0)


def test_what_a_firm_cannot_pay_is_its_debt(listed, buyer, seller, staff):
    listed.deposit(seller, 10_000)
    listed.load("2026-03-03", 15040, listed.trade(buyer, seller), margin=100_000)
    balance = listed.balance(seller)
    assert (balance.total, balance.debt, balance.shortfall) == (0, 10_800, 810_800)
    assert listed.balance(buyer).margin_blocked == 20_800
    assert "не хватает 810 800,00" in seller.page("/")
    assert staff.page("/").count("на фьючерсном счете не хватает") == 2
    assert Letter.objects.filter(subject__contains="Пополните").count() == 2
    listed.deposit(seller, 900_000)
    assert seller.api.get("/api/v1/futures/account/").json()["free"] == "89200.00"


def test_a_wrong_day_is_refused_whole(listed, buyer, seller, agent, staff):
    def refusal(*trades, date="2026-03-03", price=15000):
        return staff.refusal(listed.day(date, price, *trades))

    good = listed.trade(buyer, seller)
    assert refusal(good, price=None) == [(None, "futures.price.missing")]
    assert refusal(good, price=150_000) == [("settlement_price", "futures.price.limit")]
    assert refusal(good, good) == [("number", "futures.trade.twice")]
    assert refusal(good | {"price": 16501}) == [("price", "futures.price.limit")]
    assert refusal(good | {"price": "15000.5"}) == [("price", "number.spelling")]
    assert refusal(good | {"contract": "W4EXU-3.26"}) == [("contract", "futures.not_listed")]
    assert refusal(good | {"buyer_section": seller.organisation.code, "seller": "X"}) == [
        ("seller", "futures.trade.firm"),
        ("buyer_section", "futures.section"),
    ]
    assert refusal(listed.trade(agent, seller)) == [("buyer", "futures.trade.firm")]
    assert refusal(listed.trade(seller, seller)) == [("seller", "futures.trade.self")]
    assert refusal(date="2026-03-04") == [("date", "date.future")]
    assert refusal(date="2026-03-02") == [("date", "futures.day.nothing")]
    assert not Margin.objects.exists()
    listed.load("2026-03-03", 15000, good | {"price": 16500})
    move_to("10T19:00")
    assert refusal(good) == [("date", "futures.day.loaded")]
    assert refusal(date="2026-03-05") == [("date", "futures.day.skipped")]
    assert refusal(date="2026-03-09") == [("date", "futures.day.off")]
    assert refusal(date="2026-03-04", price=None) == [(None, "futures.price.missing")]


def test_days_come_as_one_table(listed, buyer, seller, staff):
    move_to("04T19:00")
    rows = [
        {"date": "03.03.2026"} | listed.trade(buyer, seller),
        {"contract": CODE, "settlement_price": "15 040"},
        {"date": "2026-03-04", "contract": CODE, "settlement_price": "14 990"},
    ]
    wrong = staff.send_many(sheets.xlsx(sheets.lines([rows[0] | {"price": "x"}, *rows[1:]])))
    assert wrong[0]["errors"][0]["location"] == "Лист1!D2"
    for query in ({"dry_run": 1}, {}):
        sent = staff.send_many(sheets.text_table(sheets.lines(rows)), **query)
        assert [each["errors"] for each in sent] == [[], []]
    assert margin(buyer, "2026-03-04") == [(8, "-26000.00")]


def test_a_day_by_web_form(listed, buyer, seller, staff):
    trade = {f"trades.0.{name}": value for name, value in listed.trade(buyer, seller).items()}
    check = fill(staff, "/new/futures.day/", trade | {"prices.0.settlement_price": "15 040"})
    assert "Документ исполнен" in text_of(send_draft(staff, check))
    assert margin(buyer, "2026-03-03") == [(8, "20800.00")]


def test_a_clients_section_is_margined_apart(listed, buyer, seller):
    client = document(
        "client", number="1", name="ООО «Клиент»", inn="9900000056", address="Примерск"
    )
    section = listed.file(buyer, client)["result"]["section"]
    assert buyer.refusal(client | {"fields": client["fields"] | {"number": "2"}}) == [
        ("inn", "futures.client.twice")
    ]
    listed.load(
        "2026-03-03",
        15010,
        listed.trade(buyer, seller, 5, buyer_section=section),
        listed.trade(seller, buyer, 2),
    )
    assert margin(buyer, "2026-03-03") == [(3, "1950.00")]
    assert (listed.balance(buyer).margin_needed, listed.balance(seller).margin_needed) == (
        7 * 97_500,
        3 * 97_500,
    )


def test_each_days_margin_sums_to_zero(listed):
    dice, firms, price = (
        random.Random(8),
        [listed.seller, listed.buyer, listed.buyer2, listed.buyer3],
        Decimal(15000),
    )
    for date in ("03", "04", "05", "06", "10", "11", "12", "13"):
        listed.deposit(dice.choice(firms), dice.randint(1, 900_000))
        trades = [
            listed.trade(
                *dice.sample(firms, 2), dice.randint(1, 9), int(price) + dice.randint(-900, 900)
            )
            for _ in range(dice.randint(0, 6))
        ]
        listed.load(
            f"2026-03-{date}",
            str(price := price + Decimal(dice.randint(-90_000, 90_000)) / 100),
            *trades,
        )
        assert Margin.objects.aggregate(sum=Sum("amount", default=0))["sum"] == 0
        assert not Account.objects.filter(book="futures", holder="centre").exclude(total=0).exists()
        for balance in map(listed.balance, firms):
            assert balance.shortfall >= 0
            assert not (balance.free and balance.shortfall)


def test_a_withdrawal_takes_only_free_money_to_the_bank(listed, buyer, seller, staff):
    listed.deposit(buyer, 1_000_000)
    listed.load("2026-03-03", 15000, listed.trade(buyer, seller))
    assert buyer.refusal(document("withdrawal", number="1", amount="220000.01")) == [
        ("amount", "futures.withdrawal.funds")
    ]
    for _ in range(2):
        listed.file(buyer, document("withdrawal", number="1", amount="220000"))
    payout = Payout.objects.get()
    staff.browser.post(
        "/staff/bank/payouts/", {"account": demo.BankAccount.objects.get(book="futures").pk}
    )
    listed.statement("", 220_000, ПлательщикСчет=demo.ACCOUNT, ПолучательСчет=payout.bank_account)
    assert (Payout.objects.get().progress, listed.balance(buyer).total) == (
        "Исполнено банком",
        MARGIN,
    )
    assert Account.objects.get(book="futures", holder="payouts").total == 0


def test_a_strangers_payment_waits_for_staff(market, buyer, staff):
    for amount in (100, 200):
        market.statement("9900000056", amount)
    first, second = (
        f"/staff/futures/payments/{each.pk}/" for each in Payment.objects.order_by("id")
    )
    credit = {"state": "credited", "firm": buyer.organisation.pk, "note": "По письму"}
    staff.browser.post(first, credit)
    assert refused_by(staff.browser.post(first, credit)) == ["futures.payment.decided"]
    staff.browser.post(second, {"state": "returned", "note": "Чужой"})
    payout = Payout.objects.get()
    assert (market.balance(buyer).free, payout.amount) == (100, 200)
    cancelled = staff.browser.post(f"/staff/bank/payouts/{payout.pk}/cancel/", {"reason": "Отказ"})
    assert refused_by(cancelled) == ["bank.no_balance"]


def test_a_rejected_withdrawal_returns_to_the_account_and_covers_its_margin(listed, buyer, seller):
    listed.deposit(buyer, 1_000_000)
    listed.file(buyer, document("withdrawal", number="1", amount="1000000"))
    listed.load("2026-03-03", 15000, listed.trade(buyer, seller))
    path = f"/staff/bank/payouts/{Payout.objects.get().pk}/cancel/"
    listed.staff.browser.post(path, {"reason": "Счет закрыт"})
    assert refused_by(listed.staff.browser.post(path, {"reason": "-"})) == ["bank.payout_ended"]
    balance = listed.balance(buyer)
    assert (balance.total, balance.margin_blocked) == (1_000_000, MARGIN)
    assert "Счет закрыт. Возвращено 1 000 000,00 ₽" in last_notice(buyer)


def test_a_transfer_between_the_exchanges_own_accounts_needs_no_decision(market, staff):
    market.statement(staff.organisation.inn, 100)
    assert Payment.objects.get().state == "dismissed"


def test_a_decision_moves_the_last_day_after_a_days_notice(listed, staff, buyer, seller, client):
    assert staff.refusal(listed.decision("last_day", "2026-03-03", day="2026-03-04")) == [
        ("effective", "futures.decision.notice")
    ]
    assert staff.refusal(listed.decision("last_day", "2026-03-04", day="2026-03-07")) == [
        ("day", "futures.decision.day")
    ]
    listed.file(staff, listed.decision("last_day", "2026-03-04", day="2026-03-04"))
    assert due(buyer) == {f"{CODE}: вступает в силу особое решение биржи": "03-04"}
    assert "В силе с 04.03.2026" in text_of(client.get("/futures/contracts/"))
    listed.load("2026-03-03", 15000, listed.trade(buyer, seller))
    listed.load("2026-03-04", 15000)
    assert Contract.objects.get().state == "expired"
    move_to("05T19:00")
    assert staff.refusal(listed.day("2026-03-05", 15000)) == [("date", "futures.day.nothing")]


def test_a_decision_on_the_price_waits_for_the_day_before_it(listed, staff, buyer, seller):
    listed.file(staff, listed.decision("reprice", "2026-03-04", settlement_price=15100))
    move_to("04T10:00")
    listed.file(staff, listed.day("2026-03-03", 15040, listed.trade(buyer, seller)))
    assert margin(buyer, "2026-03-04") == [(8, "31200.00")]
    listed.load("2026-03-04", 15110)
    assert margin(buyer, "2026-03-04") == [(8, "36400.00")]


def test_a_listing_with_a_wrong_year_can_be_replaced(market, staff):
    market.file(staff, listing(first_day="2025-04-03"))
    market.file(staff, listing())
    assert str(Contract.objects.get().first_day) == "2026-03-03"


def correction(day):
    return document("correction", **day["fields"], reason="Опечатка")


def test_a_corrected_day_ends_as_if_it_had_been_right(listed, staff, buyer, seller, buyer2):
    listed.load("2026-03-03", 15040, listed.trade(buyer, seller))
    wrong = listed.trade(buyer2, seller, 3, 16000)
    listed.load("2026-03-04", 16500, wrong, margin=200_000)
    assert staff.refusal(correction(listed.day("2026-03-03", 15000))) == [
        ("date", "futures.correction.day")
    ]
    assert staff.refusal(correction(listed.day("2026-03-04", 17000))) == [
        ("settlement_price", "futures.price.limit")
    ]
    listed.file(staff, correction(listed.day("2026-03-04", 15100, wrong | {"quantity": 1})))
    right = correction(listed.day("2026-03-04", 14990, wrong | {"buyer": buyer.organisation.code}))
    assert staff.send(right, dry_run=1)["errors"] == []
    listed.file(staff, right)
    assert codes(listed.file(staff, right)["warnings"]) == [(None, "futures.day.same")]

    assert margin(buyer, "2026-03-04") == [(11, f"{-26_000 - 1010 * 65 * 3}.00")]
    assert margin(buyer2, "2026-03-04") == [(0, "0.00")]
    gone, kept = listed.balance(buyer2), listed.balance(seller)
    assert (gone.total, gone.shortfall) == (0, 0)
    assert (kept.total - kept.debt, kept.margin_needed) == (5_200 + 1010 * 65 * 3, 11 * 97_500)
    assert "изменилась на 58 500,00 ₽. Опечатка" in last_notice(buyer2)
    assert not Trade.objects.visible_to(buyer2.actor).exists()
    assert list(audit.check_positions()) == []
    listed.load("2026-03-05", 15000)
    assert margin(buyer, "2026-03-05") == [(11, "7150.00")]


def test_a_day_is_corrected_by_a_form_or_a_table(listed, staff, buyer, seller):
    trade = listed.trade(buyer, seller)
    listed.load("2026-03-03", 15400, trade)
    changes = {"prices.0.settlement_price": "15 040", "reason": "Опечатка"}
    send_draft(staff, fill(staff, "/new/futures.correction/", changes))
    assert margin(buyer, "2026-03-03") == [(8, "20800.00")]
    row = {"date": "03.03.2026", **trade, "settlement_price": 15010, "reason": "Снова"}
    listed.file(staff, sheets.text_table(sheets.lines([row])))
    assert margin(buyer, "2026-03-03") == [(8, "5200.00")]


def test_a_day_is_final_once_its_price_is_changed_by_a_decision(listed, staff, buyer, seller):
    listed.load("2026-03-03", 15040, listed.trade(buyer, seller))
    listed.file(staff, listed.decision("reprice", "2026-03-04", settlement_price=15100))
    move_to("04T00:00")
    assert staff.refusal(correction(listed.day("2026-03-03", 15000))) == [
        ("date", "futures.correction.final")
    ]


def test_the_last_day_is_corrected_until_pairing(ending, staff, buyer, seller):
    ending.expire(trade := ending.trade(buyer, seller))
    ending.file(staff, correction(ending.day(LAST_DAY, 15100, trade)))
    assert Contract.objects.values_list("state", "price").get() == ("expired", 15100)
    on_day(1)
    assert staff.refusal(correction(ending.day(LAST_DAY, 15200, trade))) == [
        ("date", "futures.correction.final")
    ]


def test_a_day_with_no_delivery_has_one_job(listed):
    assert set(Job.objects.values_list("name", flat=True)) == {"futures.midnight"}
