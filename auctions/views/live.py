"""Answers the room's poll, which comes twice a second from every watcher.

An answer usually needs no query, and its parts are rendered once for each snapshot.
"""

from decimal import Decimal
from functools import lru_cache
from typing import Any

import orjson
from django.core import signing
from django.http import Http404, HttpResponse
from django.template.loader import render_to_string
from django.views.decorators.cache import never_cache

from auctions import REGULATION
from auctions.models import Session
from auctions.rules.matching import Offer
from auctions.services import snapshots
from auctions.services.snapshots import Snapshot
from auctions.views.access import reads
from portal.parties.actors import Actor
from portal.web import charts
from portal.web.access import PageRequest

# After this long a watcher's sign-in and mandate are checked again.
TICKET_SECONDS = 60
ROWS_SHOWN = 30


def own_organisation_id(actor: Actor) -> int:
    """Returns the organisation whose bids are shown as this person's own, or 0 if there is none."""
    return actor.sender.pk if actor.reads_own(REGULATION) else 0


@never_cache
def live(request: PageRequest, id: int) -> HttpResponse:
    """Returns the room's state as JSON. A signed ticket saves checking the sign-in each time."""
    tickets = signing.TimestampSigner(salt="auctions.room")
    try:
        ticket = request.headers.get("Room-Ticket", "")
        organisation_id, is_new = int(tickets.unsign(ticket, max_age=TICKET_SECONDS)), False
    except signing.BadSignature:
        if not (request.actor and reads(request.actor)):
            return HttpResponse(status=401)
        organisation_id, is_new = own_organisation_id(request.actor), True
        ticket = tickets.sign(str(organisation_id))
    try:
        snapshot, now = snapshots.latest(id, fresh=is_new)
    except Session.DoesNotExist:
        raise Http404 from None
    body = {"ticket": ticket, "now": now, **room_state(snapshot, organisation_id)}
    return HttpResponse(orjson.dumps(body), content_type="application/json")


def room_state(snapshot: Snapshot, organisation_id: int) -> dict[str, Any]:
    """Returns all that the room's script updates, with each part of the page as HTML."""
    session, own = snapshot.session, snapshot.by_participant.get(organisation_id, ())
    return {
        "status": "suspended" if session.is_suspended else snapshot.status,
        "starts_at": session.starts_at,
        "ends_at": session.ends_at,
        "mine": [offer.id for offer, _ in own],
        "parts": {
            "status": _status(snapshot),
            "figures": _figures(snapshot),
            "standing": _own_bids(snapshot, organisation_id) if own else "",
            "book": _book(snapshot, organisation_id == session.customer_id),
            "chart": _chart(snapshot),
        },
    }


@lru_cache(maxsize=16)
def _status(snapshot: Snapshot) -> str:
    context = {"session": snapshot.session, "status": snapshot.status}
    return render_to_string("auctions/status.html", context)


@lru_cache(maxsize=16)
def _figures(snapshot: Snapshot) -> str:
    return render_to_string("auctions/room/figures.html", {"snapshot": snapshot})


@lru_cache(maxsize=256)
def _own_bids(snapshot: Snapshot, organisation_id: int) -> str:
    own = snapshot.bids_of(organisation_id)
    context = {"snapshot": snapshot, "own": own, "winning": sum(each.winning for each in own)}
    return render_to_string("auctions/room/standing.html", context)


@lru_cache(maxsize=32)
def _book(snapshot: Snapshot, with_names: bool) -> str:
    """Renders every bid that is winning, and the nearest of the rest."""
    winning = sum(bool(won) for _, won in snapshot.ranked)
    shown = snapshot.ranked[: max(ROWS_SHOWN, winning + 5)]
    rows = [
        _row(offer, won, str(snapshot.bidders[offer.participant]) if with_names else "")
        for offer, won in shown
    ]
    context = {
        "snapshot": snapshot,
        "with_names": with_names,
        "above": rows[:winning],
        "below": rows[winning:],
        "left_out": len(snapshot.ranked) - len(shown),
    }
    return render_to_string("auctions/room/book.html", context)


@lru_cache(maxsize=1024)
def _row(offer: Offer, won: int, bidder: str) -> str:
    return render_to_string(
        "auctions/room/row.html", {"offer": offer, "won": won, "bidder": bidder}
    )


@lru_cache(maxsize=16)
def _chart(snapshot: Snapshot) -> str:
    return _render_chart(tuple(snapshot.best_prices())) if snapshot.ranked else ""


@lru_cache(maxsize=16)
def _render_chart(prices: tuple[tuple[str, Decimal | None], ...]) -> str:
    if not any(price for _, price in prices):
        return ""
    chart = charts.chart("Лучшая цена по минутам, ₽ за тонну", prices)
    return render_to_string("parts/chart.html", {"chart": chart})
