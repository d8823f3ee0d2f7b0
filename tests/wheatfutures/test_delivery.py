"""From readiness to sale contracts (6.1-6.3), and deliveries that begin in their own way."""

import pytest

from portal.documents.models import Outgoing
from portal.workdays.models import DayOverride
from tests.support.accounts import NOW, codes, text_of
from tests.support.auctions import move_to
from tests.support.futures import (
    DAYS,
    EVENING,
    LAST_DAY,
    MARGIN,
    VALUE,
    due,
    listing,
    on_day,
    skip_to,
)
from tests.support.web import fill, pdf_text, refused_by, send_draft
from wheatfutures import reminders
from wheatfutures.models import Default, Elevator, Sale

pytestmark = pytest.mark.slow


def test_the_last_signing_notice_wins(ending, seller, buyer, buyer2):
    first, second = ending.pair(quantities=(16, 8)).sales
    ending.file(buyer, ending.notice(buyer, "ПОДПИСЬ"))
    ending.file(buyer2, ending.notice(buyer2, "ПОДПИСЬ", sales=[second]))
    ending.file(seller, ending.notice(seller, "ПОДПИСЬ", sales=[first, second]))
    later = ending.file(seller, ending.notice(seller, "ПОДПИСЬ", sales=[first]))
    assert codes(later["warnings"]) == [(None, "futures.notice.left_out")]
    on_day(5, EVENING)
    assert [each.outcome for each in Sale.objects.order_by("id")] == ["", "6.12"]
    assert ending.balance(buyer2).free == VALUE + 2 * MARGIN


def test_a_penalty_that_the_margin_did_not_cover_is_a_debt(ending, seller, buyer):
    ending.expire(ending.trade(buyer, seller))
    ending.file(seller, ending.readiness("seller"))
    ending.file(buyer, ending.readiness("buyer"))
    on_day(2)
    ending.file(buyer, ending.notice(buyer, "ПОДПИСЬ"))
    on_day(6)
    assert ending.outcome() == ("6.12", -MARGIN, MARGIN, 0)


def test_the_web_form_repeats_what_is_signed(ending, seller):
    first, second = ending.pair(quantities=(16, 8)).sales
    for sale in (first, second):
        sent = send_draft(seller, fill(seller, f"/new/ПОДПИСЬEXW/?sale={sale.number}", {}))
        assert "Документ исполнен" in text_of(sent)
    assert [each.unsigned_sides() for each in Sale.objects.all()] == [["buyer"]] * 2


def test_readiness(ending, seller, buyer, staff):
    skip_to(NOW.replace(day=19))
    ending.file(staff, listing(first_day=LAST_DAY))
    move_to("19T18:00")
    assert buyer.refusal(ending.readiness("buyer")) == [(None, "futures.readiness.time")]
    move_to("20T09:00")
    assert codes(ending.file(buyer, ending.readiness("buyer"))["warnings"]) == [
        ("quantity", "futures.readiness.position")
    ]
    assert buyer.refusal(ending.readiness("buyer", 9)) == [("quantity", "futures.readiness.lot")]
    elsewhere, cheaper = (Elevator.objects.get(region=each, premium=-150).pk for each in "CU")
    assert seller.refusal(ending.readiness("seller", elevator=elsewhere)) == [
        ("elevator", "futures.readiness.elevator")
    ]
    ending.load(LAST_DAY, 15100, ending.trade(buyer, seller))
    assert "Уведомить о готовности" in seller.page("/")
    assert list(due(seller).values()) == ["03-27", "03-30 11:00", "03-27"]
    on_day(1, "11:00:00")
    for quantity, more in ((8, {}), (0, {}), (8, {"elevator": cheaper})):
        ending.file(seller, ending.readiness("seller", quantity, **more))
    on_day(1, "11:00:01")
    assert buyer.refusal(ending.readiness("buyer")) == [(None, "futures.readiness.time")]
    on_day(1)
    sale = Sale.objects.get()
    assert (sale.price, sale.tonnes, sale.value) == (14950, 520, 8_551_400)
    issued = {each.kind: each.pk for each in Outgoing.objects.filter(recipient=buyer.organisation)}
    assert "8 551 400,00" in buyer.page(f"/inbox/{issued['futures.obligations']}/")
    assert seller.organisation.inn in buyer.page(f"/inbox/{issued['futures.counterparties']}/")
    printed = pdf_text(
        buyer.browser.post(f"/futures/sales/{sale.number}/print/", {"harvest": "#2025"}).content
    )
    for words in (
        sale.number,
        "#2025",
        "шестнадцать тысяч четыреста сорок пять рублей",
        "777 400,00",
        "Учебный элеватор U-2",
    ):
        assert words in printed


def test_what_is_not_paired_goes_to_staff(ending, seller, buyer, staff):
    ending.expire(ending.trade(buyer, seller, 11))
    for each in (seller, buyer):
        ending.deposit(each, 11 * 97_500)
    ending.file(buyer, ending.readiness("buyer"))
    on_day(1)
    defaults = {(each.quantity, each.cause): each.pk for each in Default.objects.all()}
    assert set(defaults) == {
        (8, "no_counterparty"),
        (3, "remainder"),
        (-3, "remainder"),
        (-8, "no_notice"),
    }
    assert (ending.balance(seller).free, ending.balance(buyer).free) == (0, 0)
    assert sum("нужно решение" in each.text for each in reminders.for_actor(staff.actor)) == 4

    def decide(key, action, amount=MARGIN):
        return staff.browser.post(
            f"/staff/futures/defaults/{defaults[key]}/",
            {"action": action, "amount": amount, "reason": "-"},
        )

    assert refused_by(decide((3, "remainder"), "take")) == ["futures.default.amount"]
    decide((-8, "no_notice"), "take")
    decide((8, "no_counterparty"), "pay")
    decide((3, "remainder"), "none")
    assert refused_by(decide((3, "remainder"), "none")) == ["futures.default.decided"]
    assert (ending.balance(seller).total, ending.balance(buyer).free) == (3 * 97_500, 19 * 97_500)


def test_a_last_day_loaded_late_leaves_the_firms_their_days(ending, seller, buyer, staff):
    ending.file(staff, listing(first_day=LAST_DAY))
    move_to("27T12:00")
    ending.file(seller, ending.readiness("seller"))
    ending.file(buyer, ending.readiness("buyer"))
    on_day(3)
    ending.file(staff, ending.day(LAST_DAY, 15000, ending.trade(buyer, seller)))
    on_day(3, "12:01")
    (sale,) = buyer.api.get("/api/v1/futures/sales/").json()["results"]
    assert sale["deadlines"]["sign"] == f"2026-{DAYS[7]}T18:00:00+03:00"


def test_a_last_day_that_becomes_a_day_off(ending, seller, buyer, staff):
    ending.file(staff, listing(first_day="2026-03-26"))
    ending.load("2026-03-26", 15000, ending.trade(buyer, seller))
    DayOverride.objects.create(date=LAST_DAY, type="off", reason="Указ")
    on_day(1)
    assert Default.objects.count() == 2
