"""Auctions in a sandbox: its fictional participants, a demo's history, and a practice auction."""

import random
import uuid
from collections.abc import Iterator, Mapping
from datetime import timedelta
from typing import Any

from django.db import transaction

from auctions.documents.letters import DELIVERY
from auctions.documents.proposals import PROPOSAL
from auctions.models import Commodity, Contract, Participant, Proposal, Session
from auctions.services import bidding, fees, scheduling, watching
from portal.documents.intake import receiving
from portal.documents.models import Channel
from portal.documents.processing import pipeline
from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format
from portal.formats.problems import Problem, Refusal
from portal.parties.actors import Actor
from portal.sandbox import history, sample_data, seeding
from portal.workdays import clock
from portal.workdays.calendar import Calendar

WHEAT, BARLEY = "Пшеница 4 класса", "Ячмень кормовой"
COMMODITIES = {
    WHEAT: "Вымышленные требования: белок от 10,5%, натура от 710 г/л, влажность до 14%.",
    BARLEY: "Вымышленные требования: натура от 570 г/л, влажность до 14,5%.",
}
SALE = {
    "commodity": WHEAT,
    "direction": "sell",
    "series": 0,
    "vat_included": 1,
    "lot_size": 100,
    "lots": 10,
    "start_price": 15000,
    "price_step": 50,
    "duration": 15,
    "basis": "Самовывоз с учебного элеватора, г. Примерск",
    "contract_terms": "Учебный типовой договор № 1",
}
PURCHASE = SALE | {
    "commodity": BARLEY,
    "direction": "buy",
    "start_price": 12000,
    "improvement_step": 100,
    "improvement_start": 2,
    "improvement_end": 10,
}
SERIES_STARTS_AFTER = timedelta(days=27)
BETWEEN_BIDS = timedelta(seconds=50)


def seed(actors: Mapping[str, Actor]) -> None:
    if Participant.objects.exists():
        return
    for role in (*sample_data.TRADERS, "customer"):
        if actor := actors.get(role):
            is_customer = role == "customer"
            Participant.objects.create(
                organisation=actor.sender,
                is_customer=is_customer,
                is_bidder=not is_customer,
                email=actor.person.email,
            )
    first = seeding.FIRST_DAY
    for name, description in COMMODITIES.items():
        Commodity.objects.create(
            name=name, description=description, announced_on=first, admitted_from=first
        )
    fees.charge_yearly(clock.today())


def make_day(day: sample_data.DemoDay) -> None:
    if not all(role in day.actors for role in (*sample_data.TRADERS, "customer")):
        return
    if session := Session.objects.unfinished().filter(day=day.date).order_by("starts_at").first():
        dice = random.Random(day.date.toordinal())
        for _ in range(dice.randint(6, 12)):
            clock.set_sandbox_time(clock.now() + BETWEEN_BIDS)
            _outbid(session, day.actors[dice.choice(sample_data.TRADERS)], dice.randint(3, 6))
    for format, fields in _documents(day):
        history.send_file(
            day.actors["customer"], history.as_json(format, fields), timedelta(seconds=10)
        )


def _documents(day: sample_data.DemoDay) -> Iterator[tuple[Format, Mapping[str, Any]]]:
    calendar = Calendar.load()
    if day.is_first:
        first = calendar.shift(day.date + SERIES_STARTS_AFTER, -1)
        yield PROPOSAL, SALE | {"number": "С-1", "date": first, "series": 1}
    if terms := {1: SALE, 3: PURCHASE}.get(day.date.weekday()):
        yield (
            PROPOSAL,
            terms | {"number": f"А-{day.date:%m%d}", "date": calendar.shift(day.date, 5)},
        )
    for contract in Contract.objects.unreported().filter(session__day=calendar.shift(day.date, -4)):
        failure = {"delivered": 0, "fault": "winner", "reason": "Победитель не подал транспорт."}
        report = {"contract": contract.pk, "date": day.date, "delivered": 1}
        yield DELIVERY, report if contract.pk % 5 else report | failure


def _outbid(session: Session, actor: Actor, lots: int) -> None:
    picture, _ = watching.look(session.pk)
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


def open_practice() -> Session:
    """A real proposal, whose session is then brought forward to this moment, as no rule allows."""
    now, actors = clock.now().replace(microsecond=0), seeding.actors()
    number, day = f"У-{uuid.uuid4().hex[:6]}", Calendar.load().shift(now.date(), 6)
    arrival = receiving.Arrival.of(
        history.as_json(PROPOSAL, SALE | {"number": number, "date": day})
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
    _outbid(session, actors["seller"], 6)
    _outbid(session, actors["buyer3"], 4)
    return session
