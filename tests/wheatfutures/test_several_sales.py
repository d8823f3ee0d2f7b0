"""One firm with two purchases, whose money and signatures must not be mixed up."""

import pytest

from tests.support.futures import MARGIN, VALUE, on_day
from tests.support.outages import down_until
from wheatfutures.models import Default

pytestmark = pytest.mark.slow


@pytest.fixture
def two(ending):
    """The buyer has a margin for neither."""
    sellers, buyer = (ending.seller, ending.buyer2), ending.buyer
    ending.expire(*(ending.trade(buyer, each) for each in sellers))
    for each in sellers:
        ending.file(each, ending.readiness("seller"))
    ending.file(buyer, ending.readiness("buyer", 16))
    on_day(2)
    ending.file(buyer, ending.notice(buyer, "ПОДПИСЬ", sales=ending.sales))
    for each, sale in zip(sellers, ending.sales, strict=True):
        ending.file(each, ending.notice(each, "ПОДПИСЬ", sales=[sale]))
    return ending


def test_a_payment_goes_to_the_sale_that_it_names_and_to_nothing_else(two):
    typed = two.sales[1].number.replace("EXW", "ЕХW ")
    for part in (500_000, VALUE - 500_000):
        two.deposit(two.buyer, part, НазначениеПлатежа=f"Оплата по договору № {typed}, с НДС")
    assert [bool(each.paid_at) for each in two.sales] == [False, True]
    assert two.balance(two.buyer).shortfall == 2 * MARGIN


def test_a_later_notice_of_signing_leaves_out_only_what_is_not_performed(two):
    two.deposit(two.buyer, VALUE)
    two.file(two.buyer, two.notice(two.buyer, "ПОДПИСЬ", sales=two.sales[1:]))
    assert [each.unsigned_sides() for each in two.sales] == [[], []]
    two.file(two.buyer, two.notice(two.buyer, "ПОДПИСЬ", sales=two.sales[:1]))
    assert [each.unsigned_sides() for each in two.sales] == [[], ["buyer"]]


def test_an_outage_across_the_hour_of_pairing_puts_it_off_by_a_day(ending):
    ending.expire(ending.trade(ending.buyer, ending.seller))
    ending.file(ending.seller, ending.readiness("seller"))
    on_day(1, "10:30")
    down_until("03-30T11:30")
    on_day(1, "12:00")
    ending.file(ending.buyer, ending.readiness("buyer"))
    on_day(2)
    assert (len(ending.sales), Default.objects.count()) == (1, 0)


def test_a_penalty_for_an_unpaired_position_is_reversed_and_decided_anew(ending):
    buyer, staff = ending.buyer, ending.staff
    ending.deposit(buyer, MARGIN)
    ending.expire(ending.trade(buyer, ending.seller))
    on_day(2)
    path = f"/staff/futures/defaults/{Default.objects.get(section__firm=buyer.organisation.pk).pk}/"
    assert "Потеряет" in staff.page(path)
    for amount in (MARGIN, 1_000):
        staff.browser.post(f"{path}reverse/", {"reason": "Ошибка"})
        staff.browser.post(path, {"action": "take", "amount": amount, "reason": "Нет уведомления"})
        assert ending.balance(buyer).free == MARGIN - amount
