"""Money in and out: 2.1 to 2.4."""

from decimal import Decimal

import pytest

from clearing.rules import purposes
from portal.banking import search
from portal.banking.models import BankAccount, Payment, PaymentFile, Payout
from portal.formats.interchange import bank_exchange
from portal.ledger.models import Account
from portal.parties.models import Organisation
from portal.web.search import Query
from tests.support.accounts import codes
from tests.support.clearing import CLEARING_ACCOUNT, PURPOSES, covers, statement, tag
from tests.support.web import refused_by

pytestmark = pytest.mark.slow

CODE = "990000002400"


@pytest.mark.parametrize(
    "text",
    [
        "Перечисление средств гарантийного взноса.. Договор №7 от 12.01.2026. "
        f"Номер регистра A001{CODE}",
        f"ПЕРЕЧИСЛЕНИЕ СРЕДСТВ ГАРАНТИЙНОГО ВЗНОСА НОМЕР РЕГИСТРА А001{CODE}.НДС НЕ ОБЛАГАЕТСЯ",
        f"гарант. взнос, регистр № а 001 {CODE}",
        f"Гapaнтийный\u00a0взнoc регистраA001-{CODE} Сумма 100-00",
        f"гар.взнос АОО1{CODE}, в т.ч. НДС 22%",
    ],
)
def test_a_purpose_is_read_as_people_type_it(text):
    found = purposes.read(text)
    assert (found.kind, found.registers) == (purposes.Kind.DEPOSIT, (f"A001{CODE}",))


def test_the_word_register_does_not_lend_its_last_letter():
    assert purposes.read(f"Оплата товара. Номер регистра 001{CODE}").registers == ()


@pytest.mark.parametrize("kind", purposes.Kind)
def test_a_purpose_that_the_portal_writes_is_read_back_and_fits_a_payment_order(kind):
    text = purposes.write(
        kind,
        "№У-12 от 02.03.2026",
        register=f"K001{CODE}",
        cites="по Требованию №260302-1 от 02.03.2026",
    )
    assert purposes.read(text) == purposes.Purpose(kind, (f"K001{CODE}",), None, "260302-1", None)
    assert len(text) <= 210


def test_overlapping_statements_credit_nothing_twice(house):
    first, second, third = (
        house.payment("buyer", 100, PURPOSES["A"].format(house.register("buyer", "A")), Номер=n)
        for n in (1, 2, 3)
    )
    house.staff.send(statement([first, second]))
    again = house.staff.send(
        statement([second | {"Номер": "002", "Сумма": "100,00"}, third], encoding="utf-16")
    )
    assert (again["result"], codes(again["warnings"])) == ({"payments": 2}, [(None, "bank.known")])
    assert house.balance("buyer", "A") == (300, 300)


def test_a_payment_that_stands_twice_in_one_statement_waits_for_staff(house):
    payment = house.payment(
        "buyer", 100, PURPOSES["A"].format(house.register("buyer", "A")), Номер=1
    )
    for _ in range(2):
        house.staff.send(statement([payment, payment]))
    assert sorted(Payment.objects.values_list("state", flat=True)) == ["credited", "unclear"]
    letter = tag(
        "Payment",
        OrderNo=1,
        OrderDate="02.03.2026",
        Amount=100,
        Account=house.register("buyer", "A"),
    )
    assert house.refusal("buyer", "PAYMENT", letter) == [("OrderNo", "clearing.twin_awaited")]


def test_a_like_payment_is_a_twin_unless_another_payer_made_it(house):
    for role, more in (("buyer", {}), ("buyer", {"ПлательщикСчет": ""}), ("seller", {})):
        house.pay(
            role,
            "A",
            100,
            f"Гарантийный\x1f взнос по запросу РДК {house.register(role, 'A')}",
            Номер=1,
            **more,
        )
    assert house.balance("buyer", "A") == house.balance("seller", "A") == (100, 100)
    stray = house.staff.send(statement([house.payment("buyer", 5, "x", ПолучательСчет="")]))
    assert codes(stray["warnings"]) == [("ПолучательСчет", "bank.stray")]


@pytest.mark.parametrize(
    ("payer", "purpose", "cause"),
    [
        ("buyer", "Оплата по счету 5", "не видно, за что"),
        ("buyer", "Гарантийный взнос", "нет номера регистра"),
        ("buyer", "Гарантийный взнос A001990000001700", "регистр другого участника"),
        ("buyer", f"Гарантийный взнос A002{CODE}", "Открытого денежного регистра"),
        ("buyer", f"Гарантийный взнос T001{CODE}", "Открытого денежного регистра"),
        ("buyer", f"Гарантийный взнос A001{CODE} K001{CODE}", "несколько регистров"),
        ("buyer", "Оплата товара. Номер договора поставки 77", "нет действующего договора"),
        ("customer", f"Гарантийный взнос A001{CODE}", "не участник клиринга"),
    ],
)
def test_what_cannot_be_routed_waits_with_its_cause(house, payer, purpose, cause):
    house.pay(payer, "A", 100, purpose)
    assert cause in house.staff.page("/staff/clearing/")
    assert house.balance("buyer", "A") == house.balance("seller", "A") == (0, 0)


