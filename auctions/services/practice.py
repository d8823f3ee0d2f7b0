"""TODO: say what this module is for."""

import uuid

from django.db import transaction

from auctions.documents.examples import SALE
from auctions.documents.proposals import PROPOSAL
from auctions.models import Proposal, Session
from auctions.services import bidding, scheduling, snapshots
from portal.documents.intake import receiving
from portal.documents.models import Channel
from portal.documents.processing import pipeline
from portal.formats.declaring.content import Content
from portal.formats.problems import Problem, Refusal
from portal.parties.actors import Actor
from portal.sandbox import history, seeding
from portal.workdays import clock
from portal.workdays.calendar import Calendar


def outbid(session: Session, actor: Actor, lots: int) -> None:
    picture, _ = snapshots.latest(session.pk)
    own = next(iter(picture.own(actor.sender.pk)), None)
    price = own.price_to_win if own else picture.price_to_win
    if price:
        bid = {
            "price": price,
            "lots": own.offer.lots if own else lots,
            "replaces": own.offer.id if own else "",
        }
        texts = {name: str(value) for name, value in bid.items()}
        bidding.place(session.pk, bidding.Attempt(actor, Content(texts, typed=True)))


def open_auction() -> Session:
    """A real proposal, whose session is then brought forward to this moment, as no rule allows."""
    now, actors = clock.now().replace(microsecond=0), seeding.actors()
    number, day = f"У-{uuid.uuid4().hex[:6]}", Calendar.load().shift(now.date(), 6)
    arrival = receiving.Arrival.of(
        history.as_json(PROPOSAL, SALE | {"number": number, "date": day})
    )
    submission = receiving.journal(arrival, actors["customer"], Channel.REST)
    pipeline.drain()
    if errors := submission.documents.get().errors:
        raise Refusal(Problem(**errors[0]))
    with transaction.atomic():
        scheduling.lock()
        session = Session.objects.get(proposal__document__submission=submission)
        session.day = now.date()
        Proposal.objects.filter(pk=session.proposal_id).update(day=session.day)
        scheduling.start_at(session, now)
        scheduling.publish([day, session.day], "Открыт учебный аукцион")
    outbid(session, actors["seller"], 6)
    outbid(session, actors["buyer3"], 4)
    return session
