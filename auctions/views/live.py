"""What the room asks for twice a second. An answer needs no query and holds no thread for long."""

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
    """Whose bids are this person's own. Nobody's is 0."""
    return actor.sender.pk if actor.reads_own(REGULATION) else 0


@never_cache
def live(request: PageRequest, id: int) -> HttpResponse:
    tickets = signing.TimestampSigner(salt="auctions.room")
    try:
        ticket = request.headers.get("Room-Ticket", "")
        side, is_new = int(tickets.unsign(ticket, max_age=TICKET_SECONDS)), False
    except signing.BadSignature:
        if not (request.actor and reads(request.actor)):
            return HttpResponse(status=401)
        side, is_new = own_organisation_id(request.actor), True
        ticket = tickets.sign(str(side))
    try:
        picture, now = snapshots.latest(id, fresh=is_new)
    except Session.DoesNotExist:
        raise Http404 from None
    body = {"ticket": ticket, "now": now, **room_state(picture, side)}
    return HttpResponse(orjson.dumps(body), content_type="application/json")


def room_state(picture: Snapshot, side: int) -> dict[str, Any]:
    session, own = picture.session, picture.by_participant.get(side, ())
    return {
        "status": "suspended" if session.is_suspended else picture.status,
        "starts_at": session.starts_at,
        "ends_at": session.ends_at,
        "mine": [offer.id for offer, _ in own],
        "parts": {
            "status": _status(picture),
            "figures": _figures(picture),
            "standing": _own_bids(picture, side) if own else "",
            "book": _book(picture, side == session.customer_id),
            "chart": _chart(picture),
        },
    }


@lru_cache(maxsize=16)
def _status(picture: Snapshot) -> str:
    context = {"session": picture.session, "status": picture.status}
    return render_to_string("auctions/status.html", context)


@lru_cache(maxsize=16)
def _figures(picture: Snapshot) -> str:
    return render_to_string("auctions/room/figures.html", {"picture": picture})


@lru_cache(maxsize=256)
def _own_bids(picture: Snapshot, side: int) -> str:
    own = picture.own(side)
    context = {"picture": picture, "own": own, "winning": sum(each.winning for each in own)}
    return render_to_string("auctions/room/standing.html", context)


@lru_cache(maxsize=32)
def _book(picture: Snapshot, with_names: bool) -> str:
    """Every bid that is winning, and the nearest of the rest."""
    winning = sum(bool(won) for _, won in picture.ranked)
    shown = picture.ranked[: max(ROWS_SHOWN, winning + 5)]
    rows = [
        _row(offer, won, str(picture.bidders[offer.participant]) if with_names else "")
        for offer, won in shown
    ]
    context = {
        "picture": picture,
        "with_names": with_names,
        "above": rows[:winning],
        "below": rows[winning:],
        "left_out": len(picture.ranked) - len(shown),
    }
    return render_to_string("auctions/room/book.html", context)


@lru_cache(maxsize=1024)
def _row(offer: Offer, won: int, bidder: str) -> str:
    return render_to_string(
        "auctions/room/row.html", {"offer": offer, "won": won, "bidder": bidder}
    )


@lru_cache(maxsize=16)
def _chart(picture: Snapshot) -> str:
    return _drawn(tuple(picture.best_prices())) if picture.ranked else ""


@lru_cache(maxsize=16)
def _drawn(prices: tuple[tuple[str, Decimal | None], ...]) -> str:
    if not any(price for _, price in prices):
        return ""
    chart = charts.chart("Лучшая цена по минутам, ₽ за тонну", prices)
    return render_to_string("parts/chart.html", {"chart": chart})
