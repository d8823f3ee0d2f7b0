from datetime import datetime, timedelta

import pytest

from auctions.models import Announcement, Schedule
from auctions.services import scheduling, suspension
from portal.background import uptime
from portal.background.models import Pulse
from portal.documents.models import Outgoing
from portal.mail.models import Letter
from portal.workdays import clock
from tests.support.accounts import text_of
from tests.support.auctions import DAY, Auction, change, move_to, proposal, sessions, worked_example
from tests.support.web import refused_by

DESK = f"/staff/auctions/days/{DAY}"

pytestmark = pytest.mark.slow


@pytest.fixture
def auctions(customer, buyer, buyer2):
    """At 10:00, 10:25 and 10:50. The first is open and has a quorum."""
    for number in "123":
        customer.send(proposal(number=number))
    found = [Auction(each) for each in sessions()]
    found[0].at(5)
    found[0].bid(buyer, 1, 15000)
    found[0].bid(buyer2, 1, 15000)
    return found


def suspend(staff, auctions, **fields):
    ids = [each.id for each in auctions]
    return staff.browser.post(
        f"{DESK}/suspend/", {"sessions": ids, "cause": "Сбой связи."} | fields
    )


def states():
    return [each.state for each in sessions()]


def test_an_interrupted_session_is_void_and_can_be_held_again(
    auctions, staff, buyer, buyer2, client
):
    first, second, _ = auctions
    suspend(staff, auctions)
    assert "Сбой связи" in text_of(client.get("/auctions/schedule/"))
    assert Letter.objects.filter(subject__contains="о ходе аукционов").count() == 5
    assert first.refusal(buyer, 1, 15000) == (422, (None, "bid.void"))
    move_to("12T10:30")
    assert second.refusal(buyer, 1, 15000) == (422, (None, "bid.suspended"))
    assert second.seen_by(buyer)["status"] == "scheduled"
    move_to("12T12:00")
    assert refused_by(staff.browser.post(f"{DESK}/resume/", {"time": "12:14"})) == [
        "auction.bad_start"
    ]
    staff.browser.post(f"{DESK}/resume/", {"time": "12:15", "repeated": first.id})
    assert [row["starts"] for row in Schedule.objects.latest("id").rows] == [
        "10:00",
        "12:15",
        "12:40",
        "13:05",
    ]
    again = Auction(sessions()[1])
    again.at(1)
    again.bid(buyer, 10, 15000)
    again.bid(buyer2, 1, 15050)
    move_to("12T13:39:59")
    assert states() == ["void", "held", "failed", "failed"]
    assert first.session.contracts.count() == 0
    assert not Outgoing.objects.filter(kind="auction.contracts").exists()
    move_to("12T13:40")
    assert Outgoing.objects.filter(kind="auction.contracts").count() == 6


def test_what_is_not_resumed_lapses_in_time_for_the_extracts(auctions, staff):
    suspend(staff, auctions[1:2])
    move_to("12T18:59")
    assert states() == ["held", "scheduled", "failed"]
    move_to("12T19:00")
    assert states() == ["held", "void", "failed"]
    assert Outgoing.objects.filter(kind="auction.contracts").exists()


def test_trading_can_be_ended_for_the_day(auctions, staff):
    suspend(staff, auctions, for_good="on")
    assert states() == ["void"] * 3


def test_a_session_is_void_if_the_portal_was_down_in_it(auctions, buyer):
    uptime.beat()
    uptime.beat()
    assert states() == ["scheduled"] * 3
    Pulse.objects.update(beat_at=clock.real_now() - timedelta(seconds=16))
    clock.set_sandbox_time(clock.now() + timedelta(minutes=21))
    uptime.beat()
    assert states() == ["void", "void", "scheduled"]
    assert "портал был недоступен" in buyer.page("/auctions/bids/")


def at(time):
    return datetime.fromisoformat(f"{DAY}T{time}+03:00")


def outage(since, until):
    clock.set_sandbox_time(at(until))
    suspension.after_outage(at(since), at(until))


def starts():
    return [row["starts"] for row in Schedule.objects.latest("id").rows]


