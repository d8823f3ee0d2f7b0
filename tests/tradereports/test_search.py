"""What trading days give the portal's search, its reminders, its reference and its help."""

from django.template.loader import render_to_string
from lxml import html

from portal.market import reminders
from portal.market.search import instruments
from portal.web.search import Query
from portal.wiring.registry import registry
from portal.workdays import clock
from tests.support import market
from tradereports import search


def hits(source, account, text):
    return list(source(account.actor, Query(text)))


def test_a_trade_or_a_bid_leads_to_its_owners_report(staff, buyer, seller, buyer2):
    def files(source, account, text):
        pages = (account.browser.get(each.url) for each in hits(source, account, text))
        return [row.filename for page in pages for row in page.context["page"]]

    market.load(staff, market.tables({"buyer": "buyer2"}))
    tables = market.tables({}, {})
    tables["bids"].append(market.bid(5, "buyer", "B", status="D", decline_reason="Цена"))
    market.load(staff, tables)
    own = f"20260302_{buyer.organisation.code}"
    assert files(search.trades, buyer, "№ 9001") == [f"COMM_TR_TR_ONE_{own}_9001_B.xml"]
    assert files(search.bids, buyer, "1") == [f"COMM_TR_BIDS_{own}.xml"]
    assert files(search.bids, buyer, "5") == [f"COMM_TR_FIX_BIDS_{own}.xml"]
    everyone = (seller, staff, buyer2)
    assert [len(hits(search.trades, each, "9001")) for each in everyone] == [1, 1, 0]
    assert [len(hits(search.bids, each, "1")) for each in everyone] == [0, 1, 0]


def test_reports_are_found_by_date_name_or_participant(staff, buyer, buyer2):
    market.load(staff, market.tables({}))
    for text, expected in (
        ("2.3.2026", [5, 1]),
        (f"comm_tr_bids_20260302_{buyer.organisation.code}", [1, 0]),
        (buyer.organisation.inn, [4, 0]),
        ("x_99999999", [0, 0]),
        ("бензин", [0, 0]),
    ):
        assert [len(hits(search.reports, each, text)) for each in (buyer, buyer2)] == expected


def test_an_instrument_is_found_by_all_its_words_in_any_layout(staff, agent):
    market.load(staff, market.tables({}))
    texts = ("А592", ",typby примерская", "бензин другая", "№")
    assert [len(hits(instruments, agent, each)) for each in texts] == [1, 1, 0, 0]


def test_staff_are_reminded_of_a_gap_in_the_days(staff, buyer):
    def gaps(account):
        return [each.text for each in reminders.for_actor(account.actor)]

    assert gaps(staff) == []
    for day in ("2026-02-25", "2026-02-27"):
        market.load(staff, market.tables({}, date=day))
    assert gaps(staff) == ["Не загружен торговый день 26.02.2026: участники ждут отчетов"]
    assert gaps(buyer) == []


def test_both_samples_are_loaded(staff):
    for code in ("market.bulletin", "market.day"):
        sent = staff.send(registry.samples[code](clock.today()).content)
        assert (sent["kind"], sent["status"], sent["warnings"]) == (code, "executed", [])


def test_the_guides_links_open_for_its_reader(buyer):
    links = html.fromstring(render_to_string("help/trader.html")).xpath("//a/@href")
    assert {buyer.browser.get(each).status_code for each in links} == {200}
