"""The bidding room, where a mini-session is watched and bids are made."""

import uuid
from datetime import datetime
from typing import Any

from django import forms
from django.contrib import messages
from django.forms.utils import ErrorDict
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from auctions import REGULATION
from auctions.documents.bids import BID, LOTS, PRICE, REPLACES
from auctions.documents.proposals import PROPOSAL
from auctions.models import Announcement, Contract, Session
from auctions.services import admission, bidding, snapshots
from auctions.services.snapshots import Snapshot
from auctions.views import live
from auctions.views.access import readers_only
from portal.formats.declaring.content import Content
from portal.formats.problems import printable
from portal.formats.values.spelling import show_number
from portal.formats.writing import display
from portal.web.access import PageRequest


class BidForm(forms.Form):
    """Shows a bid's fields and errors. It validates nothing, since `bidding` does the checks."""

    replaces = forms.ChoiceField(
        label="Какую заявку подать", widget=forms.RadioSelect, required=False
    )
    price = forms.CharField(label=PRICE.label, widget=forms.TextInput({"inputmode": "decimal"}))
    lots = forms.CharField(label=LOTS.label, widget=forms.TextInput({"inputmode": "numeric"}))

    def __init__(self, own: list[snapshots.OwnBid], attempt: bidding.Attempt | None) -> None:
        latest = max((each.offer for each in own), default=None)
        initial = {"replaces": latest.id, "lots": latest.lots} if latest else {}
        super().__init__(attempt.content.texts if attempt else None, initial=initial)
        choices = [
            (offer.id, f"Улучшить № {offer.id}: {offer.lots} × {show_number(offer.price)} ₽")
            for offer, _, _ in own
        ]
        self.fields["replaces"].widget.choices = [*choices, ("", "Отдельную, в дополнение")]
        if not own:
            del self.fields["replaces"]
        if attempt:
            self._errors, self.cleaned_data = ErrorDict(), {}
            for each in attempt.errors:
                self.add_error(each.field if each.field in self.fields else None, each.message)


def _snapshot_or_404(id: int) -> tuple[Snapshot, datetime]:
    try:
        return snapshots.latest(id)
    except Session.DoesNotExist:
        raise Http404 from None


@readers_only
def room(request: PageRequest, id: int) -> HttpResponse:
    """Shows the room and takes its form.

    A bid is posted twice. The first time it is checked and shown for confirmation, and the second
    time it comes with its key and is registered.
    """
    attempt = _attempt(request, id) if request.method == "POST" else None
    if attempt and attempt.id and not request.htmx:
        messages.success(request, f"Заявка № {attempt.id} зарегистрирована.")
        return redirect("auction", id)
    snapshot, now = _snapshot_or_404(id)
    session, organisation_id = snapshot.session, live.own_organisation_id(request.actor)
    is_done = attempt is None or attempt.id is not None
    context = {
        "session": session,
        "snapshot": snapshot,
        "obstacle": admission.obstacle_to_bid(request.actor, session.customer_id, now.date()),
        "attempt": attempt,
        "form": BidForm(snapshot.bids_of(organisation_id), None if is_done else attempt),
    }
    if attempt and not (is_done or attempt.errors or {"edit", "suggest"} & request.POST.keys()):
        context |= _confirmation(snapshot, attempt)
    if request.htmx:
        return render(request, "auctions/room/bid.html", context)
    context |= {
        "now": now,
        "state": live.room_state(snapshot, organisation_id),
        **_page_context(request, snapshot),
    }
    return render(request, "auctions/room.html", context)


def _attempt(request: PageRequest, id: int) -> bidding.Attempt:
    """Does with the posted bid what the pressed button asks for."""
    texts = {name: printable(request.POST.get(name, "").strip(), 100) for name in BID.fields}
    key = printable(request.POST.get("key", ""), 100)
    attempt = bidding.Attempt(request.actor, Content(texts, typed=True), key)
    snapshot, _ = _snapshot_or_404(id)
    if "suggest" in request.POST:
        texts |= _winning_bid(snapshot, attempt)
        return attempt
    if "edit" in request.POST:
        return bidding.dry_run(snapshot.session, attempt)
    return bidding.place(id, attempt) if key else bidding.precheck(snapshot.session, attempt)


def _winning_bid(snapshot: Snapshot, attempt: bidding.Attempt) -> dict[str, str]:
    """Returns the form's texts for a bid that wins, and is no worse than the one it replaces."""
    lots = min(BID.peek(attempt.content, LOTS.name) or 1, snapshot.terms.lots)
    replaces = BID.peek(attempt.content, REPLACES.name)
    own_bids = snapshot.bids_of(attempt.actor.sender.pk)
    replaced_prices = [bid.offer.price for bid in own_bids if bid.offer.id == replaces]
    prices = filter(None, [snapshot.price_for(lots, replaces), *replaced_prices])
    best = max(prices, key=lambda price: snapshot.terms.sign * price, default=None)
    return {PRICE.name: show_number(best) if best else "", LOTS.name: str(lots)}


def _confirmation(snapshot: Snapshot, attempt: bidding.Attempt) -> dict[str, Any]:
    """Returns the context of the step at which the bidder confirms a checked bid."""
    terms, price, lots = snapshot.terms, PRICE.of(attempt.values), LOTS.of(attempt.values)
    best = snapshot.ranked[0][0].price if snapshot.ranked else snapshot.start_price
    return {
        "key": uuid.uuid4(),
        "quantity": terms.quantity(lots),
        "value": terms.value(price, lots),
        # A price over 10% beyond the best is more likely a slip of the finger than a strategy.
        "far_from": best if terms.sign * (price - best) > best / 10 else None,
    }


def _page_context(request: PageRequest, snapshot: Snapshot) -> dict[str, Any]:
    """Returns the context of the parts that only a full page has, and a reply to htmx lacks."""
    actor, session = request.actor, snapshot.session
    shown = display.sections(PROPOSAL, snapshot.terms.stated)
    context: dict[str, Any] = {
        "sections": shown,
        "announcements": Announcement.objects.filter(day=session.day).order_by("-id"),
    }
    if actor.reads_own(REGULATION) and not actor.is_staff:
        own = Contract.objects.visible_to(actor).filter(session=session)
        context["contracts"] = own.whole().order_by("id")
    return context