def test_the_payers_letter_credits_an_unclear_payment_once(house):
    house.pay("buyer", "A", 100, "Оплата по счету", Номер=15)
    assert "Уточнить назначение" in house.account("buyer").page("/clearing/payments/")

    def letter(role):
        return tag(
            "Payment",
            OrderNo=15,
            OrderDate="02.03.2026",
            Amount=100,
            Account=house.register(role, "K"),
        )

    assert house.refusal("seller", "PAYMENT", letter("seller")) == [
        ("OrderNo", "clearing.no_payment")
    ]
    assert house.file("buyer", "PAYMENT", letter("buyer"))["status"] == "executed"
    assert house.refusal("buyer", "PAYMENT", letter("buyer")) == [
        ("OrderNo", "clearing.no_payment")
    ]
    assert house.balance("buyer", "K") == (100, 100)


def test_money_on_another_account_of_the_house_needs_a_letter(house):
    bank = {"bank_name": "Банк", "bic": "1" * 9, "correspondent_account": "3" * 20}
    house.do("bank/accounts", book="clearing", bank_account="4" * 20, **bank)
    payment = house.payment("buyer", 100, f"Гарантийный взнос A001{CODE}", ПолучательСчет="4" * 20)
    house.staff.send(statement([payment], account="4" * 20))
    assert house.balance("buyer", "A") == (0, 0)
    path, fields = (
        f"clearing/payments/{Payment.objects.get().pk}",
        {"outcome": "credited", "ground": "Письмо № 3"},
    )
    wrong = house.staff.browser.post(f"/staff/{path}/", fields | {"register": f"T001{CODE}"})
    assert refused_by(wrong) == ["clearing.register_closed"]
    house.do(path, **fields, register=f"а001 {CODE}")
    assert house.balance("buyer", "A") == (100, 100)
    again = house.staff.browser.post(f"/staff/{path}/", {"outcome": "returned", "ground": "Ошибка"})
    assert refused_by(again) == ["clearing.payment_settled"]


def test_the_payers_own_statement_and_an_unbooked_order_credit_nothing(house):
    payment = house.payment("buyer", 100, f"Гарантийный взнос A001{CODE}")
    theirs = house.staff.send(statement([payment], account=payment["ПлательщикСчет"]))
    unbooked = house.staff.send(statement([payment | {"ДатаПоступило": ""}]))
    assert [codes(each["warnings"])[0][1] for each in (theirs, unbooked)] == [
        "bank.foreign_account",
        "bank.unbooked",
    ]
    assert not Payment.objects.exists()


def test_money_that_has_not_arrived_yet_waits_for_a_later_statement(house):
    payment = house.payment(
        "buyer", 100, f"Гарантийный взнос A001{CODE}", ДатаПоступило="03.03.2026"
    )
    content = statement([payment])
    assert codes(house.staff.send(content)["warnings"]) == [("ДатаПоступило", "bank.future")]
    assert house.balance("buyer", "A") == (0, 0)
    house.go("03 00:00")
    house.staff.send(content)
    assert house.balance("buyer", "A") == (100, 100)


def test_a_rejected_payout_returns_to_the_register_that_it_left(house):
    for letter in "AK":
        house.pay("buyer", letter, 1000)
        order = tag("DebitOrder", Amount=700, Account=house.register("buyer", letter))
        house.file("buyer", "П-02", order)
    house.go("02 15:30")
    house.do("bank/payouts", account=BankAccount.objects.get(bank_account=CLEARING_ACCOUNT).pk)
    path = f"bank/payouts/{Payout.objects.earliest('id').pk}/cancel"
    house.do(path, reason="Банк отклонил")
    again = house.staff.browser.post(f"/staff/{path}/", {"reason": "Банк отклонил"})
    assert refused_by(again) == ["bank.payout_ended"]
    assert [house.balance("buyer", letter) for letter in "AK"] == [(1000, 1000), (300, 300)]
    assert Payout.objects.get(is_cancelled=True).cancelled_by == house.staff.person


def test_only_bank_staff_find_payments_and_payouts(house):
    house.pay("customer", "A", 100, "Ошибочный платеж", Номер=4711)
    house.do(f"clearing/payments/{Payment.objects.get().pk}", outcome="returned", ground="Не наш")
    customer = house.account("customer")

    def found(account, text):
        finders = (search.payments, search.payouts)
        return [hit for find in finders for hit in find(account.actor, Query(text))]

    payment, payout = found(house.staff, "зерновой фонд")
    assert found(house.staff, customer.organisation.inn) == [payment, payout]
    assert (found(house.staff, "№ 4711"), found(customer, "4711")) == ([payment], [])
    assert "Ошибочный платеж" in house.staff.page(payment.url)
    assert "Возврат средств" in house.staff.page(payout.url)


