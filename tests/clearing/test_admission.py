"""Trades that become contracts, and corrected trading days."""

import pytest

from clearing.models import Discrepancy
from portal.market.models import Rate
from tests.support import stories as to
from tests.support.clearing import (
    three_contracts,
)
from tests.support.web import refused_by

pytestmark = pytest.mark.slow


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
