"""The list of mini-sessions, and the bidding room."""

import uuid
from datetime import datetime
from typing import Any

from django import forms
from django.contrib import messages
from django.forms.utils import ErrorDict
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from auctions import REGULATION
from auctions.documents.bids import BID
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
    """It only shows: the bid's own rules do all the checking."""

    replaces = forms.ChoiceField(
        label="Какую заявку подать", widget=forms.RadioSelect, required=False
    )
    price = forms.CharField(
        label=BID.fields["price"].label, widget=forms.TextInput({"inputmode": "decimal"})
    )
    lots = forms.CharField(
        label=BID.fields["lots"].label, widget=forms.TextInput({"inputmode": "numeric"})
    )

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
    """A bid is posted twice: to be checked and shown, and then with its key, for good."""
    attempt = _attempt(request, id) if request.method == "POST" else None
    if attempt and attempt.id and not request.htmx:
        messages.success(request, f"Заявка № {attempt.id} зарегистрирована.")
        return redirect("auction", id)
    picture, now = _snapshot_or_404(id)
    session, side = picture.session, live.own_organisation_id(request.actor)
    is_done = attempt is None or attempt.id is not None
    context = {
        "session": session,
        "picture": picture,
        "obstacle": admission.obstacle_to_bid(request.actor, session.customer_id, now.date()),
        "attempt": attempt,
        "form": BidForm(picture.own(side), None if is_done else attempt),
    }
    if attempt and not (is_done or attempt.errors or {"edit", "suggest"} & request.POST.keys()):
        context |= _confirmation(picture, attempt)
    if request.htmx:
        return render(request, "auctions/room/bid.html", context)
    context |= {
        "now": now,
        "scene": live.room_state(picture, side),
        **_page_context(request, picture),
    }
    return render(request, "auctions/room.html", context)


def _attempt(request: PageRequest, id: int) -> bidding.Attempt:
    texts = {name: printable(request.POST.get(name, "").strip(), 100) for name in BID.fields}
    key = printable(request.POST.get("key", ""), 100)
    attempt, picture = (
        bidding.Attempt(request.actor, Content(texts, typed=True), key),
        _snapshot_or_404(id)[0],
    )
    if "suggest" in request.POST:
        lots, replaces = (BID.peek(attempt.content, name) for name in ("lots", "replaces"))
        own = [
            each.offer.price
            for each in picture.own(request.actor.sender.pk)
            if each.offer.id == replaces
        ]
        lots = min(lots or 1, picture.terms.lots)
        prices = filter(None, [picture.price_for(lots, replaces), *own])
        best = max(prices, key=lambda price: picture.terms.sign * price, default=None)
        texts |= {"price": show_number(best) if best else "", "lots": str(lots)}
        return attempt
    if "edit" in request.POST:
        return bidding.dry_run(picture.session, attempt)
    return bidding.place(id, attempt) if key else bidding.precheck(picture.session, attempt)


def _confirmation(picture: Snapshot, attempt: bidding.Attempt) -> dict[str, Any]:
    terms, price, lots = picture.terms, attempt.values["price"], attempt.values["lots"]
    best = picture.ranked[0][0].price if picture.ranked else picture.start_price
    return {
        "key": uuid.uuid4(),
        "quantity": terms.quantity(lots),
        "value": terms.value(price, lots),
        # More likely a slip of the finger than a strategy.
        "far_from": best if terms.sign * (price - best) > best / 10 else None,
    }


def _page_context(request: PageRequest, picture: Snapshot) -> dict[str, Any]:
    actor, session = request.actor, picture.session
    shown = display.sections(PROPOSAL, picture.terms.stated)
    context: dict[str, Any] = {
        "sections": shown,
        "announcements": Announcement.objects.filter(day=session.day).order_by("-id"),
    }
    if actor.reads_own(REGULATION) and not actor.is_staff:
        own = Contract.objects.visible_to(actor).filter(session=session)
        context["contracts"] = own.whole().order_by("id")
    return context
