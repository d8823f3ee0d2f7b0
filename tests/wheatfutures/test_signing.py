"""Signing and payment (6.8-6.16), from day 2 of a sale of 520 t at 15,000 that is unpaid."""

import pytest

from portal.background import jobs
from portal.documents.processing import pipeline
from portal.mail.models import Letter
from portal.workdays import clock
from tests.support.accounts import codes, text_of
from tests.support.clearing import all_days_so_far
from tests.support.futures import (
    DAYS,
    EVENING,
    HELD,
    MARGIN,
    VALUE,
    Market,
    document,
    due,
    last_notice,
    on_day,
)
from tests.support.web import fill, send_draft
from wheatfutures import demo, reminders

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def beginning(story):
    with story(lambda market: market.pair(paid=False)):
        yield


@pytest.fixture
def paired(beginning, db):
    return Market()


def test_nobody_signs(paired):
    paired.deposit(paired.buyer, VALUE)
    on_day(5, "18:00")
    assert paired.outcome() == ("", 0, VALUE, 0)
    on_day(5, EVENING)
    assert paired.outcome() == ("6.10", 0, VALUE, 2 * MARGIN)


@pytest.mark.parametrize(
    ("role", "left"), [("seller", (2 * MARGIN, VALUE)), ("buyer", (0, VALUE + 2 * MARGIN))]
)
def test_one_side_signs_in_time(paired, role, left):
    paired.deposit(paired.buyer, VALUE)
    prompt, late = (paired.seller, paired.buyer)[:: 1 if role == "seller" else -1]
    on_day(5, "18:00:00")
    paired.file(prompt, paired.notice(prompt, "ПОДПИСЬ"))
    on_day(5, "18:00:01")
    assert late.refusal(paired.notice(late, "ПОДПИСЬ")) == [("sale", "futures.notice.late")]
    on_day(5, EVENING)
    assert paired.outcome() == ("6.12", *left, 0)


def test_the_buyer_does_not_pay(paired, buyer):
    paired.both("ПОДПИСЬ")
    paired.deposit(buyer, VALUE - 1)
    assert "нужно внести 1,00" in buyer.page("/futures/account/")
    on_day(7, "18:00")
    assert paired.outcome()[0] == ""
    paired.file(paired.staff, all_days_so_far(demo.ACCOUNT))
    on_day(7, EVENING)
    assert paired.outcome() == ("6.16", 2 * MARGIN, VALUE - 1, 0)


def test_the_seller_hears_of_the_payment(paired, buyer, seller):
    paired.both("ПОДПИСЬ")
    on_day(7, "17:00")
    paired.deposit(buyer, VALUE)
    assert "внес оплату полностью: 8 580 000,00" in last_notice(seller)
    on_day(8)
    assert paired.outcome() == HELD


@pytest.mark.parametrize("paid", [True, False])
def test_the_sides_settle_between_themselves(paired, seller, buyer, paid):
    paired.deposit(buyer, VALUE * paid)
    paired.both("ПОДПИСЬ")
    paired.file(seller, paired.notice(seller, "УРЕГУЛИРОВАНИЕ"))
    on_day(3, "18:00:30")
    sent = paired.file(buyer, paired.notice(buyer, "УРЕГУЛИРОВАНИЕ"))
    assert codes(sent["warnings"]) == [(None, "futures.notice.next_day")]
    on_day(4)
    assert paired.outcome() == HELD
    on_day(4, EVENING)
    assert paired.outcome() == ("6.25", MARGIN, MARGIN + VALUE * paid, 0)


def test_a_notice_still_in_the_queue_is_waited_for(paired, seller, buyer):
    paired.deposit(paired.buyer, VALUE)
    paired.file(seller, paired.notice(seller, "ПОДПИСЬ"))
    on_day(5, "17:59")
    assert (
        buyer.post(paired.notice(buyer, "ПОДПИСЬ"), {"Prefer": "respond-async"}).status_code == 202
    )
    clock.set_sandbox_time(clock.now().replace(hour=18, minute=2))
    while jobs.run_next():
        pass
    pipeline.process_all()
    on_day(6)
    assert paired.outcome() == HELD


