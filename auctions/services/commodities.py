"""Admits commodities to the exchange's specification and excludes them from it (2.13)."""

from datetime import date

from django.db import transaction
from django.db.models import Q

from auctions.models import Commodity, Proposal, Session
from auctions.rules.commodities import LISTED_ALREADY, NOTICE_DAYS, SHORT_NOTICE
from auctions.services import messages, proposal_decisions, scheduling
from portal.formats.problems import Refusal
from portal.formats.values.spelling import fold, show_date
from portal.parties.models import Person
from portal.workdays import clock
from portal.workdays.calendar import Calendar


def find_listed(name: str) -> Commodity | None:
    """Returns the commodity of this name, unless a decision has been made to exclude it."""
    staying = Commodity.objects.filter(excluded_from=None)
    return next((each for each in staying if fold(each.name) == fold(name)), None)


def first_day_with_notice() -> date:
    """Returns the first day from which a change announced today may apply."""
    return Calendar.load().shift(clock.today(), NOTICE_DAYS)


def _require_notice(day: date) -> None:
    if day < (first := first_day_with_notice()):
        raise Refusal(SHORT_NOTICE(first=show_date(first)))


@transaction.atomic
def admit(name: str, description: str, since: date, by: Person) -> None:
    """Adds a commodity to the specification from a day, and announces it."""
    scheduling.lock()
    _require_notice(since)
    if any(
        fold(each.name) == fold(name)
        for each in Commodity.objects.exclude(excluded_from__lte=since)
    ):
        raise Refusal(LISTED_ALREADY())
    Commodity.objects.create(
        name=name, description=description, announced_on=clock.today(), admitted_from=since
    )
    messages.announce(f"Товар «{name}» допущен к торгам с {show_date(since)}.", by)


@transaction.atomic
def exclude(commodity: Commodity, since: date, by: Person) -> None:
    """Excludes a commodity from a day, announces it and cancels the later auctions of it."""
    scheduling.lock()
    _require_notice(since)
    commodity.excluded_from = since
    commodity.save()
    text = f"Товар «{commodity}» исключен из спецификации с {show_date(since)}."
    messages.announce(text, by)
    waiting = Q(state=Proposal.State.WAITING, day__gte=since)
    later = Q(pk__in=Session.objects.unfinished().filter(day__gte=since).values("proposal"))
    for proposal in Proposal.objects.filter(waiting | later | Q(is_series=True, ends_from=None)):
        if proposal.terms.commodity != commodity.name:
            continue
        if proposal.day >= since:
            proposal_decisions.decline(proposal.pk, text, since)
        else:
            scheduling.publish(scheduling.sync_sessions(proposal), "Товар исключен из спецификации")
            messages.notify(
                proposal.customer, str(proposal), f"{text} С этого дня серия прекратится."
            )
