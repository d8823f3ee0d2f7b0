"""Gas: when a side is in time, and who is at fault."""

import pytest

from tests.support import stories as to
from tests.support.clearing import TRN
from tests.support.stories import VALUE

AWAITED = "clearing.facts_awaited"
SATURDAY = {"provision_date": "2026-03-07", "trade_date": "2026-03-08", "days": 1}

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("audited")]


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
