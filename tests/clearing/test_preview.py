"""A trading day's dry run says what loading it will do in clearing, and loading then does that."""

from clearing.models import Contract
from portal.ledger.models import Account
from portal.market.models import Rate
from tests.support import market
from tests.support.accounts import codes, text_of
from tests.support.clearing import LONG, TERMS
from tests.support.web import file, fill


def day(*deals, date=market.DAY):
    return market.zipped(market.tables(*deals, date=date))


def test_it_counts_what_will_be_admitted_and_blocked(house, staff):
    house.pay("buyer", "A", 400_000)
    house.pay("seller", "A", 900_000)
    content = day(TERMS, TERMS, TERMS, {"buyer": "agent", "seller": "customer"})
    trial = staff.send(content, dry_run=1)
    assert [" ".join(each.split()) for each in trial["result"]["effects"]] == [
        "Сделок вне клиринга, где ни одна сторона не его участник: 1.",
        "Будет допущено к клирингу договоров: 2. Заблокируется 732 000,00 ₽ обеспечения, "
        "не считая товара продавцов.",
        "Не будет допущено к клирингу договоров: 1. У покупателя не хватает денежного обеспечения.",
    ]
    assert (trial["warnings"], Contract.objects.count()) == ([], 0)
    staff.send(content)
    house.go("02 10:00")
    assert sorted(Contract.objects.values_list("status", flat=True)) == ["ЗР", "ЗР", "О"]
    assert sum(Account.objects.values_list("blocked", flat=True)) == 732_000
    corrected = staff.send(day(TERMS, TERMS | {"price": 60000}), dry_run=1)
    assert "с теми же номерами: 2. Сами они не изменятся" in corrected["result"]["effects"][0]


def test_a_long_past_day_warns_of_new_terms_on_the_page(house, staff):
    house.pay("buyer", "A", 400_000)
    house.pay("seller", "A", 400_000)
    content = day({}, date="2026-02-16")
    assert codes(staff.send(content, dry_run=1)["warnings"]) == [
        (None, "clearing.day_payment_overdue")
    ]
    page = text_of(staff.browser.post("/upload/", {"file": file(content)}, follow=True))
    for said in (
        "есть предупреждения",
        "перенесен на следующий рабочий день",
        "Заблокируется 366 000,00 ₽",
    ):
        assert said in page


def test_missing_rates_are_named_and_one_form_sets_them_all(staff):
    Rate.objects.filter(name__in=["clearing.penalty", "clearing.fee"]).delete()
    (warning,) = staff.send(day(LONG), dry_run=1)["warnings"]
    assert warning["code"] == "clearing.day_lacks_terms"
    assert "неустойка, % от неисполненного; Клиринг: комиссия" in warning["message"]
    assert "не задано для всех секций: Клиринг: неустойка" in staff.page("/staff/market/rates/")
    before = Rate.objects.count()
    fill(staff, "/staff/market/rates/all/", {"clearing.penalty": "5", "clearing.fee": "0,06 %"})
    assert (staff.send(day(LONG), dry_run=1)["warnings"], Rate.objects.count()) == ([], before + 2)


def test_the_form_of_all_rates_fills_the_gaps_of_an_earlier_date(staff):
    Rate.objects.filter(name="clearing.fee").update(valid_from="2026-03-01")
    before = Rate.objects.count()
    fill(staff, "/staff/market/rates/all/", {"valid_from": "01.02.2026"})
    assert [each.name for each in Rate.objects.order_by("id")[before:]] == ["clearing.fee"]
