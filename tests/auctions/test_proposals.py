from datetime import date, timedelta
from io import BytesIO

import openpyxl
import pytest

from auctions.models import Commodity, Proposal, Schedule
from portal.background.models import Job
from portal.documents.models import Outgoing
from portal.mail.models import Letter
from portal.workdays import clock
from portal.workdays.models import DayOverride
from tests.support.accounts import codes, text_of
from tests.support.auctions import (
    DAY,
    FIELDS,
    IMPROVING,
    WITHDRAWAL,
    Auction,
    change,
    document,
    due,
    move_to,
    proposal,
    sessions,
    worked_example,
)
from tests.support.web import fill, refused_by, send_draft

pytestmark = pytest.mark.slow


def days():
    return [each.day.day for each in sessions()]


def hours():
    return [f"{row['starts']}-{row['ends']}" for row in Schedule.objects.latest("id").rows]


def test_the_deadline_is_15_00_four_working_days_before(customer):
    move_to("05T15:00:00")
    sent = customer.send(proposal())
    assert "начнется 12.03.2026" in customer.notice(sent).findtext("text")
    move_to("05T15:00:01")
    assert customer.refusal(proposal(number="2")) == [("date", "auction.proposal.late")]
    assert customer.send(proposal())["result"] == sent["result"]
    assert days() == [12]


@pytest.mark.parametrize(
    ("changes", "field", "code"),
    [
        ({"duration": 31}, "duration", "auction.duration"),
        ({"commodity": "Нефть"}, "commodity", "auction.commodity"),
        ({"date": "0001-01-02"}, "date", "auction.proposal.late"),
        ({"date": "9999-12-31"}, "date", "auction.proposal.far"),
        ({"start_price": "от 15 000"}, "start_price", "number.spelling"),
        ({"lots": 0}, "lots", "number.zero"),
        ({"lot_size": "100 кг"}, "lot_size", "number.spelling"),
        ({"currency": "USD"}, "currency", "code.unknown"),
        ({"participant_code": "990000001700"}, "participant_code", "auction.other_customer"),
        (
            IMPROVING | {"improvement_end": None},
            "improvement_end",
            "auction.improvement.incomplete",
        ),
        (IMPROVING | {"improvement_step": 70}, "improvement_step", "auction.improvement.step"),
        (IMPROVING | {"improvement_end": 5}, "improvement_end", "auction.improvement.period"),
        (IMPROVING | {"improvement_end": 21}, "improvement_end", "auction.improvement.period"),
        (
            IMPROVING | {"improvement_step": 3000},
            "improvement_step",
            "auction.improvement.to_nothing",
        ),
        (
            {"improvement": False, "improvement_start": 1},
            "improvement_start",
            "auction.improvement.unwanted",
        ),
    ],
)
def test_a_wrong_proposal_is_refused(customer, changes, field, code):
    assert customer.refusal(proposal(**changes)) == [(field, code)]
    assert not sessions()


def test_only_a_customer_proposes_and_each_number_once(customer, buyer):
    assert buyer.refusal(proposal()) == [(None, "access.no_power")]
    assert customer.send(proposal(), dry_run=1)["status"] == "executed"
    assert not sessions()
    customer.send(proposal())
    assert customer.refusal(proposal(lots=5)) == [("number", "document.number_used")]


@pytest.mark.parametrize(
    ("fields", "last"),
    [
        ({"basis": "Другой"}, "05"),
        ({"duration": 10}, "05"),
        (IMPROVING, "05"),
        ({"start_price": 16000}, "11"),
        ({"lots": 3}, "11"),
    ],
)
def test_each_term_changes_until_its_own_deadline(customer, fields, last):
    customer.send(proposal())
    before = sessions()[0].terms
    move_to(f"{last}T15:00:00")
    assert customer.send(change(**fields), dry_run=1)["errors"] == []
    move_to(f"{last}T15:00:01")
    assert {code for _, code in customer.refusal(change(**fields))} == {"auction.change.late"}
    assert sessions()[0].terms == before


