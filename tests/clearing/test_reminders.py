from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from clearing import reminders
from clearing.models import Operator
from portal.workdays import clock
from tests.support import stories as to
from tests.support.clearing import TRN, trades
from tests.support.stories import READY, VALUE

pytestmark = pytest.mark.slow


def due(house, role):
    """Each reminder's text and time; its link must open."""
    account = house.account(role)
    found = list(reminders.for_actor(account.actor))
    assert all(account.browser.get(each.url).status_code == 200 for each in found)
    return {" ".join(each.text.split()): each.due for each in found}


def cut_off(day):
    return clock.at(date(2026, 3, day), 15, 30)


def test_each_stage_of_a_contract_reminds_those_whose_turn_it_is(house):
    def everyones():
        return [due(house, role) for role in ("buyer", "seller", "controller", "buyer2")]

    to.admitted(house, controller=house.code("controller"))
    paying = {f"Договор № {TRN}: обеспечить оплату, 3 660 000,00 ₽": cut_off(3)}
    assert everyones() == [paying, {}, {}, {}]
    house.pay("buyer", "K", VALUE)
    house.go("03 10:00")
    confirming = {f"Договор № {TRN}: подтвердить поставку уведомлением П-10 или К-02": cut_off(4)}
    assert everyones() == [{}, confirming, confirming, {}]
    house.file("controller", "К-02", trades(**READY))
    house.go("03 11:00")
    reporting = {f"Договор № {TRN}: завершить поставку и отчитаться о ней": cut_off(4)}
    assert everyones() == [{}, reporting, reporting, {}]
    house.file("controller", "К-04", trades(Size=63))
    house.go("03 14:00")
    settling = {f"Договор № {TRN}: оплатить поставленный товар, 183 000,00 ₽": cut_off(12)}
    assert everyones() == [settling, {}, {}, {}]


def test_the_soonest_twenty_come_in_a_fixed_number_of_queries(house):
    house.pay("buyer", "A", 9_000_000)
    house.pay("seller", "A", 9_000_000)
    days = (f"2026-03-{day:02}" for day in range(27, 2, -1))
    house.trade(*({"provision_date": day, "trade_date": "2026-04-01"} for day in days))
    actor = house.account("buyer").actor
    with CaptureQueriesContext(connection) as queries:
        found = list(reminders.for_actor(actor))
    assert [each.due for each in found] == [cut_off(day) for day in range(3, 23)]
    assert len(queries) < 20


def test_orders_payments_and_codes_that_are_about_to_lapse(house):
    house.file("buyer", "П-04", house.transfer("buyer", 5), Ref="1")
    house.pay("buyer", "K", 7, "Оплата товара к Запросу № 2", Номер=77)
    house.pay("buyer", "K", 8, "За что-то", Номер=78)
    Operator.objects.update(valid_until="2026-03-31")
    stuck, held, unclear, code = due(house, "buyer").items()
    assert ("свободно 0,00 ₽, а нужно 5,00 ₽" in stuck[0], stuck[1]) == (True, date(2026, 3, 4))
    assert ("№ 77" in held[0], held[1]) == (True, date(2026, 3, 5))
    assert ("№ 78" in unclear[0], unclear[1]) == (True, None)
    assert ("полномочия оператора" in code[0], code[1]) == (True, date(2026, 3, 31))
    assert due(house, "staff") == {"Разобрать платеж № 78 от 02.03.2026 на 8,00 ₽": None}
    assert len(due(house, "seller")) == 1


def test_staff_check_papers_decide_defaults_and_the_culprit_gets_a_demand(house):
    house.guarantee("buyer", 200_000)
    house.pay("seller", "A", 200_000)
    house.trade()
    report = house.file("seller", "П-07", to.final(60, OneSided="да"))
    house.go("05 11:00")
    assert due(house, "staff") == {
        f"АО «Учебный нефтезавод»: принять решение по П-07, вх. № {report['id']}": date(2026, 3, 5),
        f"Договор № {TRN}: принять решение о несостоятельности": None,
    }
    house.decide_order(report, decision="refuse", reason="Нет подписи покупателя")
    house.find_insolvent("buyer", penalty=True)
    house.go("06 10:00")
    demand = f"О-12 № 260306-1: внести 183 000,00 ₽ на регистр {house.register('buyer', 'A')}"
    assert due(house, "buyer") == {demand: clock.at(date(2026, 3, 6), 17)}


def test_gas_waits_for_transport_then_for_volumes_then_for_the_sellers_word(house):
    to.gas_provided(house, seller=False)
    carriage = f"Договор № {TRN}: внести транспортное обеспечение, 30 000,00 ₽"
    assert (due(house, "seller"), due(house, "buyer")) == ({carriage: cut_off(3)}, {})
    house.pay("seller", "Q", 30_000)
    house.go("05 10:00")
    assert due(house, "staff") == {
        f"Договор № {TRN}: загрузить объемы сданного и принятого газа": None
    }
    volumes = {"trn": TRN, "exec_amount": 60, "recv_amount": 60}
    house.staff.send({"kind": "clearing.gas_volumes", "fields": volumes})
    keeping = f"Договор № {TRN}: чтобы оставить выручку за газ в обеспечении, подайте П-09"
    assert due(house, "seller") == {keeping: date(2026, 4, 5)}