def test_a_damaged_statement_is_refused_whole(house):
    good = house.payment("buyer", 100, f"Гарантийный взнос A001{CODE}")
    content = statement([good, good | {"Сумма": "сто"}])
    (error,) = house.staff.send(content)["errors"]
    assert (error["field"], error["location"]) == ("Сумма", "позиция 2, строка 18")
    assert house.staff.refusal(statement([good])[:-14]) == [(None, "bank_file.cut_short")]
    mangled = statement([good]).decode(errors="replace").encode()
    assert house.staff.refusal(mangled) == [(None, "bank_file.letters_lost")]
    assert house.account("buyer").refusal(statement([good])) == [(None, "access.no_power")]
    assert not Payment.objects.exists()


@covers("П-02")
def test_a_withdrawal_goes_out_in_one_file_and_is_found_in_a_later_statement(house):
    Organisation.objects.filter(code=CODE).update(name="ООО «Сеть»\r\nСумма=1")
    house.pay("buyer", "A", 1000)
    house.file(
        "buyer", "П-02", tag("DebitOrder", Amount="700,5", Account=house.register("buyer", "A"))
    )
    house.go("02 15:30")
    assert house.balance("buyer", "A") == (Decimal("299.5"),) * 2
    account = BankAccount.objects.get(bank_account=CLEARING_ACCOUNT).pk
    house.do("bank/payouts", account=account)
    assert refused_by(house.staff.browser.post("/staff/bank/payouts/", {"account": account})) == [
        "bank.no_payouts"
    ]
    content = house.staff.browser.get(
        f"/staff/bank/payouts/files/{PaymentFile.objects.get().pk}/"
    ).content
    (sent,) = bank_exchange.parse(content.decode("cp1251")).sections
    assert [sent.first(key)[0] for key in ("Сумма", "ПолучательСчет", "Получатель1")] == [
        "700.50",
        "40702810900000000002",
        "ООО «Сеть» Сумма=1",
    ]

    house.staff.send(content)
    assert house.payouts("buyer")[0].progress == "Передано в банк"
    booked = content.replace(
        "ВидОплаты".encode("cp1251"), "ДатаСписано=03.03.2026\r\nВидОплаты".encode("cp1251")
    )
    for _ in range(2):
        house.staff.send(booked)
    assert "Исполнено банком" in house.account("buyer").page("/clearing/payments/", payouts=1)
    totals = dict(Account.objects.filter(book="clearing").values_list("holder", "total"))
    assert (totals["payouts"], totals[f"bank:{CLEARING_ACCOUNT}"]) == (0, Decimal("-299.5"))


def test_staff_return_a_strangers_money_and_explain_a_fee(house):
    house.pay("customer", "A", 100, "Ошибочный платеж")
    fee = {"Сумма": 30, "ПлательщикСчет": CLEARING_ACCOUNT, "ДатаСписано": "02.03.2026"}
    house.staff.send(statement([fee]))
    incoming, outgoing = Payment.objects.order_by("id")
    house.do(f"clearing/payments/{incoming.pk}", outcome="returned", ground="Не наш")
    house.do(f"clearing/payments/{outgoing.pk}", ground="Комиссия банка")
    (payout,) = house.payouts("customer")
    kept = house.staff.browser.post(f"/staff/bank/payouts/{payout.pk}/cancel/", {"reason": "-"})
    assert refused_by(kept) == ["bank.no_balance"]
    assert (payout.amount, payout.bank_account) == (100, "40702810900000000777")
    assert payout.progress == "Не хватает реквизитов"
    house.do(
        f"bank/payouts/{payout.pk}",
        bank_account="4" * 20,
        bank_name="Банк",
        bank_city="г. Тверь",
        bic="1" * 9,
        correspondent_account="3" * 20,
    )
    house.do("bank/payouts", account=BankAccount.objects.first().pk)
    assert house.payouts("customer")[0].progress == "Передано в банк"
    assert "Решений никто не ждет" in house.staff.page("/staff/clearing/")


@covers("О-11")
def test_a_demand_stands_until_it_is_paid(house):
    buyer, register = house.account("buyer"), house.register("buyer", "A")
    house.do(
        f"clearing/members/{buyer.organisation.pk}/demand",
        agreement="№ 2 от 01.03.2026",
        **{register: "1 000,50"},
    )
    (row,) = house.report("buyer", "О-11").iter("account")
    assert (row.get("code"), row.get("amount")) == (register, "1000,5")
    house.pay("buyer", "A", 1000, row.get("purpose"))
    assert "Немедленно 0,50" in buyer.page("/clearing/registers/")
    house.pay("buyer", "A", "0.50", row.get("purpose"))
    assert "Немедленно" not in buyer.page("/clearing/registers/")
