"""The fixed and the variable part of the exchange's fee."""

from datetime import date

from auctions.services import fees
from tests.support.accounts import codes
from tests.support.auctions import (
    charged,
    delivery,
    due,
)


def test_fees_follow_the_latest_delivery_report(contracts, customer, buyer2, buyer3):
    first, second, _ = contracts
    assert charged(buyer2) == []
    assert customer.refusal(delivery(first, date="2026-03-11")) == [
        ("date", "auction.delivery.date")
    ]
    assert customer.refusal(delivery(first, contract=10**15)) == [
        ("contract", "auction.contract.unknown")
    ]
    assert customer.refusal(delivery(first, delivered=False)) == [
        ("fault", "field.needed_when"),
        ("reason", "field.needed_when"),
    ]
    failure = {"delivered": False, "fault": "winner", "reason": "Нет вагонов"}
    for each in (delivery(first), delivery(first), delivery(second, **failure)):
        assert customer.send(each)["warnings"] == []
    assert (charged(buyer2), charged(buyer3), charged(customer)) == (["7600.00"], [], ["7.60"])
    assert "7 900,00" in buyer2.page("/auctions/account/")
    assert "Договоры с аукционов без отчета о поставке: 1" in due(customer)
    assert codes(customer.send(delivery(first, **failure))["warnings"]) == [
        (None, "auction.delivery.replaces")
    ]
    assert charged(buyer2) == ["7600.00", "-7600.00"]


def test_the_fixed_part_is_charged_once_a_year_at_the_dated_rate(buyer, staff):
    staff.browser.post(
        "/staff/market/rates/",
        {"name": "auctions.yearly", "valid_from": "01.01.2027", "value": "1 500"},
    )
    for day in (date(2026, 12, 31), date(2027, 1, 1), date(2027, 1, 2)):
        fees.charge_yearly(day)
    assert charged(buyer, "yearly") == ["300.00", "1500.00"]
    staff.browser.post(
        f"/staff/auctions/participants/{buyer.organisation.pk}/payment/",
        {"amount": "1 800", "memo": "№ 5"},
    )
    assert "К оплате 0,00" in buyer.page("/auctions/account/")