def test_a_change_is_published_and_its_repeat_is_harmless(customer, client):
    customer.send(proposal(**IMPROVING))
    customer.send(proposal(number="2"))
    assert hours() == ["10:00-10:20", "10:25-10:45"]
    assert customer.refusal(change(price_step=30)) == [
        ("improvement_step", "auction.improvement.step")
    ]
    assert customer.refusal(change(date="2026-03-13", lots=1)) == [
        ("date", "auction.proposal.another")
    ]
    longer = change(duration=30, improvement=False, basis="=1+1")
    customer.send(longer)
    assert codes(customer.send(longer)["warnings"]) == [(None, "auction.change.none")]
    assert hours() == ["10:25-10:45", "10:50-11:20"]
    assert sessions()[1].terms.improvement_step is None
    assert "Версия 3" in text_of(client.get(f"/auctions/schedule/{DAY}/"))
    assert "устарела" in text_of(client.get(f"/auctions/schedule/{DAY}/1/"))
    book = openpyxl.load_workbook(BytesIO(client.get(f"/auctions/schedule/{DAY}/3.xlsx").content))
    basis, price = book.active["K6"], book.active["O6"]
    assert (basis.value, basis.data_type, price.value) == ("=1+1", "s", 15000)


def test_a_withdrawal_is_due_the_day_before(customer):
    customer.send(proposal())
    customer.send(proposal(number="2"))
    assert customer.refusal(document("withdrawal", number="3")) == [
        ("number", "auction.proposal.unknown")
    ]
    move_to("11T15:00:00")
    customer.send(WITHDRAWAL)
    assert hours() == ["10:25-10:45"]
    move_to("11T15:00:01")
    assert customer.refusal(document("withdrawal", number="2")) == [
        (None, "auction.withdrawal.late")
    ]
    assert codes(customer.send(WITHDRAWAL)["warnings"]) == [(None, "auction.proposal.ended")]
    assert customer.refusal(change(lots=1)) == [("number", "auction.proposal.ended")]
    assert days() == [12]


def test_a_series_takes_its_price_from_the_last_auction(customer, buyer, buyer2, buyer3):
    worked_example(customer, buyer, buyer2, buyer3, series=True, **IMPROVING).close()
    assert days() == [12, 13, 16, 17, 18]
    assert [(each.terms.start_price, each.is_price_final) for each in sessions()[1:3]] == [
        (15200, True),
        (15200, False),
    ]
    move_to("13T12:00")
    failed, following = sessions()[1:3]
    assert (failed.state, Auction(failed).seen_by(buyer)["start_price"]) == ("failed", "14700.00")
    assert (following.terms.start_price, following.is_price_final) == (15200, True)


def test_a_series_changes_and_ends_from_the_first_day_in_time(customer):
    customer.send(proposal(series=True))
    customer.send(change(start_price=16000))
    move_to("12T16:00")
    assert customer.refusal(change(start_price=17000)) == [("start_price", "auction.change.late")]
    assert "с 19.03.2026" in customer.send(change(basis="Порт"))["warnings"][0]["message"]
    customer.send(change(lots=3))
    move_to("19T15:00:01")
    customer.send(WITHDRAWAL)
    move_to("31T00:00")
    assert days() == [12, 13, 16, 17, 18, 19, 20]
    terms = [each.terms for each in sessions()]
    assert [each.lots for each in terms] == [10, 10, 3, 3, 3, 3, 3]
    assert [each.basis == "Порт" for each in terms] == [False] * 5 + [True] * 2
    assert {each.start_price for each in terms} == {16000}


def test_a_day_off_is_accepted_unless_refused_by_the_next_day(customer, staff):
    sent = [customer.send(proposal(number=str(n), date="2026-03-14")) for n in (1, 2, 3, 4)]
    ids = [each["result"]["proposal_id"] for each in sent]
    assert (codes(sent[0]["warnings"]), days()) == ([("date", "auction.proposal.day_off")], [])
    assert list(due(staff).values()) == [date(2026, 3, 3)] * 4
    customer.send(WITHDRAWAL)
    staff.browser.post(f"/staff/auctions/proposals/{ids[1]}/approve/")
    staff.browser.post(f"/staff/auctions/proposals/{ids[2]}/decline/", {"reason": "Выходной."})
    move_to("03T23:59:59")
    assert Proposal.objects.get(pk=ids[3]).state == "waiting"
    assert list(due(staff).values()) == [date(2026, 3, 3)]
    assert "по 03.03.2026" in staff.page("/staff/auctions/")
    move_to("04T00:00:00")
    outcomes = [customer.api.get(f"/api/v1/documents/{each['id']}/").json() for each in sent]
    assert [each["status"] for each in outcomes] == ["recalled", "executed", "refused", "executed"]
    assert (codes(outcomes[2]["errors"]), days()) == ([(None, "auction.declined")], [14, 14])
    again = staff.browser.post(f"/staff/auctions/proposals/{ids[3]}/approve/")
    assert refused_by(again) == ["auction.decided"]