def test_after_an_outage_no_session_opens_without_15_minutes_notice(auctions, buyer, client):
    Pulse.objects.create(
        id=1, beat_at=clock.real_now() - timedelta(seconds=16), business_time=clock.now()
    )
    clock.set_sandbox_time(at("10:18:30"))
    uptime.beat()
    assert (states(), starts()) == (["void", "scheduled", "scheduled"], ["10:00", "10:34", "10:59"])
    said = f"№ {auctions[1].id} — в 10:34; № {auctions[2].id} — в 10:59"
    assert said in text_of(client.get("/auctions/schedule/"))
    move_to("12T10:33:59")
    assert auctions[1].refusal(buyer, 1, 15000) == (422, (None, "bid.not_open"))
    move_to("12T10:46")
    auctions[1].bid(buyer, 1, 15000)


def test_an_outage_that_is_told_again_moves_only_what_its_new_end_requires(auctions):
    outage("10:05", "10:12:10")
    told = Announcement.objects.count(), Schedule.objects.count()
    outage("10:05", "10:12:10")
    outage("10:05", "10:12:50")
    assert (Announcement.objects.count(), Schedule.objects.count()) == told
    assert starts() == ["10:00", "10:28", "10:53"]
    outage("10:05", "10:26")
    assert (states()[1], starts()) == ("scheduled", ["10:00", "10:41", "11:06"])


@pytest.mark.parametrize(
    ("time", "expected"),
    [("09:45", ["10:00", "10:25", "12:00"]), ("09:50", ["10:05", "10:30", "12:00"])],
)
def test_restarts_with_a_stopped_clock_put_sessions_off_once(customer, time, expected):
    for number in "123":
        customer.send(proposal(number=number))
    scheduling.move(sessions()[2].pk, at("12:00"), "-")
    for _ in range(3):
        outage(time, time)
    assert starts() == expected
    assert Announcement.objects.filter(day=DAY).count() == (time == "09:50")


def test_nothing_is_put_off_past_the_last_hour(customer):
    for number, time in (("1", "22:35"), ("2", "23:00")):
        customer.send(proposal(number=number))
        scheduling.move(sessions()[0].pk, at(time), "-")
    outage("22:00", "22:34")
    assert (states(), starts()) == (["scheduled"] * 2, ["22:49", "23:00"])
    outage("22:00", "22:46")
    assert states() == ["void"] * 2


def test_a_session_that_took_a_bid_before_the_outage_was_told_is_void(auctions, buyer):
    move_to("12T10:25")
    auctions[1].bid(buyer, 1, 15000)
    with clock.held_at(at("10:24")):
        suspension.after_outage(at("10:23"), at("10:24"))
    assert states() == ["held", "void", "scheduled"]


def test_a_session_does_not_close_as_held_while_the_web_is_down(auctions):
    Pulse.objects.create(
        id=1, beat_at=clock.real_now() - timedelta(seconds=16), business_time=clock.now()
    )
    assert (auctions[0].close(), states()[0]) == ([], "void")


def test_a_session_waits_for_the_webs_pulse_before_it_closes(auctions):
    uptime.beat()
    assert (auctions[0].close(), states()[0]) == ([], "scheduled")
    uptime.beat()
    auctions[0].at(20, uptime.BEAT_SECONDS)
    assert states()[0] == "held"


def test_a_repeat_takes_the_terms_and_the_price_now_in_force(
    customer, buyer, buyer2, buyer3, staff
):
    auction = worked_example(customer, buyer, buyer2, buyer3, series=True)
    void, day_path = sessions()[1].pk, "/staff/auctions/days/2026-03-13"
    staff.browser.post(f"{day_path}/suspend/", {"sessions": void, "cause": "-", "for_good": "on"})
    auction.close()
    customer.send(change(lots=3))
    staff.browser.post(f"{day_path}/resume/", {"time": "12:00", "repeated": void})
    assert [(each.terms.start_price, each.terms.lots) for each in sessions()[2:4]] == [
        (15200, 3)
    ] * 2
