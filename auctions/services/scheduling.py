"""Keeps mini-sessions in step with their proposals, and publishes each day's schedule."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime

from django.db import transaction

from auctions.models import Commodity, Contract, Proposal, Schedule, Session
from auctions.reports import schedule
from auctions.rules import deadlines, timetable
from auctions.rules.matching import MINUTE
from auctions.rules.sessions import BAD_START, START_NOTICE, STARTED
from auctions.services import extracts
from portal.background import jobs
from portal.database import locks
from portal.formats.problems import Refusal
from portal.formats.values.time_zone import MOSCOW
from portal.workdays import clock
from portal.workdays.calendar import Calendar

CLOSE_JOB = "auctions.close"


def lock() -> None:
    """Takes the lock under which all changes to the auctions, except bids, take turns."""
    locks.hold(locks.AUCTIONS)


def sync_sessions(proposal: Proposal) -> set[date]:
    """Adds, updates and cancels the proposal's coming sessions to match it.

    It returns their days, which the caller passes to `publish`.
    """
    now, calendar = clock.now(), Calendar.load()
    ahead = list(proposal.sessions.unfinished().locked())
    for session in ahead:
        if session.status_at(now) == Session.OPEN:
            continue
        if not _is_wanted(proposal, session.day):
            save_outcome(
                session, Session.State.CANCELLED, proposal.reason or "Аукцион снят с торгов."
            )
        else:
            _update(session, proposal)
    added = [_add(proposal, day) for day in _missing_days(proposal, now.date(), calendar)]
    return {each.day for each in (*ahead, *added)}


def _is_wanted(proposal: Proposal, day: date) -> bool:
    """Says whether the proposal calls for an auction on that day."""
    in_term = day < (proposal.ends_from or date.max) and (proposal.is_series or day == proposal.day)
    return in_term and is_commodity_admitted(proposal, day)


def is_commodity_admitted(proposal: Proposal, day: date) -> bool:
    named = Commodity.objects.filter(name=proposal.terms_on(day).commodity)
    return any(each.is_admitted(day) for each in named)


def _missing_days(proposal: Proposal, today: date, calendar: Calendar) -> Iterator[date]:
    """Yields the days on which the proposal needs a session and has none yet.

    A series is laid out only as far as its schedule is due (3.1.2), with a day to spare.
    """
    if proposal.state == Proposal.State.WAITING:
        return
    latest = proposal.sessions.listed().order_by("day").last()
    if latest is None and _is_wanted(proposal, proposal.day):
        yield proposal.day
    day = calendar.shift(max(latest.day if latest else proposal.day, today), 1)
    while day <= calendar.shift(today, deadlines.EARLY) and _is_wanted(proposal, day):
        yield day
        day = calendar.shift(day, 1)


def new_session(proposal: Proposal, day: date) -> Session:
    """Returns an unsaved session that has its terms but no time yet."""
    session = Session(proposal=proposal, customer_id=proposal.customer_id, day=day)
    _set_terms(session, proposal)
    return session


def _set_terms(session: Session, proposal: Proposal) -> None:
    """Gives the session the terms and the start price that are in force on its day.

    In a series that is the best price of the last auction that has a contract in force (3.1.3),
    unless staff have set a price since.
    """
    terms, earlier = proposal.terms_on(session.day), proposal.sessions.filter(day__lt=session.day)
    price = proposal.price_by_rule
    if decision := proposal.price_decision_on(session.day):
        price, earlier = decision.price, earlier.filter(day__gte=decision.applies_from)
    contracts = Contract.objects.in_force().filter(session__in=earlier)
    if best := contracts.order_by("-concluded_at", "id").first():
        price = best.price
    if price:
        terms = terms.priced(price)
    session.stored_terms = terms.dump()
    session.is_price_final = not (terms.price_rule or earlier.unfinished().exists())


def _add(proposal: Proposal, day: date) -> Session:
    session = new_session(proposal, day)
    assign_start(session, datetime.combine(day, timetable.OPENS, MOSCOW))
    return session


def _update(session: Session, proposal: Proposal) -> None:
    duration = session.terms.duration
    _set_terms(session, proposal)
    if session.terms.duration == duration:
        start_at(session, session.starts_at)
    else:
        assign_start(session, session.starts_at.astimezone(MOSCOW))


def reprice_later_sessions(session: Session) -> None:
    """Updates the later sessions of a series, after this one has ended or been put on again."""
    following = list(
        session.proposal.sessions.unfinished().filter(day__gt=session.day, length=0).locked()
    )
    for each in following:
        _update(each, session.proposal)
    publish([each.day for each in following], "Уточнена стартовая цена аукциона серии")


def assign_start(session: Session, earliest: datetime) -> None:
    """Saves the session at the first free time of its day from `earliest`."""
    others = Session.objects.filter(day=session.day, is_suspended=False).unfinished()
    taken = list(others.exclude(pk=session.pk).values_list("starts_at", "ends_at"))
    start_at(session, timetable.place(taken, session.terms.duration * MINUTE, earliest))


def start_at(session: Session, moment: datetime) -> None:
    """Saves the session with this start, and plans its closing.

    One that still lacks a start price is looked at when it opens instead, to be voided.
    """
    session.starts_at, session.ends_at = moment, moment + session.terms.duration * MINUTE
    session.save()
    schedule_closing(session, moment if session.terms.price_rule else session.ends_at)


def schedule_closing(session: Session, moment: datetime) -> None:
    """Plans the job that calls `closing.close_session` at that moment.

    A job planned for an earlier time is not removed, since it will find nothing to do.
    """
    jobs.schedule(CLOSE_JOB, f"{session.pk} {moment.timestamp():.0f}", moment)


def require_start(day: date, moment: datetime) -> None:
    """Refuses a new start that gives too little notice, is too late or is on another day."""
    if not clock.now() + START_NOTICE <= moment <= datetime.combine(day, timetable.CLOSES, MOSCOW):
        raise Refusal(BAD_START())
    if clock.day_of(moment) != day:
        raise Refusal(BAD_START())


@transaction.atomic
def move(session_id: int, moment: datetime, reason: str) -> None:
    """Moves a session that has not opened to another time of its day, at staff's request."""
    lock()
    session = Session.objects.locked().get(pk=session_id)
    if session.status_at(clock.now()) != Session.State.SCHEDULED:
        raise Refusal(STARTED())
    require_start(session.day, moment)
    start_at(session, moment)
    publish([session.day], f"Перенесена мини-сессия № {session.pk}: {reason}")


def save_outcome(
    session: Session, state: Session.State, reason: str = "", at: datetime | None = None
) -> None:
    """Saves the session's final state, and plans the day's extracts."""
    session.state, session.reason, session.finished_at = state, reason[:1000], at or clock.now()
    session.is_suspended = False
    session.save()
    extracts.schedule_issue(session.day)


def publish(days: Iterable[date], reason: str) -> None:
    """Publishes a new version of the schedule for each of these days on which it has changed."""
    listed = (
        Session.objects.listed()
        .whole()
        .prefetch_related("proposal__revisions", "proposal__price_decisions")
    )
    for day in sorted(set(days)):
        last = Schedule.objects.filter(day=day).order_by("version").last()
        rows = schedule.rows(listed.filter(day=day))
        if rows != (last.rows if last else []):
            Schedule.objects.create(
                day=day,
                version=last.version + 1 if last else 1,
                published_at=clock.now(),
                reason=reason[:300],
                rows=rows,
            )
