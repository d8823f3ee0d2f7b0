"""Every page of a demo, as each role finds it by following links."""

import os
import re
from collections import deque
from pathlib import Path

import pytest

from tests.browser.conftest import DESKTOP, PHONE
from tests.support import axe, routes

# Rows that differ from an earlier one only in their words are left out, which halves the time.
THIN_OUT = """() => document.querySelectorAll("tbody, dl, ul, select, .months").forEach(list => {
    const shapes = new Set();
    for (const row of [...list.children]) {
        const shape = [row, ...row.querySelectorAll("*")].map(
            each => [each.tagName, each.getAttribute("class"), !each.textContent.trim()]).join();
        shapes.has(shape) ? row.remove() : shapes.add(shape);
    }
})"""
FITS = "document.documentElement.scrollWidth <= innerWidth"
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


def troubles_of(page, name):
    found = []
    # At a phone's width the menu is folded and tables scroll; the rest is the same at both.
    for size in (DESKTOP, PHONE):
        page.set_viewport_size(size)
        found += [] if page.evaluate(FITS) else [f"wider than {size['width']}"]
        if folder := os.environ.get("SCREENSHOTS"):
            picture = re.sub(r"\W+", "-", name)[:80]
            page.screenshot(path=Path(folder, f"{picture}{size['width']}.png"))
    page.evaluate(THIN_OUT)
    return [f"{name}: {each}" for each in found + axe.serious_problems(page)]


@pytest.mark.parametrize("new_page", [DESKTOP], ids=["both"], indirect=True)
def test_no_page_has_a_serious_problem_or_is_wider_than_its_window(demo, page):
    seen, troubles = set(), []
    page.add_init_script(axe.SOURCE)
    for role in ROLES:
        for path, session in pages_of(demo, role, seen):
            page.context.add_cookies([{"name": "sessionid", "value": session, "url": demo.url}])
            page.set_viewport_size(DESKTOP)
            page.goto(path)
            troubles += troubles_of(page, f"{role} {path}")
            if path.startswith("/new/"):
                page.get_by_role("button", name="Проверить").click()
                page.get_by_role("alert").wait_for()
                troubles += troubles_of(page, f"{role} {path} with errors")
    assert troubles == []
    assert len(seen) > 120