def test_a_decision_puts_delivery_off(paired, staff):
    paired.file(staff, paired.decision("postpone", f"2026-{DAYS[3]}", day=f"2026-{DAYS[4]}"))
    on_day(8)
    assert paired.outcome()[0] == ""
    on_day(8, EVENING)
    assert paired.outcome()[0] == "6.10"


def test_a_firm_takes_back_its_only_signature(paired, seller, buyer):
    assert seller.refusal(paired.retraction(seller)) == [("sale", "futures.retraction.unsigned")]
    paired.deposit(buyer, VALUE)
    paired.both("ПОДПИСЬ")
    cut_short = seller.send(paired.notice(seller, "ПОДПИСЬ").splitlines()[0])
    assert codes(cut_short["errors"] + cut_short["warnings"]) == [
        ("rows", "list.empty"),
        (None, "futures.notice.no_lines"),
    ]
    number = paired.sales[0].number
    assert "Отозвать уведомление" in seller.page(f"/futures/sales/{number}/")
    sent = send_draft(seller, fill(seller, f"/new/futures.retraction/?sale={number}", {}))
    assert "Документ исполнен" in text_of(sent)
    on_day(5, "18:00:30")
    assert buyer.refusal(paired.retraction(buyer)) == [("sale", "futures.retraction.late")]
    on_day(5, EVENING)
    assert paired.outcome() == ("6.12", 0, VALUE + 2 * MARGIN, 0)


def test_each_side_is_reminded_of_its_next_deadlines(paired, seller, buyer, buyer2, viewer):
    sale = paired.sales[0]
    value = "8\xa0580\xa0000,00"
    assert due(buyer) == {
        f"{sale}. Подписать договор и уведомить об этом биржу": "04-03 18:00",
        f"{sale}. Обеспечить на счете {value} ₽ свободных средств для оплаты": "04-07 18:00",
    }
    assert [each.to_sign for each in reminders.for_actor(buyer.actor)] == [True, False]
    assert due(buyer2) == due(viewer) == {}
    paired.deposit(buyer, VALUE)
    paired.both("ПОДПИСЬ")
    assert due(seller) == {
        f"{sale}. Передать товар на элеваторе": "04-17",
        f"{sale}. Уведомить о результатах поставки": "04-24 18:00",
    }


def hours(since, **changes):
    fields = {
        "since": f"2026-{DAYS[since]}",
        "pairs": "11:00",
        "closes": "18:00",
        "text": "Решение",
    }
    return document("hours", **fields | changes)


def test_other_hours_need_two_days_notice_and_hold_for_their_period(paired, staff, seller, client):
    assert staff.refusal(hours(3, closes="16:00")) == [("since", "futures.hours.notice")]
    assert staff.refusal(hours(4, closes="10:00")) == [("pairs", "range.reversed")]
    earlier = hours(4, closes="16:00", until=f"2026-{DAYS[5]}")
    paired.file(staff, earlier)
    assert codes(paired.file(staff, earlier)["warnings"]) == [(None, "futures.hours.same")]
    assert Letter.objects.filter(subject__contains="Изменено время").count() == 4
    assert "оплата — до 16:00" in text_of(client.get("/futures/contracts/"))
    assert list(due(paired.buyer).values()) == ["04-03 16:00", "04-07 18:00"]
    on_day(5, "16:00:30")
    assert seller.refusal(paired.notice(seller, "ПОДПИСЬ")) == [("sale", "futures.notice.late")]
    on_day(5, "16:01")
    assert paired.outcome()[0] == "6.10"


def test_an_outage_moves_the_same_days_settlement(paired, staff):
    on_day(5, "17:00")
    assert staff.refusal(hours(5, pairs="17:30", outage=True)) == [
        ("pairs", "futures.hours.passed")
    ]
    paired.file(staff, hours(5, closes="20:00", outage=True))
    on_day(5, "19:59")
    paired.file(paired.seller, paired.notice(paired.seller, "ПОДПИСЬ"))
    assert paired.outcome()[0] == ""
    on_day(5, "20:01")
    assert paired.outcome()[0] == "6.12"
