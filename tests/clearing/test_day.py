"""The operational day: 6.1, 6.5 and 6.9, and the daily reports."""

from dataclasses import asdict
from datetime import date, time

import pytest
from lxml import etree

from clearing.handlers.money import Transfer
from clearing.models import StepTaken
from clearing.rules.timetable import Hours
from clearing.services import operational_day
from portal.crypto import cms
from portal.documents.models import Outgoing
from portal.workdays import clock
from tests.support.clearing import GOODS, covers, mt542, rows
from tests.support.web import pdf_text, refused_by

pytestmark = pytest.mark.slow


@covers("П-04")
def test_orders_are_tried_at_the_cut_off_in_journal_order_on_three_days(house):
    house.pay("buyer", "A", 1000)
    orders = [
        house.file("buyer", "П-04", house.transfer("buyer", amount)) for amount in (700, 600, 5000)
    ]

    def outcomes(moment):
        house.go(moment)
        return [house.outcome(each) for each in orders]

    assert orders[0]["result"] == {
        "execute_by": "2026-03-02T15:30:00+03:00",
        "last_day": "2026-03-04",
    }
    assert outcomes("02 15:29") == ["accepted"] * 3
    assert outcomes("02 15:30") == ["executed", "accepted", "accepted"]
    page = house.account("buyer").page(f"/documents/{orders[1]['id']}/")
    assert "свободно 300,00 ₽, а нужно 600,00 ₽. Ждем по 04.03.2026" in page
    house.pay("buyer", "A", 400)
    assert outcomes("03 15:00") == ["executed", "accepted", "accepted"]
    assert outcomes("04 15:29") == ["executed", "executed", "accepted"]
    assert outcomes("04 15:30") == ["executed", "executed", "clearing.no_funds"]


@pytest.mark.parametrize(
    ("sent", "executed"),
    [
        ("02 15:30", "02 15:30"),
        ("02 15:30:01", "03 15:30"),
        ("06 16:00", "10 15:30"),
        ("07 12:00", "10 15:30"),
    ],
)
def test_the_cut_off_and_the_calendar_say_when(house, sent, executed):
    house.pay("buyer", "A", 1)
    house.go(sent)
    document = house.file("buyer", "П-04", house.transfer("buyer", 1))
    house.go(executed)
    assert (
        house.account("buyer").notice(house.now(document)).findtext("DecidedAt")
        == f"2026-03-{executed.replace(' ', 'T')}:00+03:00"
    )


@pytest.mark.parametrize(
    ("moment", "is_open"),
    [("02 16:30", True), ("02 16:31", False), ("03 09:59", False), ("07 12:00", False)],
)
def test_the_terminal_has_its_hours(house, moment, is_open):
    house.pay("buyer", "A", 1)
    house.go(moment)
    document = house.account("buyer").send(
        mt542("RUR", "1,", *(house.register("buyer", name) for name in "AK"))
    )
    assert house.outcome(document) == ("executed" if is_open else "clearing.terminal_closed")


def test_sessions_and_short_days():
    thursday, friday = (
        Hours.usual(date(2026, 3, 5), is_short=False),
        Hours.usual(date(2026, 3, 6), is_short=False),
    )
    assert [thursday.session_at(time(hour)) for hour in (8, 9, 10, 13, 17, 18)] == [
        None,
        4,
        1,
        2,
        3,
        None,
    ]
    assert friday == Hours.usual(date(2026, 4, 30), is_short=True)
    assert (friday.close, friday.desk_closes) == (time(17), time(16))


def test_staff_move_a_days_times_but_not_those_that_have_passed(house):
    usual = {name: f"{at:%H:%M}" for name, at in asdict(Hours()).items()} | {"reason": "Приказ 5"}
    house.pay("buyer", "A", 1)
    for changes, rule in (
        ({"morning": "09:30"}, "hours_passed"),
        ({"cut_off": "14:00"}, "hours_order"),
    ):
        assert refused_by(
            house.staff.browser.post("/staff/clearing/hours/2026-03-02/", usual | changes)
        ) == [f"clearing.{rule}"]
    assert refused_by(house.staff.browser.post("/staff/clearing/hours/2026-03-07/", usual)) == [
        "clearing.day_off"
    ]
    house.do("clearing/hours/2026-03-02", **usual | {"cut_off": "17:00", "close": "19:00"})
    house.go("02 16:00")
    document = house.file("buyer", "П-04", house.transfer("buyer", 1))
    assert house.outcome(document) == "accepted"
    house.go("02 18:30")
    assert (house.outcome(document), house.reports("buyer", "О-04")) == ("executed", [])
    house.go("02 19:00")
    assert len(house.reports("buyer", "О-04")) == 1


def test_after_downtime_missed_steps_come_before_anything_new(house):
    house.pay("buyer", "A", 100)
    covered, uncovered = (
        house.file("buyer", "П-04", house.transfer("buyer", amount)) for amount in (100, 50)
    )
    clock.set_sandbox_time(clock.at(date(2026, 3, 5), 11))
    house.pay("buyer", "A", 50)
    assert (house.outcome(covered), house.outcome(uncovered)) == ("executed", "clearing.no_funds")
    times = list(StepTaken.objects.order_by("id").values_list("at", flat=True))
    assert (times, len(times)) == (sorted(times), 3 * 6 + 2)
    assert [each.find(".//account").get("out") for each in house.reports("buyer", "О-06")] == [
        "100"
    ] * 3


