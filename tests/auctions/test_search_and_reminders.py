"""What the auctions give the portal's search, its reminders, its reference and its help."""

from datetime import date

import pytest
from django.db import connection
from django.template.loader import render_to_string
from django.test.utils import CaptureQueriesContext
from lxml import html

from auctions import REGULATION, reminders, search
from portal.parties.actors import Actor
from portal.web.search import Query
from portal.wiring.registry import registry
from portal.workdays import clock
from tests.support.auctions import (
    DAY,
    document,
    due,
    inquire,
    move_to,
    proposal,
    sessions,
    worked_example,
)

pytestmark = pytest.mark.slow


def at(day, hour, minute=0):
    return clock.at(date(2026, 3, day), hour, minute)


def test_each_book_is_searched_within_its_access_rule(
    customer, buyer, buyer2, buyer3, agent, staff
):
    def found(source, account, text):
        hits = list(source(account.actor, Query(str(text))))
        for each in hits:
            assert each.title.rpartition("№ ")[2].split()[0] in account.page(each.url)
        return len(hits)

    auction = worked_example(customer, buyer, buyer2, buyer3, number="АК-7")
    won = auction.close()[0]
    buyer2.send(document("void_request", contract=won.pk, circumstances="Сбой"))
    inquire(staff, buyer2, "20.03.2026")
    inquiry = buyer2.browser.get("/auctions/inquiries/").context["page"].rows[0]
    for source, text, expected in (
        (search.sessions, "gitybwf", [1, 1, 1, 1]),
        (search.sessions, f"№ {auction.id}", [1, 1, 1, 1]),
        (search.proposals, "ak-7", [1, 0, 0, 0]),
        (search.proposals, "пшеница", [1, 0, 0, 0]),
        (search.contracts, buyer2.organisation.inn, [1, 1, 0, 0]),
        (search.contracts, "учебный трейдер", [1, 1, 0, 0]),
        (search.bids, won.bid_id, [0, 1, 0, 0]),
        (search.petitions, won.pk, [0, 1, 0, 0]),
        (search.inquiries, inquiry.pk, [0, 1, 0, 0]),
    ):
        seen = [found(source, each, text) for each in (customer, buyer2, buyer, agent)]
        assert (seen, found(source, staff, text)) == (expected, 1), text
    assert list(search.sessions(Actor(agent.person, None), Query("пшеница"))) == []
    listed = customer.browser.get("/auctions/contracts/", {"q": "трейдер"}).context["page"]
    assert listed.rows == [won]
    assert "АК-7" in customer.page("/auctions/proposals/", number="ak-7")
    assert "Ничего не найдено" in customer.page("/auctions/proposals/", number="ak-8")


def test_a_customer_is_told_each_deadline_while_it_lasts(customer):
    def left():
        return [each for each in due(customer).values() if each]

    customer.send(proposal(series=True))
    assert left() == [at(12, 10), at(5, 15), at(11, 15)]
    move_to("05T15:00:01")
    assert left() == [at(12, 10), at(11, 15)]
    move_to("11T15:00:01")
    assert left()[-1] == at(12, 15)


def test_a_bidder_is_told_of_sessions_of_the_right_to_void_and_of_fees(
    customer, buyer, buyer2, buyer3, seller, viewer
):
    debt = {"Сборы и штрафы по аукционам к оплате: 300,00 ₽": None}
    auction = worked_example(customer, buyer, buyer2, buyer3)
    ends = {f"Конец мини-сессии № {auction.id}: Пшеница 4 класса": at(12, 10, 20)}
    assert (due(buyer), due(viewer)) == (ends | debt, {})
    won = auction.close()[2]
    move_to("19T23:59")
    right = {f"Договор с аукциона № {won.pk}: можно оспорить, если был сбой": date(2026, 3, 19)}
    assert (due(buyer), due(seller)) == (right | debt, debt)
    move_to("20T00:00")
    assert due(buyer) == debt


def test_staff_are_told_when_a_suspended_session_lapses(customer, staff):
    customer.send(proposal())
    (session,) = sessions()
    cause = {"sessions": session.pk, "cause": "Сбой"}
    staff.browser.post(f"/staff/auctions/days/{DAY}/suspend/", cause)
    assert due(staff) == {f"{session}: возобновить торги": at(12, 19)}


def test_reminders_cost_a_fixed_number_of_queries(customer, staff):
    def queries(number):
        customer.send(proposal(number=number))
        customer.send(proposal(number=f"{number}в", date="2026-03-14"))
        actors = [customer.actor, staff.actor]
        with CaptureQueriesContext(connection) as captured:
            assert all(list(reminders.for_actor(each)) for each in actors)
        return len(captured)

    assert queries("1") == queries("2")


def test_every_sample_is_taken(customer, buyer, buyer2, buyer3, staff):
    with connection.cursor() as cursor:
        for table in ("auctions_contract", "auctions_inquiry"):
            cursor.execute(f"ALTER TABLE {table} ALTER id RESTART")
    worked_example(customer, buyer, buyer2, buyer3).close()
    inquire(staff, customer, "20.03.2026")
    for code in (code for code, kind in registry.kinds.items() if kind.regulation == REGULATION):
        sent = customer.send(registry.samples[code](clock.today()).content)
        assert (sent["kind"], sent["errors"], sent["warnings"]) == (code, [], [])


@pytest.mark.parametrize(("role", "guide"), [("customer", "customer"), ("buyer", "bidder")])
def test_a_guides_links_open_for_its_reader(account, role, guide):
    links = html.fromstring(render_to_string(f"help/{guide}.html")).xpath("//a/@href")
    browser = account(role).browser
    assert {browser.get(each, follow=True).status_code for each in links} == {200}
