"""A decision waits for the facts. The default dates are 04.03 (buyer) and 05.03 (seller)."""

import pytest

from clearing.models import Order
from portal.banking.models import Payment
from tests.support import stories as to
from tests.support.clearing import TRN, all_days_so_far, order
from tests.support.outages import down_until
from tests.support.stories import VALUE

AWAITED = "clearing.facts_awaited"

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("audited")]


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


def test_an_outage_across_the_default_date_gives_one_more_day(house):
    to.confirmed(house)
    house.go("05 20:00")
    down_until("03-06T08:00")
    house.go("06 12:00")
    assert "Дата дефолта 06.03.2026" in house.try_insolvency("seller")[AWAITED]
    house.file("seller", "П-07", to.final(60))
    house.go("06 14:00")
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