def test_a_step_with_nothing_to_do_is_only_recorded(house, django_assert_max_num_queries):
    house.go("02 10:00")
    with clock.held_at(clock.at(date(2026, 3, 2), 10, 30)), django_assert_max_num_queries(10):
        operational_day.catch_up()
    assert StepTaken.objects.latest("id").step == "first"


def test_an_order_that_crashes_holds_up_no_other(house, monkeypatch):
    execute = Transfer.execute

    def unlucky(self, work, order):
        execute(self, work, order)
        assert order.values["Amount"] != 13

    monkeypatch.setattr(Transfer, "execute", unlucky)
    house.pay("buyer", "A", 100)
    orders = [house.file("buyer", "П-04", house.transfer("buyer", amount)) for amount in (1, 13, 2)]
    house.go("02 18:00")
    assert ([house.outcome(each) for each in orders], house.balance("buyer", "K")) == (
        ["executed", "accepted", "executed"],
        (3, 3),
    )
    assert "Сбой при исполнении" in house.staff.page("/staff/clearing/")


@covers("О-04", "О-05", "О-06", "Г-02")
def test_the_evening_reports_show_the_day_and_what_came_later_is_the_next_days(house):
    house.catalogue()
    house.lodge("60,5")
    house.file("seller", "З-07")
    house.pay("seller", "A", 1000)
    house.file("seller", "П-04", house.transfer("seller", "700,50"))
    house.go("02 18:00")
    house.pay("seller", "Q", 5)
    house.go("03 18:00")
    report = house.report("seller", "O-04", "02")
    assert dict(report.attrib) == {
        "code": "RP_POS_AM",
        "name": "Отчет о движении по денежным позиционным регистрам",
        "date": "2026-03-02",
    }
    assert report.find("participant").get("Code") == house.code("seller")
    (active,) = report.iterfind("participant/account/active")
    assert dict(active.attrib) == {
        "atype": "RUR",
        "in": "0",
        "in_avai": "0",
        "out": "299,5",
        "out_avai": "299,5",
    }
    moves = [
        [each.get(name) for name in ("credit", "debit", "value")]
        for each in active.iterfind("tradelist/trade")
    ]
    assert moves == [["1000", "0", "1000"], ["0", "700,5", "299,5"]]
    assert (
        house.report("seller", "О-06", "02")
        .find("participant/account/tradelist/trade")
        .get("value_avai")
        == "700,5"
    )
    assert (
        house.report("seller", "О-05", "02")
        .find(f".//active[@atype='{GOODS}']/tradelist/trade")
        .get("amnt")
        == "60,5"
    )
    assert [each.find(".//account").get("out") for each in house.reports("seller", "Г-02")] == [
        "0",
        "5",
    ]
    assert house.reports("buyer", "Г-02") == house.reports("controller", "О-04") == []
    assert house.code("seller").encode() not in etree.tostring(house.report("buyer", "О-04", "02"))


def test_reports_are_signed_readable_and_mailed_but_for_the_clients_one(house, mailbox):
    letters = mailbox("buyer")
    client = {
        "CLID": "C1",
        "TYPE": "DPCL",
        "LEGAL": "Y",
        "NAME": "Клиент",
        "CDTP": "K",
        "CDNUM": "1",
    }
    buyer = house.account("buyer")
    head = {"Ref": "1", "Date": "2026-03-02", "Issuer": house.code("buyer")}
    buyer.send({"kind": "CRCL", "fields": head | client})
    house.pay("buyer", "A", "1234.5")
    house.go("02 18:00")
    (letter,) = letters()
    files = {each.get_filename(): each.get_content() for each in letter.iter_attachments()}
    assert sorted({name[:4] for name in files}) == ["O-03", "O-04", "O-05", "O-06"]
    name = f"O-04_{house.code('buyer')}_2026-03-02.xml"
    assert cms.Message(files[f"{name}.sig"]).verify(files[name]).content == files[name]
    issued = Outgoing.objects.get(filename=name)
    assert "1 234,50" in buyer.page(f"/inbox/{issued.pk}/")
    assert "1 234,50" in pdf_text(buyer.browser.get(f"/inbox/{issued.pk}/copy.pdf").content)
    assert len(house.reports("buyer", "О-14")) == 1


@covers("З-06")
def test_a_past_day_is_issued_again_on_the_next_working_day(house):
    house.pay("buyer", "A", 5)
    house.go("04 11:00")
    title = "Отчет о движении средств по денежным позиционным регистрам Участника клиринга"
    asked = rows(
        "items/item",
        {"Name": title, "DateStart": "01.03.2026", "DateEnd": "03.03.2026"},
        {"Name": "О-07", "DateStart": "02.03.2026"},
    )
    document = house.file("buyer", "З-06", asked)
    house.go("04 18:00")
    assert house.outcome(document) == "accepted"
    house.go("05 09:20")
    first, again = map(etree.tostring, house.reports("buyer", "О-04", "02"))
    assert (house.outcome(document), first) == ("executed", again)
    assert [each.get("count") for each in house.report("buyer", "COVER").iter("report")] == [
        "2",
        "0",
    ]
    assert house.refusal(
        "buyer", "З-06", rows("items/item", {"Name": "О-04", "DateStart": "06.03.2026"})
    ) == [("DateStart", "date.future")]