def test_after_the_term_a_day_off_is_declined_only_on_the_technical_ground(customer, staff):
    id = customer.send(proposal(date="2026-03-14"))["result"]["proposal_id"]
    path = f"/staff/auctions/proposals/{id}/decline/"
    # The job has not run yet, which gives staff no more time.
    clock.set_sandbox_time(clock.at(date(2026, 3, 4)))
    assert refused_by(staff.browser.post(path, {"reason": "Выходной."})) == ["auction.refusal_late"]
    move_to("05T10:00")
    assert refused_by(staff.browser.post(path, {"reason": "Выходной."})) == ["auction.refusal_late"]
    assert days() == [14]
    staff.browser.post(path, {"reason": "Нет мощностей.", "is_technical": "on"})
    assert days() == []
    assert "технически невозможно" in customer.page(f"/inbox/{Outgoing.objects.latest('id').pk}/")


@pytest.mark.parametrize("nightly", [True, False])
def test_a_job_stored_with_a_later_time_does_not_decline(customer, nightly):
    customer.send(proposal(date="2026-03-14"))
    stored = Job.objects.filter(name="auctions.unanswered")
    stored.update(due_at=clock.at(date(2026, 3, 12)))
    if nightly:
        move_to("04T00:10")
        assert days() == [14]
    else:
        Job.objects.filter(name="auctions.series").delete()
    move_to("12T00:00")
    assert (days(), Proposal.objects.get().state, stored.get().done) == ([14], "accepted", True)


def test_silence_does_not_take_the_years_last_three_days_without_trading(customer):
    sent = customer.send(proposal(date="2026-03-14"))
    year = (date(2026, 1, 1) + timedelta(n) for n in range(365))
    DayOverride.objects.bulk_create(
        DayOverride(date=day, type="working")
        for day in year
        if day.month != 3 or day == date(2026, 3, 9)
    )
    move_to("04T00:00")
    (error,) = customer.api.get(f"/api/v1/documents/{sent['id']}/").json()["errors"]
    assert (error["code"], days()) == ("auction.declined", [])
    assert "трех дней подряд" in error["message"]


def test_the_years_last_three_days_without_trading_are_kept(customer, staff):
    year = (date(2026, 1, 1) + timedelta(n) for n in range(365))
    DayOverride.objects.bulk_create(
        DayOverride(date=day, type="working") for day in year if day.month != 3
    )
    id = customer.send(proposal(date="2026-03-14"))["result"]["proposal_id"]
    DayOverride.objects.create(date=date(2026, 3, 9), type="working")
    approve = f"/staff/auctions/proposals/{id}/approve/"
    assert refused_by(staff.browser.post(approve)) == ["auction.no_break"]
    DayOverride.objects.filter(date=date(2026, 3, 9)).delete()
    staff.browser.post(approve)
    assert days() == [14]


def test_staff_move_a_session_and_decline_a_proposal(customer, staff):
    id = customer.send(proposal())["result"]["proposal_id"]
    path = f"/staff/auctions/sessions/{sessions()[0].pk}/move/"
    move_to("12T09:50")
    assert refused_by(staff.browser.post(path, {"time": "10:04", "reason": "-"})) == [
        "auction.bad_start"
    ]
    staff.browser.post(path, {"time": "12:00", "reason": "По просьбе заказчика"})
    move_to("12T11:00")
    assert (hours(), sessions()[0].state) == (["12:00-12:20"], "scheduled")
    staff.browser.post(f"/staff/auctions/proposals/{id}/decline/", {"reason": "Нет мощностей."})
    assert (days(), hours()) == ([], [])
    assert "Нет мощностей" in customer.page(f"/inbox/{Outgoing.objects.latest('id').pk}/")
    assert Letter.objects.latest("id").recipient == "customer@sandbox.example"


