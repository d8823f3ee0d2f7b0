"""Every page, opened by everyone."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from portal.web import paging
from tests.support import market, otc, routes

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("role", ["seller", "agent", "viewer", "staff"])
def test_every_link_that_a_role_is_shown_opens(account, agent, role):
    position = otc.register(agent)
    agent.send(otc.correction(position, Price="5"))
    agent.send(otc.xml(otc.report(Price="x")))
    agent.send(b"?")
    market.load(account("staff"), market.tables({}))
    assert len(list(routes.crawl(account(role).browser, "/", each_route=2))) > 20


LISTS = [
    "/",
    "/otc/positions/",
    "/documents/",
    "/inbox/",
    "/drafts/",
    "/search/",
    "/trades/reports/",
    "/market/",
    "/new/OTCContractReport/",
]


@pytest.mark.parametrize("path", [*LISTS, "/api/v1/reports/"])
def test_a_list_costs_a_fixed_number_of_queries(seller, agent, staff, path):
    def queries():
        client = seller.api if path.startswith("/api/") else seller.browser
        with CaptureQueriesContext(connection) as captured:
            assert client.get(path).status_code == 200
        return len(captured)

    otc.register(seller)
    market.load(staff, market.tables({}))
    few = queries()
    codes = [market.instrument(code) for code in "ABCD"]
    market.load(staff, market.tables(*({"icode": code} for code in "ABCD"), instruments=codes))
    for sender in (seller, agent) * 4:
        sender.send(otc.transport(otc.register(sender)))
    assert queries() == few <= (50 if path == "/" else 26)


QUERIES = [
    "q=%00",
    "since=вчера&kind=x&product=x",
    "after=²",
    "after=" + "9" * 30,
    "q=" + "9" * 30,
    "position=%00&like=x&again=" + "9" * 5000,
]


@pytest.mark.parametrize("path", LISTS)
def test_a_strange_query_is_no_server_error(seller, path):
    for query in QUERIES:
        assert seller.browser.get(f"{path}?{query}").status_code in (200, 404), query


def test_pages_of_a_period_follow_its_dates_and_skip_nothing(seller, monkeypatch):
    monkeypatch.setattr(paging, "PAGE_SIZE", 2)
    days = (3, 1, 2, 1, 3, 1, 9)
    ids = [otc.register(seller, ContractDate=f"0{day}.02.2026") for day in days]
    found, query = [], {"until": "03.02.2026"}
    while query.get("after", True):
        page = seller.browser.get("/otc/positions/", query).context["page"]
        found += [each.position_id for each in page]
        query["after"] = page.next
    assert found == [id for _, id in sorted(zip(days, ids, strict=True), reverse=True)][1:]
