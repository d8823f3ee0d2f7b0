"""Every page of a demo, as each role finds it by following links."""

import re
from collections import deque

import pytest

from tests.browser.conftest import DESKTOP
from tests.support import axe, routes

ROLES = (None, "seller", "buyer", "customer", "controller", "staff")
# Links to files, which a crawl of pages need not fetch.
FILE = re.compile(
    r"\.\w{3,4}(\?|$)|/(file|sample|signature|answer|copy|original|notices|marked|schema)/"
)


def pages_of(demo, role, seen):
    """One page of each route that no earlier role has reached, and each role's own home."""
    client, waiting, visited = demo.browser(role), deque(["/", "/search/?q=учебн"]), set()
    while waiting:
        route = routes.route_of(path := waiting.popleft())
        if route in visited or FILE.search(path):
            continue
        visited.add(route)
        reply = client.get(demo.url + path)
        assert reply.ok, (role, path)
        if reply.headers["Content-Type"].startswith("text/html"):
            waiting += [] if route == "help/<slug:name>/" else routes.links_in(reply.text)
            if route not in seen or path == "/":
                seen.add(route)
                yield path, client.cookies.get("sessionid", "")


@pytest.mark.parametrize("new_page", [DESKTOP], ids=["menu open"], indirect=True)
def test_no_page_has_a_serious_problem_or_is_wider_than_its_window(demo, page, look):
    seen = set()
    page.add_init_script(axe.SOURCE)
    for role in ROLES:
        for path, session in pages_of(demo, role, seen):
            page.context.add_cookies([{"name": "sessionid", "value": session, "url": demo.url}])
            page.goto(path)
            look(f"{role} {path}", thin_out=path != "/")
    assert len(seen) > 120
