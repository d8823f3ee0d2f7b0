import re
from collections import Counter, deque
from urllib.parse import unquote, urlsplit

from django.urls import get_resolver, resolve
from lxml import html

_PARAMETERS = {
    "<date:day>": "2026-03-02",
    "<str:code>.docx": "auction.proposal.docx",
    "<str:code>": "OTCContractReport",
    "papers/<slug:name>": "papers/representative",
}


def all(resolver=None):
    found = []
    for each in (resolver or get_resolver()).url_patterns:
        found += all(each) if hasattr(each, "url_patterns") else [str(each.pattern)]
    return found


def path(route, key):
    for parameter, value in _PARAMETERS.items():
        route = route.replace(parameter, value)
    route = route.replace(
        "<uuid:id>", "00000000-0000-0000-0000-000000000001" if key == "1" else str(key)
    )
    return "/" + re.sub("<[^>]+>", str(key), route)


def crawl(browser, *starts, each_route=3):
    """Follows links, and yields a few pages or files of each route with their paths."""
    waiting, seen, turns = deque(starts), set(starts), Counter()
    while waiting:
        path = waiting.popleft()
        turns[route := route_of(path)] += 1
        if turns[route] > each_route:
            continue
        response = browser.get(path, follow=True)
        assert response.status_code == 200, path
        yield path, response
        # A guide links to its own role's pages, whoever reads it.
        if response["Content-Type"].startswith("text/html") and route != "help/<slug:name>/":
            links = dict.fromkeys(links_in(response.text))
            waiting += [each for each in links if each not in seen]
            seen.update(links)


def route_of(path):
    return resolve(unquote(urlsplit(path).path)).route


def links_in(page):
    return html.fromstring(page).xpath("//a[starts-with(@href, '/')]/@href")
