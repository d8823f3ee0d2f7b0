"""Opens a practice auction in a demo, and bids for the fictional participants."""

import uuid

from django.db import transaction

from auctions.documents.bids import LOTS, PRICE, REPLACES
from auctions.documents.examples import SALE
from auctions.documents.proposals import DATE, NUMBER, PROPOSAL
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
    """Improves the actor's best bid until it wins, or makes a first bid for `lots`."""
    snapshot, _ = snapshots.latest(session.pk)
    own = next(iter(snapshot.bids_of(actor.sender.pk)), None)
    price = own.price_to_win if own else snapshot.price_to_win
    if price:
        texts = {
            PRICE.name: str(price),
            LOTS.name: str(own.offer.lots if own else lots),
            REPLACES.name: str(own.offer.id) if own else "",
        }
        bidding.place(session.pk, bidding.Attempt(actor, Content(texts, typed=True)))


def open_auction() -> Session:
    """Opens an auction at this moment, with two bids already made.

    It files a real proposal and then brings its session forward, which no rule would allow.
    """
    now, actors = clock.now().replace(microsecond=0), seeding.actors()
    number, day = f"У-{uuid.uuid4().hex[:6]}", Calendar.load().shift(now.date(), 6)
    arrival = receiving.Arrival.of(
        history.as_json(PROPOSAL, SALE | {NUMBER.name: number, DATE.name: day})
    )
    submission = receiving.journal(arrival, actors["customer"], Channel.REST)
    pipeline.process_all()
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
