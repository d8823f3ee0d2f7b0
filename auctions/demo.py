"""Seeds a sandbox with participants and commodities, and makes the auctions of a demo's history."""

import random
from calendar import THURSDAY, TUESDAY
from collections.abc import Iterator, Mapping
from datetime import timedelta
from typing import Any

from auctions.documents.deliveries import DELIVERY
from auctions.documents.examples import COMMODITIES, PURCHASE, SALE
from auctions.documents.proposals import PROPOSAL
from auctions.models import Commodity, Contract, Participant, Session
from auctions.services import fees
from auctions.services.practice import outbid
from portal.formats.declaring.declaration import Format
from portal.parties.actors import Actor
from portal.sandbox import history, sample_data, seeding
from portal.workdays import clock
from portal.workdays.calendar import Calendar

SERIES_STARTS_AFTER = timedelta(days=27)
BETWEEN_BIDS = timedelta(seconds=50)
TERMS_BY_WEEKDAY = {TUESDAY: SALE, THURSDAY: PURCHASE}


def seed(actors: Mapping[str, Actor]) -> None:
    """Admits the sample organisations and the fictional commodities, unless that has been done."""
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
    """Bids in the day's first mini-session, and sends the customer's documents for the day."""
    if not all(role in day.actors for role in (*sample_data.TRADERS, "customer")):
        return
    if session := Session.objects.unfinished().filter(day=day.date).order_by("starts_at").first():
        dice = random.Random(day.date.toordinal())
        for _ in range(dice.randint(6, 12)):
            clock.set_sandbox_time(clock.now() + BETWEEN_BIDS)
            outbid(session, day.actors[dice.choice(sample_data.TRADERS)], dice.randint(3, 6))
    for format, fields in _documents(day):
        history.send_file(
            day.actors["customer"], history.as_json(format, fields), timedelta(seconds=10)
        )


def _documents(day: sample_data.DemoDay) -> Iterator[tuple[Format, Mapping[str, Any]]]:
    """Yields the customer's proposals and its reports on delivery, a fifth of them failures."""
    calendar = Calendar.load()
    if day.is_first:
        first = calendar.shift(day.date + SERIES_STARTS_AFTER, -1)
        yield PROPOSAL, SALE | {"number": "С-1", "date": first, "series": 1}
    if terms := TERMS_BY_WEEKDAY.get(day.date.weekday()):
        yield (
            PROPOSAL,
            terms | {"number": f"А-{day.date:%m%d}", "date": calendar.shift(day.date, 5)},
        )
    for contract in Contract.objects.unreported().filter(session__day=calendar.shift(day.date, -4)):
        failure = {"delivered": 0, "fault": "winner", "reason": "Победитель не подал транспорт."}
        report = {"contract": contract.pk, "date": day.date, "delivered": 1}
        yield DELIVERY, report if contract.pk % 5 else report | failure
