"""A payment file has every field that the 1C standard requires of one, or is not made."""

import re

import pytest

from portal.banking.models import Bank, BankAccount, PaymentFile, Payout
from portal.parties.models import Organisation
from tests.portal.banking.test_details import withdraw
from tests.support.banks import orders_in
from tests.support.web import fill, refused_by

pytestmark = pytest.mark.slow


@pytest.fixture
def export(house, staff):
    house.pay("buyer", "A", 1000)
    withdraw(house, "100.5")
    house.go("02 16:00")
    account = {"account": BankAccount.objects.earliest("id").pk}
    return lambda: staff.browser.post("/staff/bank/payouts/", account)


def sent():
    return orders_in(bytes(PaymentFile.objects.latest("id").content))


def test_the_exchange_is_described_on_a_page_and_pays_under_that_name(export, staff, buyer):
    Organisation.objects.filter(is_operator=True).update(inn="—", kpp="")
    assert refused_by(export()) == ["bank.incomplete_payer"]
    assert set(fill(staff, "/staff/exchange/", {"inn": "1"}).context["form"].errors) == {
        "inn",
        "kpp",
    }
    fill(
        staff,
        "/staff/exchange/",
        {"name": "АО «Новая биржа»", "inn": "9909999996", "kpp": "990901001"},
    )
    assert "АО «Новая биржа»" in buyer.browser.get("/").text
    export()
    (order,) = sent()
    assert re.fullmatch("Возврат .* НДС не облагается", order["НазначениеПлатежа"])
    assert [order[f"Плательщик{key}"] for key in ("", "КПП", "Банк2")] == [
        "ИНН 9909999996 АО «Новая биржа»",
        "990901001",
        "г. Москва",
    ]
    assert (order["Сумма"], order["ПолучательБанк2"]) == ("100.50", "г. Примерск")


def test_an_incomplete_payout_stays_behind_until_staff_complete_it(export, house, staff):
    Payout.objects.update(bic="049900002")
    assert refused_by(export()) == ["bank.incomplete_payouts"]
    withdraw(house, 7)
    house.go("03 16:00")
    export()
    assert [each["Сумма"] for each in sent()] == ["7.00"]
    assert "реквизиты получателя: город банка" in staff.page("/staff/bank/payouts/")
    fill(staff, "/staff/bank/cities/", {"049900002": "г. Тверь"})
    export()
    assert [each["ПолучательБанк2"] for each in sent()] == ["г. Тверь"]


def test_a_statement_teaches_a_city_but_changes_none(house):
    for city in ("г. Тверь", "г. Ржев"):
        house.pay("buyer", "A", 1, ПлательщикБИК="049900002", ПлательщикБанк2=city)
    assert Bank.objects.get(bic="049900002").city == "г. Тверь"


def test_a_foreign_payee_with_a_long_name(export, buyer):
    Organisation.objects.filter(pk=buyer.organisation.pk).update(is_resident=False, kpp="")
    Payout.objects.update(payee_inn="BY-190", payee_name="Очень длинное\nимя " * 20)
    export()
    (order,) = sent()
    assert (order["ПолучательИНН"], "ПолучательКПП" in order) == ("0", False)
