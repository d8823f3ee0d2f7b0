import re

from django.urls import get_resolver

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