def test_a_commodity_comes_and_goes_with_three_days_notice(customer, staff, client):
    def admit(since):
        fields = {"name": "Рожь", "description": "Группа А", "since": since}
        return staff.browser.post("/staff/auctions/commodities/new/", fields)

    assert refused_by(admit("04.03.2026")) == ["auction.commodity.notice"]
    admit("13.03.2026")
    assert refused_by(admit("16.03.2026")) == ["auction.commodity.twice"]
    assert customer.refusal(proposal(commodity="Рожь")) == [("commodity", "auction.commodity")]
    customer.send(proposal(commodity="рожь ", date="2026-03-13", series=True))
    exclude = f"/staff/auctions/commodities/{Commodity.objects.get(name='Рожь').pk}/exclude/"
    assert refused_by(staff.browser.post(exclude, {"since": "04.03.2026"})) == [
        "auction.commodity.notice"
    ]
    staff.browser.post(exclude, {"since": "17.03.2026"})
    move_to("20T00:00")
    assert days() == [13, 16]
    assert "исключен из спецификации с 17.03.2026" in text_of(client.get("/auctions/schedule/"))


def test_a_customer_asks_to_admit_or_to_exclude_a_commodity(customer, buyer, staff):
    def request(action, name):
        return document("commodity_request", action=action, commodity=name, circumstances="Сорт А")

    def answer(sent, verdict):
        path = f"/staff/auctions/petitions/{sent['result']['petition_id']}/"
        return staff.browser.post(path, {"verdict": verdict, "answer": "Рассмотрено."})

    wheat = FIELDS["commodity"]
    assert buyer.refusal(request("admit", "Рожь")) == [(None, "access.no_power")]
    assert customer.refusal(request("admit", wheat)) == [("commodity", "auction.commodity.twice")]
    assert customer.refusal(request("exclude", "Рожь")) == [
        ("commodity", "auction.commodity.unlisted")
    ]
    answer(customer.send(request("admit", "Овес")), "no")
    answer(customer.send(request("admit", "Рожь")), "yes")
    answer(customer.send(request("exclude", wheat.upper())), "yes")
    found, notice = {each.name: each for each in Commodity.objects.all()}, date(2026, 3, 5)
    assert (found["Рожь"].admitted_from, found[wheat].excluded_from) == (notice, notice)
    assert "Овес" not in found
    assert f"об исключении товара «{wheat}»" in customer.page("/auctions/petitions/")


def test_the_web_forms_show_the_deadlines_beforehand(customer):
    typed = {name: str(value) for name, value in FIELDS.items()} | {
        "series": "0",
        "vat_included": "1",
    }
    check = fill(customer, "/new/auction.proposal/", typed)
    assert "до 05.03.2026 15:00" in text_of(check)
    assert "до 11.03.2026 15:00" in text_of(check)
    assert "Документ исполнен" in text_of(send_draft(customer, check))
    move_to("10T10:00")
    id = Proposal.objects.get().pk
    assert "можно было до 05.03.2026" in customer.page(f"/auctions/proposals/{id}/")
    check = fill(customer, f"/new/auction.change/?proposal={id}", {"lots": "7"})
    assert [each.label for each in check.context["changes"]] == ["Количество лотов"]
    send_draft(customer, check)
    assert sessions()[0].terms.lots == 7
    send_draft(customer, fill(customer, f"/new/auction.withdrawal/?proposal={id}", {}))
    assert Proposal.objects.get().ends_from == date(2026, 3, 12)


def test_a_series_stops_with_its_commodity_and_can_change_until_then(customer, staff):
    wheat = Commodity.objects.get(name=FIELDS["commodity"])
    staff.browser.post(f"/staff/auctions/commodities/{wheat.pk}/exclude/", {"since": "17.03.2026"})
    sent = customer.send(proposal(series=True))
    assert codes(sent["warnings"]) == [("series", "auction.series.excluded")]
    move_to("12T12:00")
    assert customer.send(change(lots=3))["status"] == "executed"
    move_to("20T00:00")
    assert (days(), Proposal.objects.get().state) == ([12, 13, 16], "declined")


def test_a_pending_change_does_not_swallow_a_quicker_one(customer):
    customer.send(proposal(series=True))
    move_to("12T12:00")
    customer.send(change(lots=20, basis="Порт"))
    assert "Количество лотов: 20." in customer.notice(customer.send(change(lots=20))).findtext(
        "text"
    )
    assert [each.terms.lots for each in sessions()] == [10, 20, 20, 20, 20]
