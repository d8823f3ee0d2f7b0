"""Finds signs of abuse in recent trading (7.1-7.3). The rules name no signs, so these are ours."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Count, Exists, OuterRef

from auctions.models import Bid, Contract
from portal.formats.values.spelling import show_number
from portal.parties.models import Mandate

LOOKS_BACK = timedelta(days=30)
FAR_FROM_START = Decimal("0.2")


class AbuseSign(NamedTuple):
    """Something in a mini-session that staff should look into."""

    session_id: int
    text: str


def abuse_signs(today: date) -> list[AbuseSign]:
    """Returns the signs of the last 30 days, with the latest sessions first."""
    since = today - LOOKS_BACK
    return sorted([*_shared_people(since, today), *_far_prices(since)], reverse=True)


def _shared_people(since: date, today: date) -> Iterator[AbuseSign]:
    """Finds people who bid for several organisations, or who also represent the customer."""
    bids = Bid.objects.filter(session__day__gte=since, accepts=None)
    columns = ("session", "person", "person__full_name")
    for_several = bids.values_list(*columns).annotate(firms=Count("participant", distinct=True))
    for session, _, name, _ in for_several.filter(firms__gt=1):
        yield AbuseSign(session, f"{name}: заявки от нескольких организаций.")
    of_customer = Mandate.objects.in_force(today).filter(
        person=OuterRef("person"), organisation=OuterRef("session__customer")
    )
    for session, _, name in bids.filter(Exists(of_customer)).values_list(*columns).distinct():
        yield AbuseSign(session, f"{name}: заявки подавал представитель заказчика.")


def _far_prices(since: date) -> Iterator[AbuseSign]:
    for contract in Contract.objects.filter(session__day__gte=since).select_related("session"):
        start = contract.session.terms.start_price
        if abs(contract.price - start) > start * FAR_FROM_START:
            prices = f"{show_number(contract.price)} ₽ при стартовой {show_number(start)} ₽"
            yield AbuseSign(contract.session_id, f"{contract}: цена {prices}.")
