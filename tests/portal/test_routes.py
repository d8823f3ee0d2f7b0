"""Every page, opened by everyone."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from lxml import html

from tests.support import market, otc


@pytest.mark.parametrize("role", ["seller", "agent", "viewer", "customer", "staff"])
def test_every_link_that_a_role_is_shown_opens(account, agent, role):
    position = otc.register(agent)
    agent.send(otc.correction(position, Price="5"))
    agent.send(otc.xml(otc.report(Price="x")))
    agent.send(b"?")
    market.load(account("staff"), market.tables({}))
    browser, waiting, shapes = account(role).browser, ["/"], set()
    while waiting:
        response = browser.get(path := waiting.pop(), follow=True)
        assert response.status_code == 200, path
        if response["Content-Type"].startswith("text/html"):
            for link in html.fromstring(response.text).xpath("//a[starts-with(@href, '/')]/@href"):
                if (shape := re.sub(r"\d{4}/$|variant=\d+", "", link)) not in shapes:
                    shapes.add(shape)
                    waiting.append(link)
    assert len(shapes) > 20


LISTS = [
    "/",
    "/otc/positions/",
    "/documents/",
    "/inbox/",
    "/drafts/",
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
    assert queries() == few <= 26


@pytest.mark.parametrize(
    "query",
    [
        "q=%00",
        "since=вчера&kind=x&product=x",
        "after=²",
        "after=" + "9" * 30,
        "q=" + "9" * 30,
        "position=%00&like=x&again=" + "9" * 5000,
    ],
)
@pytest.mark.parametrize("path", LISTS)
def test_a_strange_query_is_no_server_error(seller, path, query):
    assert seller.browser.get(f"{path}?{query}").status_code in (200, 404)
